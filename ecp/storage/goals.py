"""A goal as JSON, and back."""

from collections.abc import Mapping
from typing import Any

from ecp.checks import plain_json
from ecp.goal import AtLeast, AtMost, Between, Equal, Goal, Limit, Maximize, Minimize, SumOfSquares
from ecp.goal.labels import LabelledNumbers
from ecp.goal.objectives import AbsentFunction, Aim, Objective, Worst

PLAIN: dict[str, Any] = {"objectives": [], "constraints": {}, "noisy": False}
"""The goal of a study of plain numbers, as every study of format 1 is."""

_LIMITS = {"at_most": AtMost, "at_least": AtLeast, "between": Between, "equal": Equal}


def dump_goal(goal: Goal) -> dict[str, Any]:
    """The `direction` and the `goal` of a study's definition."""
    table = {
        "objectives": [_dump_aim(aim) for aim in goal.aims],
        "constraints": {name: _dump_limit(limit) for name, limit in goal.constraints.items()},
        "noisy": goal.noisy,
        **({"errors": dict(goal.errors)} if goal.errors else {}),
    }
    return {"direction": goal.direction, "goal": plain_json(table, "The goal")}


def load_goal(definition: Mapping[str, Any]) -> Goal:
    """Undo `dump_goal`. A function comes back as its label alone."""
    table = definition["goal"]
    aims = [_load_aim(entry) for entry in table["objectives"]]
    limits = {name: _load_limit(entry) for name, entry in table["constraints"].items()}
    return Goal.of(
        definition["direction"], aims or None, limits, table.get("errors", table["noisy"])
    )


def _dump_aim(aim: Aim) -> dict[str, Any]:
    entry: dict[str, Any]
    match aim.objective:
        case str(name):
            entry = {"output": name}
        case SumOfSquares():
            entry, *others = map(_dump_curve, aim.curves)
            entry |= {"plus": others} if others else {}
        case Worst(name):
            entry = {"worst": name}
        case _:
            entry = {"function": aim.label}
    return entry | {"direction": "minimize" if aim.sign < 0 else "maximize"}


def _load_aim(entry: Mapping[str, Any]) -> Aim:
    objective: Objective
    if "sum_of_squares" in entry:
        objective = sum(map(_load_curve, entry.get("plus", ())), _load_curve(entry))
    elif "worst" in entry:
        objective = Worst(entry["worst"])
    elif "function" in entry:
        objective = AbsentFunction(entry["function"])
    else:
        objective = entry["output"]
    return {"minimize": Minimize, "maximize": Maximize}[entry["direction"]](objective)


def _dump_curve(curve: SumOfSquares) -> dict[str, Any]:
    entry = {"target": _dump_numbers(curve.target), "sigma": _dump_numbers(curve.sigma)}
    for name, places in (curve.axis or {}).items():
        entry["along" if curve.along else "beside"] = {name: _dump_numbers(tuple(places))}
    return {"sum_of_squares": curve.name} | entry


def _load_curve(entry: Mapping[str, Any]) -> SumOfSquares:
    target, sigma = _load_numbers(entry["target"]), _load_numbers(entry["sigma"])
    along, beside = entry.get("along"), entry.get("beside")
    return SumOfSquares(entry["sum_of_squares"], target, sigma, along=along, _beside=beside)


def _dump_limit(limit: Limit) -> dict[str, Any]:
    for word, kind in _LIMITS.items():
        if isinstance(limit, kind):
            return {word: list(map(_dump_numbers, limit.settings.values()))}
    return {"between": limit.bounds}


def _load_limit(entry: Mapping[str, Any]) -> Limit:
    ((word, arguments),) = entry.items()
    limit: Limit = _LIMITS[word](*map(_load_numbers, arguments))
    return limit


def _dump_numbers(numbers: Any) -> Any:
    """A gap is `null`, since NaN would make a goal differ from itself."""
    if not isinstance(numbers, tuple):
        return numbers
    entries = [number if number == number else None for number in numbers]
    if isinstance(numbers, LabelledNumbers):
        return {"numbers": entries, "labels": numbers.labels}
    return entries


def _load_numbers(entry: Any) -> Any:
    if isinstance(entry, dict):
        return LabelledNumbers.of(entry["numbers"], tuple(entry["labels"]))
    return entry
