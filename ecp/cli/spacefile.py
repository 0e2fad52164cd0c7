"""The parameters and their linear limits, as a study file words them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ecp.checks import describe
from ecp.cli.goalfile import LIMIT, read_limit
from ecp.cli.text import blaming
from ecp.cli.tomltext import FLAG, LIST, NUMBER, TABLE, Keys, check_table
from ecp.space import Dimension, Linear, Real
from ecp.storage.codec import load_dimension

_RANGE: Keys = {"low": NUMBER, "high": NUMBER, "log": FLAG, "integer": FLAG, "step": NUMBER}
_CHOICE: Keys = {"choices": LIST, "ordered": FLAG}
_FIDELITY: Keys = {"fidelities": LIST, "cost": LIST}
_LINEAR: Keys = {"weights": TABLE, **dict.fromkeys(LIMIT, NUMBER), "between": LIST}


def read_dimension(name: str, entry: Any, redirect: Callable[[str], str]) -> Dimension:
    """An entry of [space]."""
    if isinstance(entry, list) and len(entry) == 2 and all(type(b) in (int, float) for b in entry):
        return Real(*entry)
    if not isinstance(entry, dict):
        raise ValueError(
            f"{name} in [space] must look like {{ low = 0, high = 1 }} or "
            f'{{ choices = ["a", "b"] }}, not {describe(entry)}. {redirect(name)}'.rstrip()
        )
    if entry.keys() & _FIDELITY.keys():
        check_table(entry, _FIDELITY, f" in the parameter {name!r}", tuple(_FIDELITY), redirect)
        with blaming(f"{name} in [space]"):
            return load_dimension(entry)
    listed, keys = bool(entry.keys() & _CHOICE.keys()), {**_RANGE, **_CHOICE, "when": TABLE}
    if "choices" in entry and entry.keys() & _RANGE.keys():
        raise ValueError(f"{name!r} has both choices and a range's keys. Keep one or the other.")
    needs = ("choices",) if listed else ("low", "high")
    check_table(entry, keys, f" in the parameter {name!r}", needs, redirect)
    return load_dimension(entry)


def read_linear(entries: Any, folder: Path, redirect: Callable[[str], str]) -> list[Linear]:
    """The [[linear]] tables."""
    limits = []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
        with blaming(f"linear limit {number}"):
            if not isinstance(entry, dict):
                raise ValueError(
                    "it must look like { weights = { a = 1, b = 1 }, at_most = 1 }, "
                    f"not {describe(entry)}."
                )
            check_table(entry, _LINEAR, "", ("weights",), redirect)
            limit = {key: value for key, value in entry.items() if key != "weights"}
            limits.append(Linear(entry["weights"], read_limit("sum", limit, folder)))
    return limits
