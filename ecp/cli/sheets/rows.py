"""One row of cells as one evaluation."""

import contextlib
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

from ecp.cli.cells import Options
from ecp.cli.sheets.columns import NOTES, Columns, read_data
from ecp.cli.sheets.header import Header
from ecp.cli.words import read_json
from ecp.errors import suggest
from ecp.space import Choice, Dimension, Integer, Ordinal, Real
from ecp.space.named import NamedSpace
from ecp.tables.cells import Uncalculated, is_error, is_number
from ecp.tables.headings import loosely
from ecp.tables.numbers import Numbers, Percentages
from ecp.tables.writing import from_cell
from ecp.trial import Status

_STATUSES = ("", *get_args(Status))
_SYNONYMS = {
    **dict.fromkeys(["ok", "done", "completed", "finished", "success", "succeeded"], "complete"),
    **dict.fromkeys(["fail", "failure", "error", "crash", "crashed", "timeout"], "failed"),
    **dict.fromkeys(["canceled", "skipped"], "cancelled"),
}
_UNFINISHED = ("running", "queued", "waiting")
_WHOLE = re.compile(r"-?[0-9]+")
_QUANTITY = re.compile(r"\s*-?\d[^/]*")  # such as 5 mm, and unlike 1/s


class Row(NamedTuple):
    """One evaluation.

    Attributes:
        id: `None` if the sheet has none.
        status: `"complete"`, `"failed"` or `"retracted"`, or `"pending"` if a result has been
            filled in beside that word.
        result: The value or the outputs, or `None` if there is none.
        notes: Those of `NOTES` that it has.
        derived: By its heading, each value that should repeat an output, and that output's name.
    """

    number: int
    id: int | None
    status: str
    x: dict[str, Any]
    result: Any
    notes: dict[str, Any]
    derived: dict[str, tuple[str, float]]


class Outside(ValueError):
    """A cell can be read, and its value is not in the space."""


