"""One row of cells as one evaluation."""

import contextlib
import math
import re
from typing import Any, NamedTuple, get_args

from ecp.cli.cells import Numbers, Options, is_error, is_number, loosely
from ecp.cli.sheets.columns import NOTES, Columns
from ecp.cli.sheets.headings import Header
from ecp.cli.words import read_json
from ecp.errors import suggest
from ecp.space import Choice, Dimension, Integer, Ordinal
from ecp.space.named import NamedSpace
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
    """

    number: int
    id: int | None
    status: str
    x: dict[str, Any]
    result: Any
    notes: dict[str, Any]


class Outside(ValueError):
    """A cell can be read, and its value is not in the space."""


class RowReader:
    """Turns cells into a `Row`.

    Args:
        results: Where the value stands, or each output that the goal names.
        named: Whether results are outputs. Then every other column is an output too.

    Attributes:
        column: After an error, the column that is to blame, if one is.
    """

    def __init__(
        self,
        header: Header,
        columns: Columns,
        space: NamedSpace,
        results: dict[str, int],
        numbers: Numbers,
        named: bool,
    ) -> None:
        at = self._at = header.columns
        self.column, self._results, self._numbers, self._named = "", results, numbers, named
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

    def read(self, number: int, cells: list[str]) -> Row | None:
        """`None` for a trial that has no outcome."""
        self.column = ""
        written, label = self._cell(cells, "status"), self._cell(cells, "id")
        entries = [cells[place].strip() for place in self._results.values()]
        if (status := _status(written, "".join(entries), self._named)) is None:
            return None
        x: dict[str, Any] = {}
        for name, at, kind in self._parameters:
            # Whatever stands in an absent parameter's cell means nothing.
            if not kind.when or self._space.exists(name, self._fixed | x):
                x[name] = self._parameter(name, kind, cells[at])
        self._check_limits(x)
        notes = {name: _note(cells[at]) for name, at in self._notes.items() if cells[at].strip()}
        result: Any = None
        if status == "failed" and loosely(written) != status:
            notes.setdefault("reason", f"its status was {written}")
        elif self._named:
            result = self._outputs(cells, sound=status not in ("failed", "retracted"))
        elif is_error(entries[0]):
            notes.setdefault("reason", f"the value was {entries[0]}")
        elif entries[0] and status != "failed":
            (self.column,) = self._results
            result = self._numbers.read(entries[0])
        return Row(number, int(label) if label.isdecimal() else None, status, x, result, notes)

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
        self.column = name
        if name in self._options:
            try:
                return self._options[name].read(cell)
            except ValueError as error:
                raise (Outside(error) if cell.strip() else error) from None
        # A whole number may have more digits than a float.
        is_whole = isinstance(kind, Integer) and _WHOLE.fullmatch(cell.strip())
        value = int(cell) if is_whole else self._numbers.read(cell)
        try:
            return kind.check(value)
        except ValueError as error:
            raise Outside(error) from None

    def _check_limits(self, x: dict[str, Any]) -> None:
        self.column, inside = "", self._space.domain.interior
        if inside and (miss := inside.polytope.missed_by(self._space.check(x))):
            raise Outside(
                f"its sum is {miss[1]:.12g}, against {miss[0]!r}. Loosen the limit to use it."
            )

    def _outputs(self, cells: list[str], sound: bool) -> dict[str, Any] | None:
        """Those that the goal needs must be numbers, unless the row says that it is not sound."""
        outputs = {}
        for name, place in (self._results | self._others).items():
            self.column, cell = name, cells[place].strip()
            try:
                outputs[name] = self._output(cell)
            except ValueError:
                if sound and name in self._results:
                    raise
                if cell:
                    outputs[name] = _note(cell)
        return outputs or None

    def _output(self, cell: str) -> Any:
        if cell.startswith("["):
            return read_json(cell, "an array", "[1.5, 2]")
        return math.nan if is_error(cell) else self._numbers.read(cell)


def _note(cell: str) -> Any:
    """Undo `write_data`."""
    with contextlib.suppress(ValueError):
        return read_json(cell, "A note", "")
    return cell.strip()


def _status(written: str, result: str, named: bool) -> str | None:
    """What a row is, or `None` if it has no outcome. A result counts, even beside "pending"."""
    word = written and loosely(written)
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
