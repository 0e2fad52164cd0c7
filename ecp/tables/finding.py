"""Where a table begins, among titles, logs and other tables."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterator

from ecp.tables.body import Kind, Start, is_stars, is_value, kind_of, lacks_readings
from ecp.tables.cells import is_number
from ecp.tables.fields import may_be_several, parted
from ecp.tables.grid import SPACES, Grid
from ecp.tables.headings import (
    COMMENTS,
    headings_in,
    look_like_units,
    match,
    mention_of,
    split_otherwise,
    trimmed,
)

BEGINS_WITHIN = 1000  # rows, for a table that is not looked for by a heading
TEXT_BELOW = 20  # rows of text between the headings and the numbers, such as units

_TRIES = 20  # of a line that keeps coming but for its digits, as in a log or on each page
_NO_DIGITS = str.maketrans("", "", "0123456789")
_FIELD = 10  # characters: digits that are no number are a version if shorter, and else fields

Rank = tuple[bool | int, ...]
"""Of several ways to read a text, the highest is taken."""


def starts_under(heading: str, grids: list[Grid], below: int = 0) -> list[Start]:
    """The tables that have a heading, in their order. Less likely ones give way to the others."""
    found = [
        (rank, start, -order, number)
        for order, grid in enumerate(grids)
        for number, rank, start in _starts_in(heading, grid, below)
    ]
    # Of the ways to come to one first row, the best counts, and then the nearest headings.
    found.sort(key=lambda way: (way[0], way[3], way[2]))
    ways = {(start.grid.sheet, start.number): (rank, start) for rank, start, *_ in found}
    best = {start.grid.sheet: rank for rank, start, *_ in found}
    return [start for (sheet, _), (rank, start) in sorted(ways.items()) if rank >= best[sheet]]


def first_start(grids: list[Grid], below: int = 0) -> Start | None:
    """The first table of numbers in a text or a sheet, or else the first whose rows have labels."""
    found = [
        (rank, -order, s) for order, grid in enumerate(grids) for rank, s in _firsts(grid, below)
    ]
    return max(found, key=lambda way: way[:2])[2] if found else None


def check_misfit(heading: str, grids: list[Grid]) -> None:
    """Say why a heading stands over no table, if that is for the first row below it."""
    for grid in grids:
        for number in grid.mentions(mention_of(heading))[:TEXT_BELOW]:
            names = []
            with contextlib.suppress(ValueError):
                names = headings_in(next(grid.rows(number))[1], grid.separator)
            row = names[1:] and heading in match(names, [heading]) and _below(grid, number)
            if row and (count := len(trimmed(row[0].cells))) != len(names):
                raise ValueError(
                    f"row {number} has {len(names)} headings, and row {row[0].number} has {count} "
                    "cells. Give each column a heading, and see that no two numbers touch and none "
                    "is split. Or give the column's number."
                )


def _starts_in(heading: str, grid: Grid, below: int) -> Iterator[tuple[int, Rank, Start]]:
    """With the number of each row of headings. Of those that are the same, only the first."""
    tries: Counter[str] = Counter()
    for number in grid.mentions(mention_of(heading)):
        shape = grid.line(number).translate(_NO_DIGITS) or str(number)
        if number <= below or tries[shape] >= _TRIES:
            continue
        try:
            ranked = (found := _below(grid, number)) and _ranked(heading, *found)
        except ValueError:  # a wrong separator can open a quote
            ranked = None
        tries[shape] += _TRIES if ranked else 1
        if ranked:
            yield number, *ranked


def _below(grid: Grid, number: int) -> tuple[Start, list[list[str]], Kind] | None:
    """The first row of numbers below a row of headings, the text between them, and its kind."""
    separator, rows, between = grid.separator, grid.rows(number), []
    names = headings_in(next(rows)[1], separator)
    unread: list[tuple[int, list[str]]] = []  # the last rows, if they are labels with no readings
    for below, cells in itertools.islice(rows, BEGINS_WITHIN):
        if (kind := kind_of(cells, separator)) is Kind.TEXT:
            unread = [*unread, (below, cells)] if lacks_readings(cells, separator) else []
            between += [] if unread else [headings_in(cells, separator)]
        elif kind is Kind.LABELLED and unread and unread[-1][0] == below - 1:
            below, cells = unread[0]
        if len(between) > TEXT_BELOW:
            break
        is_gap = len(names) == 1 and grid.line(below).strip() == '""'
        is_rule = len(names) > 1 and is_stars(cells)
        if is_gap or (kind in (Kind.NUMBERS, Kind.LABELLED) and not is_rule):
            return Start(grid, names, below, cells, grid.line(number)), between, kind
    return None


def _ranked(
    heading: str, start: Start, between: list[list[str]], kind: Kind
) -> tuple[Rank, Start] | None:
    """How well the headings suit the first row, if at all. `between` them is some text.

    What counts is, in this order: a whole row, numbers without labels, the exact heading, and
    headings that have the row's own separator.
    """
    names, separator = start.headings, start.grid.separator
    cells = parted(start.cells, len(names)) if separator == SPACES else trimmed(start.cells)
    if separator == SPACES and any(cell.endswith((",", ";")) for cell in cells):
        return None
    is_full = len(start.cells) >= len(names) >= len(cells) or len(cells) == len(names)
    is_short = len(cells) < len(names) and separator != SPACES
    is_own = heading in match(names, [heading]) and (is_full or is_short or not separator)
    if not is_own:
        cells = parted(start.cells) if separator == SPACES else cells
        is_comment = start.heading_line.lstrip().startswith(tuple(COMMENTS))
        if len(cells) < 2 or not (is_comment or all(map(is_value, cells))):
            return None
        names = split_otherwise(start.heading_line, len(cells))
        if heading not in match(names, [heading]):
            return None
    if not is_own or separator == SPACES:  # then any title of so many words would do
        rivals = (text for text in between if len(text) == len(names))
        if not all(map(look_like_units, rivals)):
            return None
    is_whole = is_full or not is_own or len(cells) > 1 or not separator
    rank = (is_whole, kind is not Kind.LABELLED, heading in names, is_own)
    return rank, start._replace(headings=names, cells=cells if separator == SPACES else start.cells)


def _firsts(grid: Grid, below: int) -> Iterator[tuple[Rank, Start]]:
    """The first row of numbers, and the first with a label if that comes sooner."""
    above: list[tuple[int, list[str]]] = []
    separator, has_labelled = grid.separator, False
    with contextlib.suppress(ValueError):
        for number, cells in itertools.islice(grid.rows(below + 1), BEGINS_WITHIN):
            kind = kind_of(cells, separator)
            if kind is Kind.BLANK:
                continue
            row = parted(cells) if separator == SPACES else cells
            is_split = len(row) > 1 or not separator
            is_alone = separator == ";" and is_number(row[0])
            is_alone |= separator == SPACES and len(row[0]) > _FIELD and may_be_several(row[0])
            if kind is Kind.NUMBERS and (is_split or is_alone):
                # The earliest, then one that is all numbers, then one that the separator parts.
                rank = (True, -number, all(map(is_value, trimmed(row))), is_split)
                start = Start(grid, [], number, row, is_unsure=_ends_in_a_row(above, number, row))
                yield rank, _headed(start, cells, above)
                return
            is_sentence = separator == SPACES and any(map(_has_letters, row[1:]))
            if kind is Kind.LABELLED and is_split and not (has_labelled or is_sentence):
                has_labelled, start = True, _headed(Start(grid, [], number, row), cells, above)
                yield (False, separator != SPACES, -number), start
            above = [*above[-1:], (number, cells)]


def _ends_in_a_row(above: list[tuple[int, list[str]]], number: int, cells: list[str]) -> bool:
    """Whether headings, and then a row like this one but for its first cell, stand right above."""
    if [(n, len(row)) for n, row in above] != [(number - 2, len(cells)), (number - 1, len(cells))]:
        return False
    (_, top), (_, row) = above
    return not any(map(is_value, top)) and any(map(is_value, row[1:]))


def _has_letters(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_value(cell)


def _headed(start: Start, cells: list[str], above: list[tuple[int, list[str]]]) -> Start:
    """With the headings that stand right above it, or above its units."""
    grid, found = start.grid, []
    for number, top in reversed(above):
        names, width = headings_in(top, grid.separator), len(trimmed(start.cells))
        if grid.separator == SPACES:
            fits = len(names) >= width and len(parted(cells, len(names))) == len(names)
        else:
            fits = len(names) >= width or not grid.separator
        names = names if fits else split_otherwise(grid.line(number), width)
        if not names or any(map(is_value, names)):
            break
        found.append(names)
    if not found:
        return start
    is_title = (grid.separator == SPACES or not found[0][1:]) and found[0][0][:1] not in "(["
    names = found[-1] if look_like_units(found[0]) and not is_title else found[0]
    row = parted(cells, len(names)) if grid.separator == SPACES else start.cells
    return start._replace(headings=names, cells=row, heading_line=grid.line(above[-1][0]))
