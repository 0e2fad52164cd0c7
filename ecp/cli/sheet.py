"""Read results from a CSV file, as any spreadsheet may have saved it."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

from ecp.cli.cells import Numbers, Options, column_name, loosely
from ecp.cli.studyfile import blaming
from ecp.cli.text import read_text
from ecp.errors import suggest
from ecp.space import Choice, Dimension, Integer
from ecp.trial import Status

MAX_MEGABYTES = 50

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # rows


class Row(NamedTuple):
    """One evaluation. `value` is `None` if it failed, and `id` if the sheet has none."""

    number: int
    id: int | None
    x: dict[str, Any]
    value: float | None


class _Header(NamedTuple):
    number: int
    delimiter: str
    cells: list[str]
    columns: dict[str, list[int]]  # where each wanted heading stands


def read_sheet(
    path: Path, space: Mapping[str, Dimension], value: str = "value", mark: str | None = None
) -> list[Row]:
    """Every finished evaluation in the file, or an error that names the row and the cause."""
    text = read_text(path, MAX_MEGABYTES)
    if re.search("[\udc80-\udcff]", text):
        # A guess, but a checked one: any text that is used must match a name in the study.
        text = text.encode(errors="surrogateescape").decode("cp1252", "replace")
    headings = {name: column_name(name) for name in space}
    if value in headings.values():
        raise ValueError(f"{value!r} is a parameter. Give --value the heading of the results.")
    optional = [column_name(name) for name, kind in space.items() if kind.count == 1]
    with blaming(path):
        header = _find_header(text, [*headings.values(), value], [*optional, "id", "status"])
        records = dict(_records(text, header))

    numeric = [value, *(headings[n] for n, kind in space.items() if not isinstance(kind, Choice))]
    cells = (record.get(heading, "") for record in records.values() for heading in numeric)
    # Where commas part the cells, a point is a decimal point. A quoted comma proves nothing.
    numbers = Numbers(cells, plain_points=header.delimiter == ",", mark=mark)
    options = {n: Options(kind, numbers) for n, kind in space.items() if isinstance(kind, Choice)}

    def read_parameter(name: str, cell: str) -> Any:
        kind = space[name]
        if isinstance(kind, Choice):
            return options[name].read(cell)
        if isinstance(kind, Integer) and re.fullmatch(r"-?[0-9]+", cell.strip()):
            return kind.check(int(cell))  # which may have more digits than a float
        return kind.check(numbers.read(cell))

    rows = []
    for number, record in records.items():
        place, cell = f"{path}, row {number}", record[value].strip()
        with blaming(place):
            status = _status(record.get("status", ""), cell)
        if status in ("pending", "cancelled"):
            continue
        x = {}
        for name, heading in headings.items():
            if heading in record:
                with blaming(f"{place}, column {name!r}"):
                    x[name] = read_parameter(name, record[heading])
        with blaming(f"{place}, column {value!r}"):
            result = None if status == "failed" else numbers.read(cell)
        label = record.get("id", "").strip()
        rows.append(Row(number, int(label) if label.isdecimal() else None, x, result))
    return rows


def _status(written: str, value: str) -> str:
    """What a row is. A value counts, even if the row still says that it is pending."""
    status = loosely(written)
    if status not in ("", *get_args(Status)):
        raise ValueError(
            f"there is no status {written[:80]!r}. {suggest(status, get_args(Status))} "
            "Or rename the column, to have it ignored."
        )
    if not value and status in ("", "complete"):
        raise ValueError("it has no value. Write nan if the evaluation failed, or delete the row.")
    if status in ("failed", "cancelled") and re.search(r"\d", value):
        raise ValueError(f"it is {status}, yet has a value. Clear one or the other.")
    return "complete" if value and status in ("", "pending") else status


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Rows as a spreadsheet numbers them. A quote left open would swallow those below it."""
    reader = csv.reader(io.StringIO(f"{text}\n\0"), delimiter=delimiter, skipinitialspace=True)
    for number in itertools.count(1):
        try:
            cells = next(reader)
            if cells != ["\0"] and cells and cells[-1].endswith("\0"):
                raise csv.Error("it never ends")
        except csv.Error as error:
            raise ValueError(f"row {number} is not CSV ({error}). Is a quote left open?") from None
        if cells == ["\0"]:  # the end mark
            return
        yield number, cells


def _find_header(text: str, wanted: list[str], optional: list[str]) -> _Header:
    """The row, and the delimiter, that give most of the headings."""
    headings = list(dict.fromkeys(wanted + optional))
    candidates = []
    for delimiter in _DELIMITERS:
        with contextlib.suppress(ValueError):  # a wrong delimiter can make nonsense of quotes
            for number, cells in itertools.islice(_rows(text, delimiter), _HEADER_WITHIN):
                candidates.append(_Header(number, delimiter, cells, _match(cells, headings)))
    header = max(candidates, key=lambda candidate: len(candidate.columns), default=None)
    if header is None or not header.columns:
        raise ValueError(f"no row has the headings {', '.join(wanted)}. Add one at the top.")
    for heading in headings:
        count = len(header.columns.get(heading, ()))
        if count > 1:
            raise ValueError(f"row {header.number} has {count} columns {heading!r}. Keep one.")
        if count == 0 and heading not in optional:
            remedy = "Name the results' column with --value" if heading == wanted[-1] else "Add it"
            found = ", ".join(cell.strip() for cell in header.cells)[:300]
            raise ValueError(
                f"row {header.number} has no column {heading!r}, only {found}. "
                f"{remedy}, or rename one."
            )
    return header


def _match(cells: list[str], headings: list[str]) -> dict[str, list[int]]:
    """A cell stands for the heading that it equals, or else for the only one that it resembles."""

    def shape(text: str) -> str:
        return re.sub("[ _-]", "", loosely(text))

    alike: dict[str, list[str]] = {}
    for heading in headings:
        alike.setdefault(shape(heading), []).append(heading)
    columns: dict[str, list[int]] = {}
    for position, cell in enumerate(cells):
        similar = alike.get(shape(cell), [])
        similar = [heading for heading in similar if heading == cell.strip()] or similar
        if len(similar) == 1:
            columns.setdefault(similar[0], []).append(position)
    return columns


def _records(text: str, header: _Header) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows below the header that hold anything, as cells by heading."""
    width = len(header.cells)
    for number, cells in itertools.islice(_rows(text, header.delimiter), header.number, None):
        if not "".join(cells).strip() or cells == header.cells:
            continue
        if "".join(cells[width:]).strip():
            raise ValueError(
                f"row {number} has more cells than there are headings. "
                "Does it have decimal commas? Then save it with semicolons between the cells."
            )
        cells += [""] * (width - len(cells))
        yield number, {heading: cells[position] for heading, (position,) in header.columns.items()}
