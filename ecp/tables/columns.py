"""A column of numbers, by its heading or its number: a target, a limit, or a program's curve."""

import itertools
import re

from ecp.checks import describe
from ecp.tables.body import Start
from ecp.tables.cells import PLAIN
from ecp.tables.dialect import Dialect
from ecp.tables.finding import check_misfit, first_start, starts_under
from ecp.tables.grid import Grid, only_sheet
from ecp.tables.headings import COMMENTS, mention_of
from ecp.tables.table import Table

_DECIMAL = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")


class Tables:
    """Those of one file. Each failure is a `ValueError` that names the row and the cause.

    Args:
        by_program: Whether a program wrote it, so that a point is always a decimal point.
    """

    def __init__(self, grids: list[Grid], dialect: Dialect, *, by_program: bool = False) -> None:
        self._grids, self._dialect, self._by_program = grids, dialect, by_program

    def having(self, column: str | int) -> Table:
        """The table with this heading, or for a number, the first."""
        if isinstance(column, str):
            if table := self._under(column):
                return table
            check_misfit(column, self._grids)
        table = self._first(is_single=False if column == 2 else None)
        table.places(column)
        if self._has_rival(table):
            raise ValueError(
                f"another table follows row {max(table.rows)}, so a number does not say which "
                "column is meant. Give its heading."
            )
        return table

    def curve(self, name: str) -> tuple[Table, str | int]:
        """The column with this heading, or else the only one that there is, and its table."""
        if table := self._under(name):
            return table, name
        try:
            return self._only_column(name)
        except ValueError:
            check_misfit(name, self._grids)
            raise

    def _only_column(self, name: str) -> tuple[Table, int]:
        table = self._first(is_single=True)
        filled = [
            place
            for place in range(-table.width, 0)
            if "".join(table.cells(place % table.width)).strip()
        ]
        if len(filled) > 1 or len(list(filter(None, table.headings))) > 1 or self._has_rival(table):
            there = f": {', '.join(filter(None, table.headings))[:200]}" * bool(table.headings)
            setting = self._dialect.spell("decimal", "comma")
            commas = f" If it is one column with decimal commas, give {setting}."
            raise ValueError(
                f"none of its columns is called {name!r}{there}. Say which to take, as with "
                f"{self._dialect.spell('column', str(table.width))}."
                + commas
                * (not table.headings and _may_be_decimals(table))
            )
        return table, filled[0]

    def _under(self, heading: str) -> Table | None:
        if not (starts := starts_under(heading, self._grids)):
            return None
        sheet, tables = only_sheet([start.grid for start in starts], self._dialect), list[Table]()
        for start in starts:
            if start.grid.sheet == sheet and not (tables and start.number in tables[-1].rows):
                tables.append(self._table(start))
        first, *others = tables
        if first.sequel:  # the same headings may come again after it
            others += map(self._table, starts_under(heading, [first.grid], max(first.rows))[:1])
        top = min(first.rows)
        above = [number for number in first.grid.mentions(mention_of(heading)) if number < top]
        if first.heading_line and list(map(first.grid.line, above)).count(first.heading_line) > 1:
            check_misfit(heading, [first.grid])  # or its first page would be lost
        if self._dialect.decimal == "comma" and _may_be_decimals(first):
            return None
        self._check_commas(first)
        for other in others:
            if repr(other.read(heading, gaps=True)) != repr(first.read(heading, gaps=True)):
                raise ValueError(
                    f"the tables at rows {top} and {min(other.rows)} both have a "
                    f"column {heading!r}. Give each a file or a heading of its own."
                )
        return first

    def _first(self, is_single: bool | None) -> Table:
        """`is_single` says whether one column is expected, if that is known."""
        sheets = itertools.groupby(self._grids, lambda grid: grid.sheet)
        starts = [start for _, grids in sheets if (start := first_start(list(grids)))]
        if not starts:
            raise ValueError("it has no table of numbers.")
        sheet = only_sheet([start.grid for start in starts], self._dialect)
        start = next(start for start in starts if start.grid.sheet == sheet)
        if start.is_unsure:
            raise ValueError(
                f"row {start.number - 1} begins with a word, and may be the table's first. "
                "Give the column's heading, or if that row is a remark, put # before it."
            )
        table = self._table(start)
        if _may_be_decimals(table) and (whole := first_start(self._grids[:1])):
            is_named = is_single and whole.headings and self._dialect.decimal is None
            if is_named or self._dialect.decimal == "comma":
                return self._table(whole)
            if is_single is None:
                self._check_commas(table)
        return table

    def _has_rival(self, table: Table) -> bool:
        """Whether a later table might be meant, and is no further part of this wide one."""
        if table.sequel or not table.is_labelled:
            return table.sequel[:1] not in ([], table.headings[:1])
        # Rows with labels may be no more than a list of settings above the data.
        grids = [grid for grid in self._grids if grid.sheet == table.grid.sheet]
        start = first_start(grids, max(table.rows))
        if start is None:
            return False
        return bool(start.headings) or len(table.rows) == 1 or len(self._table(start).rows) > 1

    def _check_commas(self, table: Table) -> None:
        """Refuse rows such as 1250,5 under words that have no comma, or whose first part falls."""
        above = table.heading_line or table.grid.line(max(min(table.rows) - 1, 1))
        is_words = above.strip() and "," not in above and above.strip()[0] not in COMMENTS
        if self._dialect.decimal == "point" or not _may_be_decimals(table):
            return
        wholes = [float(cell) for cell in table.cells(0) if PLAIN.fullmatch(cell)]
        steps = {b - a for a, b in itertools.pairwise(wholes)}
        rises = min(steps, default=0) > 0
        is_counted = rises and len(steps) == 1 and len(wholes) > 2 and not table.headings
        if (is_words and not is_counted) or not (table.headings or rises):
            number = min(table.rows)
            raise ValueError(
                f"row {number} has {table.grid.line(number).strip()}, which may be one number or "
                f"two cells. Say which with {self._dialect.either('decimal')}."
            )

    def _table(self, start: Start) -> Table:
        return Table(start, self._dialect, self._by_program)


def check_column(column: object) -> None:
    """Refuse what names no column."""
    if type(column) not in (str, int) or not column:
        raise ValueError(
            "column must be a heading, or a number that counts from 1 (or from -1 at the right), "
            f"not {describe(column)}."
        )


def _may_be_decimals(table: Table) -> bool:
    """Whether it may be one column whose decimal commas have been taken for separators."""
    if table.grid.separator != "," or table.width != 2 or "," in table.heading_line:
        return False
    lines = (table.grid.line(number).strip() for number, row in table.rows.items() if row[1:])
    return all(map(_DECIMAL.fullmatch, lines))
