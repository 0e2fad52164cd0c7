"""Read results from a CSV file or a workbook, as any spreadsheet may have saved it."""

import itertools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ecp.cli.cells import Numbers, is_error, is_number
from ecp.cli.sheets.columns import NOTES, Columns
from ecp.cli.sheets.grids import read_grids
from ecp.cli.sheets.headings import Header, find_header
from ecp.cli.sheets.rows import Outside, Row, RowReader
from ecp.cli.sheets.slips import check_commas, check_quotes
from ecp.cli.text import blaming
from ecp.goal import Goal
from ecp.space import Options
from ecp.space.named import NamedSpace

Watch = Callable[[Iterable[Any], int, str], Iterable[Any]]
"""Shows progress through some items, given their number and what is being done."""


def read_sheet(
    path: Path,
    named: NamedSpace,
    goal: Goal,
    *,
    value: str = "value",
    mark: str | None = None,
    sheet: str | None = None,
    skip_outside: bool = False,
    watch: Watch = lambda items, count, doing: items,
) -> tuple[list[Row], list[int]]:
    """Every finished evaluation in the file, and the numbers of the rows outside the space.

    Raises:
        ValueError: It names the row and the cause.
    """
    space = named.dimensions
    columns = Columns(space, goal)
    if value in columns.parameters.values() and not goal.aims:
        raise ValueError(f"{value!r} is a parameter. Give --value the heading of the results.")
    results = {columns.of_output(name): name for name in goal.names} or {value: ""}
    free = {heading: space[n] for n, heading in columns.parameters.items() if space[n].count > 1}
    needed = dict.fromkeys([*(h for h in free if not free[h].when), *results], "Add it")
    if not goal.aims:
        needed[value] = "Name the results' column with --value"
    optional = [*columns.parameters.values(), "id", "status", *map(columns.notes.get, NOTES)]

    grids = read_grids(path, sheet)
    with blaming(path):
        header = find_header(grids, needed, [heading for heading in optional if heading])
        ranges = [h for h in free if h in header.columns and not isinstance(free[h], Options)]
        numeric = [header.columns[heading] for heading in (*ranges, *results)]
        body = _body(header, numeric, watch)
        if mark is None:
            check_commas(body, header, numeric)
    # Where commas part the cells, a point is a decimal point. A quoted comma proves nothing.
    sample = (cells[place] for cells in body.values() for place in numeric)
    numbers = Numbers(sample, plain_points=header.grid.delimiter == ",", mark=mark)
    places = {name or heading: header.columns[heading] for heading, name in results.items()}
    reader = RowReader(header, columns, named, places, numbers, named=bool(goal.aims))

    rows, skipped = [], []
    for number, cells in watch(body.items(), len(body), "checking"):
        if number == header.number + 1 and reader.holds_units(cells):
            continue
        try:
            if row := reader.read(number, cells):
                rows.append(row)
        except (TypeError, ValueError) as error:
            outside = isinstance(error, Outside)
            if not (outside and skip_outside):
                column = f", column {reader.column!r}" * bool(reader.column)
                remedy = " To leave such rows out, give --skip-outside." * outside
                raise ValueError(f"{path}, row {number}{column}: {error}{remedy}") from None
            skipped.append(number)
    return rows, skipped


def _body(header: Header, numeric: list[int], watch: Watch) -> dict[int, list[str]]:
    """The rows below the header that hold anything but a comment, each as wide as the header."""
    width, grid = len(header.cells), header.grid
    below = itertools.islice(grid.rows(), header.number, None)
    body: dict[int, list[str]] = {}
    for number, cells in watch(below, grid.size, "reading"):
        if not (text := "".join(cells)).strip() or cells == header.cells:
            continue
        if grid.delimiter and "\n" in text:
            check_quotes(number, cells, header, numeric)
        surplus, cells = cells[width:], cells[:width] + [""] * (width - len(cells))
        # In a column of labels, #3 is no comment. So a row with its numbers in place is data.
        is_marked = cells[0].startswith("#") and not is_error(cells[0])
        if is_marked and (0 in numeric or not any(is_number(cells[place]) for place in numeric)):
            continue
        if grid.delimiter and "".join(surplus).strip():
            raise ValueError(
                f"row {number} has more cells than there are headings. "
                "Does it have decimal commas? Then save it with semicolons between the cells."
            )
        body[number] = cells
    return body
