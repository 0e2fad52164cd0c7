"""The measured data and the limits of a study file: numbers, or the columns of a table."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecp.checks import describe
from ecp.cli.text import blaming, note
from ecp.cli.tomltext import TEXT, Keys, check_table
from ecp.goal import SumOfSquares
from ecp.tables.columns import Tables, check_column
from ecp.tables.dialect import SETTINGS, Dialect
from ecp.tables.grids import encoding_advice, read_grids
from ecp.tables.headings import loosely, match, without_unit
from ecp.tables.table import Table

MAX_MEGABYTES = 16

NUMBERS = ("a number, a list or a file", int, float, list, str, dict)
_FIT: Keys = {
    "sum_of_squares": ("an output's name, or a list of them", str, list),
    "target": NUMBERS,
    "sigma": NUMBERS,
    "along": ("an output's name, a table, a list of these, or false", str, dict, list, bool),
}
_COLUMN: Keys = {
    "file": TEXT,
    "column": ("a heading or a number", str, int),
    **dict.fromkeys(SETTINGS, TEXT),
}
_COUNTERS = ("", "index", "id", "no", "no.", "n", "row", "sample", "point", "step")
_AXES = ("time", "t", "frequency", "freq", "wavelength")  # wherever they stand in a table


class Column(NamedTuple):
    """Numbers, and if they are from a file, the table and the entry that led to it."""

    numbers: Any
    table: Table | None = None
    place: int = 0
    entry: dict[str, Any] = {}  # noqa: RUF012


def read_numbers(entry: Any, output: str, folder: Path) -> Any:
    """A number or a list as it is, or else a column of a file, which must have no gaps."""
    return _read(entry, output, folder, Column(None)).numbers


def read_fit(entry: dict[str, Any], folder: Path) -> SumOfSquares:
    """With a list of names, any other list has an entry for each of them."""
    check_table(entry, _FIT, "")
    names = entry["sum_of_squares"]
    if isinstance(names, str):
        return _read_curve(entry, folder, [names])
    if not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f"sum_of_squares must list the names of outputs, not {describe(names)}.")
    curves = []
    for key, given in entry.items():
        if isinstance(given, list) and len(given) != len(names):
            raise ValueError(
                f"{key} has {len(given):,} entries for {len(names)} curves. Give one for each "
                "curve, or one file with a column for each."
            )
    for place, name in enumerate(names):
        own = {key: it[place] if isinstance(it, list) else it for key, it in entry.items()}
        with blaming(f"the curve {name!r}"):
            check_table(own, _FIT, "")
            shares_file = len(names) > 1 and not isinstance(entry.get("target"), list)
            curves.append(_read_curve(own, folder, names, by_heading=shares_file))
    return sum(curves[1:], curves[0])


def _read_curve(
    entry: dict[str, Any], folder: Path, fitted: list[str], by_heading: bool = False
) -> SumOfSquares:
    name, given = entry["sum_of_squares"], entry.get("target", 0.0)
    if by_heading and isinstance(given, str | dict):
        given = {"column": name} | ({"file": given} if isinstance(given, str) else given)
    target = _read(given, name, folder, Column(None), gaps=True)
    sigma = _read(entry.get("sigma", 1.0), name, folder, target, gaps=True)
    _check_gaps(sigma, target)
    along = entry.get("along")
    if along is None or along is False:
        beside = _axis_beside(target, fitted) if along is None else None
        return SumOfSquares(name, target.numbers, sigma.numbers, _beside=beside)
    along = {along: {"column": along}} if isinstance(along, str) else along
    if not isinstance(along, dict) or len(along) != 1:
        raise ValueError(
            'along must name one output, as in along = "time" or along = { time = [0, 0.5, 2] }, '
            f"not {describe(along)}."
        )
    ((axis, where),) = along.items()
    if isinstance(where, dict) and "file" not in where and target.table is None:
        raise ValueError(
            f"along = {axis!r} takes a column of the target's file, and the target is no file. "
            f"Give the places, as in along = {{ {axis} = [0, 0.5, 2] }}."
        )
    if where == {"column": axis} and target.table and not match(target.table.headings, [axis]):
        raise ValueError(
            f"{target.entry['file']} has no column {axis!r} beside the target. Say where the "
            f"readings lie, as in along = {{ {axis} = {{ column = 1 }} }}."
        )
    places = _read(where, axis, folder, target, gaps=True)
    _check_gaps(places, target)
    return SumOfSquares(name, target.numbers, sigma.numbers, along={axis: places.numbers})


def _read(entry: Any, name: str, folder: Path, target: Column, gaps: bool = False) -> Column:
    """A `column` alone is one of the `target`'s table, and the same file has the same settings."""
    entry = {"file": entry} if isinstance(entry, str) else entry
    if not isinstance(entry, dict):
        return Column(entry)
    shared = {key: it for key, it in target.entry.items() if key != "column"}
    own = target.table if entry.keys() == {"column"} else None
    if entry.get("file", shared.get("file")) == shared.get("file"):
        entry = shared | entry
    check_table(entry, _COLUMN, "", needs=("file",))
    if not (path := folder / entry["file"]).is_file():
        raise ValueError(f"there is no file {path}. Name a table, or give numbers without quotes.")
    if (column := entry.get("column")) is not None:
        check_column(column)

    def spell(key: str, value: str) -> str:
        given = entry | {key: int(value) if key == "column" else value}
        pairs = (f"{key} = {json.dumps(it, ensure_ascii=False)}" for key, it in given.items())
        return f"{{ {', '.join(pairs)} }}"

    dialect = Dialect.of(entry, spell=spell, note=lambda sentence: note(f"{path}: {sentence}"))
    grids = [own.grid] if own else read_grids(path, dialect, MAX_MEGABYTES)
    try:
        if column is None:
            table, column = Tables(grids, dialect).curve(name)
        else:
            table = own or Tables(grids, dialect).having(column)
        numbers = table.read(column, gaps=gaps)
    except ValueError as error:
        raise ValueError(f"{path}: {error}{encoding_advice(grids[0], dialect)}") from None
    found = Column(numbers, table, table.places(column)[0], entry)
    if not gaps:
        _check_gaps(found, Column(0.0))
    return found


def _check_gaps(column: Column, target: Column) -> None:
    """Only a reading may be missing, and with it whatever belongs to it."""
    if column.table is None or np.shape(target.numbers) not in ((), np.shape(column.numbers)):
        return
    lacking = np.isnan(column.numbers) & ~np.isnan(np.array(target.numbers, dtype=float))
    for row in np.flatnonzero(lacking):
        cell = column.table.where(list(column.table.rows)[row], column.place)
        raise ValueError(
            f"{column.entry['file']}: {cell}: it has no number, and only a target may have gaps."
        )


def _axis_beside(target: Column, fitted: list[str]) -> dict[str, list[float]] | None:
    """The first column that is called like an axis, or is before the target and never turns."""
    if (table := target.table) is None:
        return None
    names = [without_unit(heading) for heading in table.headings]
    for place, name in enumerate(names):
        is_placed = place < target.place or (place > target.place and loosely(name) in _AXES)
        if is_placed and loosely(name) not in (*_COUNTERS, *map(loosely, fitted)):
            try:
                places = table.read(place - table.width)
            except ValueError:
                continue
            steps = np.diff(places) if np.isfinite(places).all() else None
            if steps is not None and (
                loosely(name) in _AXES or steps.min(initial=0) * steps.max(initial=0) == 0
            ):
                return {name: places}
    return None
