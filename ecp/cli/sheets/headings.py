"""Find the row of headings, and the column that each stands over."""

import contextlib
import itertools
import re
from typing import NamedTuple

from ecp.cli.cells import loosely
from ecp.cli.sheets.grids import Grid

_HEADER_WITHIN = 50  # rows
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.+|\sin\s\S+)\s*$")


class Header(NamedTuple):
    """The row of headings. `columns` says where each wanted heading stands."""

    grid: Grid
    number: int
    cells: list[str]
    columns: dict[str, int]


def find_header(grids: list[Grid], needed: dict[str, str], optional: list[str]) -> Header:
    """The row that has most of the headings. `needed` has the remedy for each that is missing."""
    headings = list(dict.fromkeys([*needed, *optional]))
    candidates = []
    for grid in grids:
        with contextlib.suppress(ValueError):  # a wrong delimiter can make nonsense of quotes
            for number, cells in itertools.islice(grid.rows(), _HEADER_WITHIN):
                candidates.append((grid, number, cells, _match(cells, headings)))
    if not any(found for *_, found in candidates):
        raise ValueError(f"no row has the headings {', '.join(needed)}. Add one at the top.")
    sheets = {grid.sheet: None for grid, *_, found in candidates if found.keys() >= needed.keys()}
    if len(sheets) > 1:
        raise ValueError(f"the sheets {', '.join(sheets)} all fit. Name one with --sheet.")
    grid, number, cells, found = max(
        candidates, key=lambda row: (len(row[3].keys() & needed.keys()), len(row[3]))
    )
    for heading in headings:
        count = len(found.get(heading, ()))
        if count > 1:
            raise ValueError(f"row {number} has {count} columns {heading!r}. Keep one.")
        if count == 0 and heading in needed:
            there = ", ".join(cell.strip() for cell in cells)[:300]
            raise ValueError(
                f"row {number} has no column {heading!r}, only {there}. "
                f"{needed[heading]}, or rename one."
            )
    return Header(grid, number, cells, {heading: place for heading, (place,) in found.items()})


def _match(cells: list[str], headings: list[str]) -> dict[str, list[int]]:
    """A cell stands for the heading that it equals, or else for the only one that it resembles.

    A unit after it, or a comment's mark before it, is passed over if no cell does without.
    """
    alike: dict[str, list[str]] = {}
    for heading in headings:
        alike.setdefault(_shape(heading), []).append(heading)

    def columns_of(texts: dict[int, str]) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for position, text in texts.items():
            similar = alike.get(_shape(text), [])
            similar = [heading for heading in similar if heading == text.strip()] or similar
            if len(similar) == 1:
                columns.setdefault(similar[0], []).append(position)
        return columns

    short = {i: cell for i, cell in enumerate(cells) if len(cell) < 1000}
    bare = {i: _UNIT.sub("", c.lstrip("#% ")) for i, c in short.items() if _shape(c) not in alike}
    return columns_of(bare) | columns_of(short)


def _shape(text: str) -> str:
    return re.sub("[ _-]", "", loosely(text))
