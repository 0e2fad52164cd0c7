"""Find a sheet's row of headings, and the column that each stands over."""

import itertools
from typing import NamedTuple

from ecp.tables.dialect import Dialect
from ecp.tables.grid import SPACES, Grid, only_sheet
from ecp.tables.headings import headings_in, match

_HEADER_WITHIN = 50  # rows


class Header(NamedTuple):
    """The row of headings. `columns` says where each wanted heading stands."""

    grid: Grid
    number: int
    cells: list[str]
    columns: dict[str, int]


def find_header(
    grids: list[Grid], needed: dict[str, str], optional: list[str], dialect: Dialect
) -> Header:
    """The row that has most of the headings. `needed` has the remedy for each that is missing."""
    headings = list(dict.fromkeys([*needed, *optional]))
    candidates = []
    for grid in grids:
        try:
            for number, cells in itertools.islice(grid.rows(), _HEADER_WITHIN):
                cells = headings_in(cells, SPACES) if grid.separator == SPACES else cells
                candidates.append((grid, number, cells, match(cells, headings)))
        except ValueError:  # a wrong separator can make nonsense of quotes
            if grid.sheet:
                raise
    if not any(found for *_, found in candidates):
        raise ValueError(f"no row has the headings {', '.join(needed)}. Add one at the top.")
    if fitting := [grid for grid, *_, found in candidates if found.keys() >= needed.keys()]:
        sheet = only_sheet(fitting, dialect)
        candidates = [candidate for candidate in candidates if candidate[0].sheet == sheet]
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
