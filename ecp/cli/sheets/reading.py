"""Read results from a CSV file or a workbook, as any spreadsheet may have saved it."""

import itertools
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ecp.cli.sheets.columns import NOTES, OUTSIDE, Columns
from ecp.cli.sheets.header import Header, find_header
from ecp.cli.sheets.rows import Outside, Row, RowReader
from ecp.goal import Goal
from ecp.space import Options
from ecp.space.named import NamedSpace
from ecp.tables.cells import is_error, is_number
from ecp.tables.dialect import Dialect
from ecp.tables.fields import parted
from ecp.tables.grid import SPACES, Grid
from ecp.tables.grids import FALLBACK, encoding_advice, read_grids
from ecp.tables.numbers import Numbers
from ecp.tables.slips import check_commas, check_quotes

Watch = Callable[[Iterable[Any], int, str], Iterable[Any]]
"""Shows progress through some items, given their number and what is being done."""

_GARBLED = re.compile(r"[^\x00-\x7f]{4}")  # no word of a Western language has so many in a row


class Sheet(NamedTuple):
    """Every finished evaluation in a file.

    Attributes:
        outside: The numbers of the rows that lie outside the space.
        marked: Those of the rows whose status says that their own study left them out.
        waiting: How many rows have no outcome yet.
        others: The workbook's other sheets, unless they are empty.
    """

    rows: list[Row]
    outside: list[int]
    marked: list[int]
    waiting: int
    others: list[str]


def read_sheet(
    path: Path,
    named: NamedSpace,
    goal: Goal,
    dialect: Dialect,
    *,
    value: str = "value",
    skip_outside: bool = False,
    watch: Watch = lambda items, count, doing: items,
) -> Sheet:
    """A `ValueError` names the file, the cell and the cause."""
    columns = Columns(named.dimensions, goal)
    if value in columns.parameters.values() and not goal.aims:
        raise ValueError(f"{value!r} is a parameter. Give --value the heading of the results.")
    results = {columns.of_output(name): name for name in goal.names} or {value: ""}
    grids = read_grids(path, dialect)
    try:
        header, numeric = _header(grids, named, columns, list(results), dialect, bool(goal.aims))
        body = _body(header, numeric, dialect, watch)
    except ValueError as error:
        raise ValueError(f"{path}: {error}{encoding_advice(grids[0], dialect)}") from None
    # Where commas part the cells, a point is a decimal point. A quoted comma proves nothing.
    sample = (cells[place] for cells in body.values() for place in numeric)
    numbers = Numbers(dialect, sample, "." * (header.grid.separator in (",", SPACES)))
    places = {name or heading: header.columns[heading] for heading, name in results.items()}
    reader = RowReader(header, columns, named, places, numbers, body, named=bool(goal.aims))

    rows, outside, marked, waiting = [], [], [], 0
    for number, cells in watch(body.items(), len(body), "checking"):
        if number == header.number + 1 and reader.holds_units(cells):
            continue
        if (word := reader.status_word(cells)) == OUTSIDE:
            marked.append(number)
            continue
        try:
            if row := reader.read(number, cells):
                rows.append(row)
            waiting += row is None and word not in ("cancelled", "retried")
        except (TypeError, ValueError) as error:
            if not (isinstance(error, Outside) and skip_outside):
                remedy = " To leave such rows out, give --skip-outside." * isinstance(
                    error, Outside
                )
                remedy += encoding_advice(header.grid, dialect)
                raise ValueError(f"{path}, {reader.where(number)}: {error}{remedy}") from None
            outside.append(number)
    if header.grid.encoding_is_guess:
        _check_texts(path, rows, header.grid, dialect)
    others = [g.sheet for g in grids if g.sheet != header.grid.sheet and next(g.rows(), None)]
    return Sheet(rows, outside, marked, waiting, others)


def _header(
    grids: list[Grid],
    named: NamedSpace,
    columns: Columns,
    results: list[str],
    dialect: Dialect,
    are_outputs: bool,
) -> tuple[Header, list[int]]:
    """The headings, and the places of the columns that must hold numbers."""
    space = named.dimensions
    free = {heading: space[n] for n, heading in columns.parameters.items() if space[n].count > 1}
    needed = dict.fromkeys([heading for heading in free if not free[heading].when], "Add it")
    remedy = "Add it" if are_outputs else "Name the results' column with --value"
    optional = [*columns.parameters.values(), "id", "status", *(columns.notes[n] for n in NOTES)]
    header = find_header(grids, needed | dict.fromkeys(results, remedy), optional, dialect)
    ranges = [h for h in free if h in header.columns and not isinstance(free[h], Options)]
    return header, [header.columns[heading] for heading in (*ranges, *results)]


def _body(
    header: Header, numeric: list[int], dialect: Dialect, watch: Watch
) -> dict[int, list[str]]:
    """The rows below the header that hold anything but a comment, each as wide as the header."""
    width, grid, used = len(header.cells), header.grid, set(header.columns.values())
    below = itertools.dropwhile(lambda row: row[0] <= header.number, grid.rows())
    body: dict[int, list[str]] = {}
    for number, cells in watch(below, grid.size, "reading"):
        if not (text := "".join(cells)).strip() or cells == header.cells:
            continue
        if grid.separator and "\n" in text:
            check_quotes(number, grid.separator.join(cells), grid.separator, max(used) + 1, numeric)
        if grid.separator == SPACES and len(cells := parted(cells, width)) != width:
            if text.startswith("#") or not text.strip("-="):
                continue
            raise ValueError(
                f"row {number} has {len(cells)} cells under {width} headings. With spaces between "
                "them, none may be empty or have a space in it. Save it with commas."
            )
        surplus, cells = cells[width:], cells[:width] + [""] * (width - len(cells))
        # In a column of labels, #3 is no comment. So a row with its numbers in place is data.
        is_marked = cells[0].startswith("#") and not is_error(cells[0])
        if is_marked and (0 in numeric or not any(is_number(cells[place]) for place in numeric)):
            continue
        if grid.separator and "".join(surplus).strip():
            raise ValueError(
                f"row {number} has more cells than there are headings. "
                "Does it have decimal commas? Then save it with semicolons between the cells."
            )
        body[number] = cells
    for number in grid.left_out(body, used, dialect):
        del body[number]
    if grid.separator == "," and header.cells[:2] != ["id", "status"]:  # an export has no slips
        check_commas(body, numeric, used, dialect)
    return body


def _check_texts(path: Path, rows: list[Row], grid: Grid, dialect: Dialect) -> None:
    """Text that the study would keep must not be garbled. A choice is checked by its spelling."""
    for row in rows:
        outputs = row.result if isinstance(row.result, dict) else {}
        texts = [t for t in (*outputs, *outputs.values(), *row.notes.values()) if type(t) is str]
        for text in filter(_GARBLED.search, texts):
            raise ValueError(
                f"{path}, row {row.number}: {text[:40]!r} looks garbled."
                f"{encoding_advice(grid, dialect)} If it is right, give --encoding {FALLBACK}."
            )
    kept = (repr((row.result, row.notes)) for row in rows)
    if not all(map(str.isascii, kept)):
        dialect.note(f"Check the notes in {path}.{encoding_advice(grid, dialect)}")