class RowReader:
    """Turns cells into a `Row`.

    Args:
        results: Where the value stands, or each output that the goal names.
        body: All the rows, since a column's percentages are read alike.
        named: Whether results are outputs. Then every other column is an output too.
    """

    def __init__(
        self,
        header: Header,
        columns: Columns,
        space: NamedSpace,
        results: dict[str, int],
        numbers: Numbers,
        body: Mapping[int, list[str]],
        named: bool,
    ) -> None:
        at = self._at = header.columns
        self._header, self._body, self._columns = header, body, columns
        self._results, self._numbers, self._named = results, numbers, named
        self._place: int | None = None  # of the cell that is being read
        self._percentages: dict[int, Percentages] = {}
        self._space, kinds = space, space.dimensions
        self._parameters = [(n, at[h], kinds[n]) for n, h in columns.parameters.items() if h in at]
        self._parameters.sort(key=lambda entry: len(space.ancestors(entry[0])))  # parents first
        self._fixed = {name: kind.decode(0.0) for name, kind in kinds.items() if kind.count == 1}
        self._options = {
            n: Options(k, numbers) for n, k in kinds.items() if isinstance(k, Choice | Ordinal)
        }
        self._notes = {name: at[columns.notes[name]] for name in NOTES if columns.notes[name] in at}
        spare = {place: cell for place, cell in enumerate(header.cells) if place not in at.values()}
        self._others = {n: p for p, cell in spare.items() if (n := columns.output_under(cell))}
        self._derived = {c.strip(): p for p, c in spare.items() if c.strip() in columns.derived}
        self._used = [*at.values(), *(self._others.values() if named else ())]

    def read(self, number: int, cells: list[str]) -> Row | None:
        """`None` for a trial that has no outcome."""
        self._place = None
        written, label = self._cell(cells, "status"), self._cell(cells, "id")
        entries = [cells[place].strip() for place in self._results.values()]
        if self._header.grid.sheet:
            self._check_formulas(cells)
        if not any(entries) and loosely(written) in ("", "pending", "complete", *_UNFINISHED):
            self._check_derived(cells)
            if label.isdecimal() and "status" not in self._at:  # as `ecp ask` wrote it
                return None
        if (status := _status(written, "".join(entries), self._named)) is None:
            return None
        x: dict[str, Any] = {}
        for name, place, kind in self._parameters:
            self._place = place
            # Whatever stands in an absent parameter's cell means nothing.
            if not kind.when or self._space.exists(name, self._fixed | x):
                x[name] = self._parameter(name, kind, cells[place])
        self._check_limits(x)
        notes = {n: read_data(cells[at]) for n, at in self._notes.items() if cells[at].strip()}
        result: Any = None
        if status == "failed" and loosely(written) != status:
            notes.setdefault("reason", f"its status was {written}")
        elif self._named:
            result = self._outputs(cells, sound=status not in ("failed", "retracted"))
        elif is_error(entries[0]):
            notes.setdefault("reason", f"the value was {entries[0]}")
        elif entries[0] and status != "failed":
            (self._place,) = self._results.values()
            result = self._number(entries[0])
        derived = self._repeated(cells) if self._derived else {}
        label_id = int(label) if label.isdecimal() else None
        return Row(number, label_id, status, x, result, notes, derived)

    def where(self, number: int) -> str:
        """After an error, the row, and the cell that is to blame if one is."""
        if self._place is None:
            return f"row {number}"
        heading = self._header.cells[self._place].strip()
        return f"row {number}, column {heading!r}{self._header.grid.cell(number, self._place)}"

    def status_word(self, cells: list[str]) -> str:
        return loosely(self._cell(cells, "status"))

    def holds_units(self, cells: list[str]) -> bool:
        """Whether a row has nothing that data would have: no number, option or status."""
        for name, place, _ in self._parameters:
            with contextlib.suppress(KeyError, ValueError):
                self._options[name].read(cells[place])
                return False
        used = [cells[place] for place in self._at.values()]
        is_data = any(is_number(cell) or _QUANTITY.fullmatch(cell) for cell in used)
        return not is_data and loosely(self._cell(cells, "status")) not in get_args(Status)

    def _cell(self, cells: list[str], heading: str) -> str:
        return cells[self._at[heading]].strip() if heading in self._at else ""

    def _parameter(self, name: str, kind: Dimension, cell: str) -> Any:
        if name in self._options:
            try:
                return self._options[name].read(cell)
            except ValueError as error:
                raise (Outside(error) if cell.strip() else error) from None
        # A whole number may have more digits than a float.
        is_whole = isinstance(kind, Integer) and _WHOLE.fullmatch(cell.strip())
        value = int(cell) if is_whole else self._number(cell, kind)
        try:
            return kind.check(value)
        except ValueError as error:
            raise Outside(error) from None

    def _check_limits(self, x: dict[str, Any]) -> None:
        self._place, inside = None, self._space.domain.interior
        if inside and (miss := inside.polytope.missed_by(self._space.check(x))):
            raise Outside(
                f"its sum is {miss[1]:.12g}, against {miss[0]!r}. Loosen the limit to use it."
            )

    def _outputs(self, cells: list[str], sound: bool) -> dict[str, Any] | None:
        """Those that the goal needs must be numbers, unless the row says that it is not sound.

        Once one says n/a, the others may be empty.
        """
        outputs, failed = {}, any(is_error(cells[place]) for place in self._results.values())
        for name, place in (self._results | self._others).items():
            self._place, cell = place, cells[place].strip()
            try:
                outputs[name] = self._output(cell)
            except ValueError:
                if sound and name in self._results and (cell or not failed):
                    raise
                if cell:
                    outputs[name] = read_data(cell)
        return outputs or None

    def _output(self, cell: str) -> Any:
        if cell.startswith("["):
            return read_json(from_cell(cell), "an array", "[1.5, 2]")
        return math.nan if is_error(cell) else self._number(cell)

    def _number(self, cell: str, kind: Dimension | None = None) -> float:
        if "%" in cell and (place := self._place) is not None:
            if place not in self._percentages:
                span = (kind.low, kind.high) if isinstance(kind, Real | Integer) else None
                heading, column = self._header.cells[place], [r[place] for r in self._body.values()]
                self._percentages[place] = Percentages(self._numbers, heading, column, span)
            cell = self._percentages[place].plain(cell)
        return self._numbers.read(cell)

    def _check_formulas(self, cells: list[str]) -> None:
        for place in self._used:
            if isinstance(cells[place], Uncalculated):
                self._place = place
                raise ValueError(Uncalculated.REMEDY)

    def _check_derived(self, cells: list[str]) -> None:
        """Refuse a result that stands only in a column which follows from the outputs."""
        for heading, place in self._derived.items():
            if cells[place].strip():
                self._place, name = place, self._columns.derived[heading]
                proper = map(self._columns.of_output, [name] if name else self._results)
                raise ValueError(
                    "that column follows from the outputs, and is not read. "
                    f"Type the result under {' and '.join(map(repr, proper))}."
                )

    def _repeated(self, cells: list[str]) -> dict[str, tuple[str, float]]:
        found = {}
        for heading, place in self._derived.items():
            if name := self._columns.derived[heading]:
                with contextlib.suppress(ValueError):
                    found[heading] = name, self._numbers.read(cells[place])
        return found


def _status(written: str, result: str, named: bool) -> str | None:
    """What a row is, or `None` if it has no outcome. A result counts, even beside "pending"."""
    if result and not written:
        return "complete"
    word = loosely(written)
    status = "pending" if word in _UNFINISHED and not result else _SYNONYMS.get(word, word)
    if status not in _STATUSES:
        raise ValueError(
            f"there is no status {written[:80]!r}. {suggest(status, get_args(Status))} "
            "Or rename the column, to have it ignored."
        )
    if not result and status in ("", "complete"):
        raise ValueError("it has no value. Write nan if the evaluation failed, or delete the row.")
    # Other programs write any number for a failure. Beside our own words, it is a later result.
    should_be_empty = word == "cancelled" or (word == "failed" and not named)
    if should_be_empty and re.search("[1-9]", result):
        raise ValueError(f"it is {status}, yet has a value. Clear one or the other.")
    if status in ("cancelled", "retried") or (status == "pending" and not result):
        return None
    return status or "complete"
