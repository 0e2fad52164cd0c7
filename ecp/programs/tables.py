"""Take a column out of a table that a program wrote: CSV, or numbers with spaces between them."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ecp.errors import suggest
from ecp.programs.text import parse_number

_COMMENTS = "#%!"
_ERROR_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a spreadsheet's, and no comment
_DELIMITERS = ";\t, "  # the comma comes late, since it may be a decimal mark
_HEAD = 1000  # the lines within which a table must begin


class _Table(NamedTuple):
    delimiter: str
    start: int  # the line of the first row, from 0
    first: list[str]


def read_column(column: str | int, text: str) -> list[float]:
    """The numbers under a heading, or in the column with this number, counting from 1.

    Titles, comments and footers are passed over. A damaged row is a `ValueError`.
    """
    lines = text.split("\n")
    if isinstance(column, str):
        table, positions = _under_heading(column, lines)
    else:
        table, positions = _first_table(lines), [column - 1 if column > 0 else column]
        if abs(column) > len(table.first):
            raise ValueError(f"wrote a table of {len(table.first)} columns, so none is {column}")
    numbers, *others = (list(_entries(table, lines, position)) for position in positions)
    if any(other != numbers for other in others):
        raise ValueError(f"wrote {len(positions)} columns {column!r}. Give the number of one")
    return numbers


def read_curve(name: str, text: str) -> list[float]:
    """The column under `name`, or else a table's only column."""
    lines = text.split("\n")
    if any(_positions(name, line, mark) for line in lines[:_HEAD] for mark in _DELIMITERS):
        return read_column(name, text)
    if (width := len(_first_table(lines).first)) > 1:
        raise ValueError(
            f"wrote {width} columns, and none is called {name!r}. "
            'Say which to take, as in { file = "measured.csv", column = 2 }'
        )
    return read_column(1, text)


def _headings(line: str, delimiter: str) -> list[str]:
    return _cells(line.lstrip(f"{_COMMENTS} "), delimiter)


def _positions(heading: str, line: str, delimiter: str) -> list[int]:
    """Where a heading stands in a line: as it is written, or else in any letter case."""
    if heading.casefold() not in line.casefold():
        return []
    cells = list(enumerate(_headings(line, delimiter)))
    exact = [place for place, cell in cells if cell == heading]
    return exact or [place for place, cell in cells if cell.casefold() == heading.casefold()]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and '"' not in line:
        return line.split()
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _number(cell: str, delimiter: str) -> float | None:
    return parse_number(cell.replace(",", ".") if delimiter in ";\t" else cell)


def _rows(lines: list[str], start: int, stop: int | None = None) -> Iterator[tuple[int, str]]:
    for index, line in enumerate(lines[start:stop], start):
        if line.strip() and (line.lstrip()[0] not in _COMMENTS or _ERROR_CELL.match(line)):
            yield index, line


def _candidates(lines: list[str], start: int) -> Iterator[tuple[_Table, list[bool]]]:
    """Each way to split each early line that gives a number, and which cells are numbers."""
    for index, line in _rows(lines, start, start + _HEAD):
        for delimiter in _DELIMITERS:
            if delimiter in line or delimiter == " ":
                cells = _cells(line, delimiter)
                numeric = [_number(cell, delimiter) is not None for cell in cells]
                if any(numeric):
                    yield _Table(delimiter, index, cells), numeric


def _first_table(lines: list[str]) -> _Table:
    """It begins at a row of numbers, or else at one that has labels too."""
    labelled = None
    for table, numeric in _candidates(lines, 0):
        words = [cell for cell, number in zip(table.first, numeric, strict=True) if not number]
        if numeric[0] and not any(map(str.isalnum, "".join(words))):  # or Fortran's ****
            return table
        if labelled is None and (all(numeric[1:]) or table.delimiter != " "):
            labelled = table
    if labelled is None:
        raise ValueError("wrote no table of numbers")
    return labelled


def _under_heading(heading: str, lines: list[str]) -> tuple[_Table, list[int]]:
    for (index, line), delimiter in itertools.product(enumerate(lines), _DELIMITERS):
        if positions := _positions(heading, line, delimiter):
            table = next((table for table, _ in _candidates(lines, index + 1)), None)
            if table and len(table.first) == len(_headings(line, delimiter)):
                return table, positions
    table = _first_table(lines)
    above = [line for line in lines[: table.start] if any(map(str.isalpha, line))]
    names = _headings(above[-1], table.delimiter) if above else []
    if heading in names and len(table.first) < len(names):
        raise ValueError(
            f"wrote {len(names)} headings, and cells for only {len(table.first)} in line "
            f"{table.start + 1}. Fill the empty ones, or give the column's number"
        )
    hint = suggest(heading, names[:20]).rstrip(".")
    if len(names) != len(table.first):
        hint = "It has no heading for each column, so give the column's number"
    raise ValueError(f"wrote a table with no column {heading!r}. {hint}")


def _entries(table: _Table, lines: list[str], position: int) -> Iterator[float]:
    delimiter, width = table.delimiter, len(table.first)
    labelled = _number(table.first[0], delimiter) is None
    for index, line in _rows(lines, table.start):
        if not line.strip(" \t-=,;"):  # a rule, or an empty row
            continue
        cells = _cells(line, delimiter) or [""]
        is_text = cells[0][:1].isalpha() and _number(cells[0], delimiter) is None
        if is_text and not (labelled and len(cells) > 1):
            continue
        if len(cells) != width:
            raise ValueError(f"wrote {len(cells)} cells in line {index + 1} of a table of {width}")
        if (number := _number(cells[position], delimiter)) is None:
            raise ValueError(
                f"wrote {cells[position][:40]!r} in line {index + 1}, which is not a number"
            )
        yield number
