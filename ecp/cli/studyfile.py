"""The TOML file that describes a study, and the database beside it."""

import contextlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from ecp.checks import describe, whole_number
from ecp.cli.text import read_text
from ecp.errors import suggest
from ecp.optimizer import Direction, Optimizer
from ecp.optimizer.saved import SavedStudy, read_study
from ecp.space import Dimension, Real, as_space
from ecp.storage.codec import dump_space, load_dimension
from ecp.storage.definition import check_same_study

MAX_MEGABYTES = 1

_WHOLE, _NUMBER = ("a whole number", int, float), ("a number", int, float)
_TEXT, _FLAG = ("a string", str), ("true or false", bool)
_LIST, _TABLE = ("a list in [brackets]", list), ("a table", dict)
_Keys = Mapping[str, tuple[Any, ...]]

_STUDY: _Keys = {
    "budget": _WHOLE,
    "direction": _TEXT,
    "workers": _WHOLE,
    "seed": _WHOLE,
    "strategies": _TEXT,
    "target": _NUMBER,
    "max_time": _NUMBER,
    "space": _TABLE,
    "simulator": _TABLE,
}
_RANGE: _Keys = {"low": _NUMBER, "high": _NUMBER, "log": _FLAG, "integer": _FLAG}
_CHOICE: _Keys = {"choices": _LIST}
_SIMULATOR: _Keys = {
    "command": _LIST,
    "templates": _LIST,
    "pattern": _TEXT,
    "key": _TEXT,
    "file": _TEXT,
    "timeout": _NUMBER,
}


@attrs.frozen(kw_only=True)
class StudyFile:
    """The settings in a study file. `simulator` holds the arguments of a `Command`."""

    path: Path
    budget: int
    direction: Direction
    space: dict[str, Dimension]
    workers: int = 1
    seed: int | None = None
    strategies: str = "auto"
    target: float | None = None
    max_time: float | None = None
    simulator: dict[str, Any] | None = None

    @property
    def database(self) -> Path:
        """Where the trials are kept."""
        return self.path.with_suffix(".db")

    def optimizer(self, *, stored: bool = True) -> Optimizer[dict[str, Any]]:
        """Open the study, or begin it."""
        return Optimizer(
            self.space,
            budget=self.budget,
            direction=self.direction,
            strategies=self.strategies,
            seed=self.seed,
            storage=self.database if stored else None,
        )


def read_study_file(path: str | Path) -> StudyFile:
    """Read and check a TOML study file."""
    path = Path(path)
    if path.suffix.lower() == ".db":
        raise ValueError(f"{path} is a database. This command takes the study's .toml file.")
    if not path.exists():
        raise ValueError(f"There is no file {path}. Check the name, or write one with `ecp init`.")
    text = read_text(path, MAX_MEGABYTES)
    with blaming(path):
        table = _parse(text)
        _check(table, _STUDY, "", needs=("budget", "direction", "space"))
        if "simulator" in table:
            _check(table["simulator"], _SIMULATOR, " in [simulator]", needs=("command",))
        table["space"] = {name: _dimension(name, entry) for name, entry in table["space"].items()}
        table["workers"] = whole_number(table.get("workers", 1), "workers")
        study = StudyFile(path=path, **table)
        dump_space(study.optimizer(stored=False).space)  # these two check all the rest
    return study


def look_at(path: str | Path) -> SavedStudy:
    """The state of a study, given its TOML file or its database. Nothing is written."""
    path = Path(path)
    if path.suffix.lower() == ".db" or _is_sqlite(path):
        return read_study(path)
    study = read_study_file(path)
    blank = study.optimizer(stored=False)
    if not study.database.exists() or not study.database.stat().st_size:
        return SavedStudy(study.space, study.direction, blank.budget, blank.seed, blank.result())
    saved = read_study(study.database)
    check_same_study(
        study.database,
        {"space": dump_space(as_space(saved.space)), "direction": saved.direction},
        {"space": dump_space(blank.space), "direction": study.direction},
    )
    result = saved.result
    if result.reason == "budget" and result.nfev < blank.budget:
        result = attrs.evolve(result, reason="running")
    return attrs.evolve(saved, budget=blank.budget, result=result)


@contextlib.contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put the place of a mistake in front of the complaint about it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ValueError(f"{place}: {error}") from None


def _is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _parse(text: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise ValueError("its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:200] if place else ""
        raise ValueError(f"{error}.\n  {line}{_hint(line)}".rstrip()) from None
    # An old code page does no harm in a comment. In a name or a value, it would be a guess.
    if stray := re.search(r"\\udc([89a-f][0-9a-f])", repr(table)):
        byte = chr(0xDC00 + int(stray[1], 16))
        lines = enumerate(text.split("\n"), 1)
        number = max(lines, key=lambda line: byte in line[1].partition("#")[0])[0]
        raise ValueError(f"line {number} is not Unicode text. Save the file as UTF-8.")
    return table


def _hint(line: str) -> str:
    if re.search("[“”‘’„]", line):
        return "\nUse straight quotes."
    if re.search(r'"[^"]*\\', line):
        return "\nPut text with backslashes in 'single quotes'."
    if re.search(r"[^\S \t]", line):
        return "\nThe line holds a no-break space. Type a plain one."
    if re.search(r"= *-?\d+,\d", line):
        return "\nWrite numbers with a decimal point, and no commas."
    return ""


def _check(table: Mapping[str, Any], keys: _Keys, where: str, needs: tuple[str, ...]) -> None:
    for key, value in table.items():
        if key not in keys:
            raise ValueError(f"there is no key {key!r}{where}. {_redirect(key, keys)}")
        wanted, *types = keys[key]
        if type(value) not in types:
            raise ValueError(f"{key}{where} must be {wanted}, not {describe(value)}.")
    for key in needs:
        if key not in table:
            raise ValueError(f"{key} is missing{where}. `ecp init` writes an example.")


def _redirect(key: str, keys: _Keys) -> str:
    if key in _STUDY:
        return "Move it to the top of the file, above the first [table]."
    return "Move it under [simulator]." if key in _SIMULATOR else suggest(key, keys)


def _dimension(name: str, entry: Any) -> Dimension:
    if isinstance(entry, list) and len(entry) == 2 and all(type(b) in (int, float) for b in entry):
        return Real(*entry)
    if not isinstance(entry, dict):
        raise ValueError(
            f"{name} in [space] must look like {{ low = 0, high = 1 }} or "
            f'{{ choices = ["a", "b"] }}, not {describe(entry)}. '
            f"{_redirect(name, {}) if name in {*_STUDY, *_SIMULATOR} else ''}".rstrip()
        )
    where = f" in the parameter {name!r}"
    _check(entry, {**_RANGE, **_CHOICE}, where, needs=() if "choices" in entry else ("low", "high"))
    if "choices" in entry and len(entry) > 1:
        raise ValueError(f"{name!r} has both choices and a range's keys. Keep one or the other.")
    return load_dimension(entry)
