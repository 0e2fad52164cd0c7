"""The objective and the constraints, as a study file words them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ecp.checks import describe
from ecp.cli.datafile import NUMBERS, read_fit, read_numbers
from ecp.cli.text import blaming
from ecp.cli.tomltext import LIST, TEXT, Keys, check_table
from ecp.errors import suggest
from ecp.goal import AtLeast, AtMost, Between, Equal, Goal, Limit, Maximize, Minimize, SumOfSquares
from ecp.goal.objectives import Aim, Objective, Worst

_AIMS = {"minimize": Minimize, "maximize": Maximize}
LIMIT: Keys = {
    **dict.fromkeys(["at_least", "at_most", "equal", "within"], NUMBERS),
    "between": LIST,
}


def take_goal(table: dict[str, Any], folder: Path, redirect: Callable[[str], str]) -> Goal:
    """Remove the goal's keys from a study's table. Files of numbers lie in `folder`."""
    direction, entries = table.pop("direction", None), table.pop("objective", None)
    limits = {}
    for name, entry in table.pop("constraints", {}).items():
        with blaming(f"the constraint {name!r}"):
            if not isinstance(entry, dict):
                example = f"it must look like {{ at_least = 40 }}, not {describe(entry)}."
                raise ValueError(f"{example} {redirect(name)}".rstrip())
            limits[name] = read_limit(name, entry, folder)
    noisy = table.pop("noisy", False)
    if entries is None:
        if limits:
            raise ValueError('[constraints] need an objective, such as objective = "mass".')
        if direction is None:
            raise ValueError("direction is missing. `ecp init` writes an example.")
        return Goal.of(direction, noisy=noisy)

    entries = entries if isinstance(entries, list) else [entries]
    directions = direction if isinstance(direction, list) else [direction] * len(entries)
    if len(directions) != len(entries):
        raise ValueError("direction is a list, so it needs one entry for each objective.")
    with blaming("objective"):
        aims = [_aim(*pair, folder) for pair in zip(entries, directions, strict=True)]
    return Goal.of(direction if isinstance(direction, str) else "minimize", aims, limits, noisy)


def _aim(entry: Any, direction: Any, folder: Path) -> Aim:
    if isinstance(entry, dict) and len(entry) == 1 and entry.keys() <= _AIMS.keys():
        ((direction, entry),) = entry.items()
    objective = _objective(entry, folder)
    if direction is None and isinstance(objective, SumOfSquares):
        direction = "minimize"
    if direction is None:
        raise ValueError('direction is missing. Add it, or write { minimize = "name" }.')
    if direction not in tuple(_AIMS):
        raise ValueError(f"there is no direction {direction!r}. {suggest(direction, _AIMS)}")
    return _AIMS[direction](objective)


def _objective(entry: Any, folder: Path) -> Objective:
    match entry:
        case str():
            return entry
        case {"sum_of_squares": _}:
            return read_fit(entry, folder)
        case {"worst": name}:
            check_table(entry, {"worst": TEXT}, "")
            return Worst(name)
    raise ValueError(
        'write an output\'s name, { sum_of_squares = "name" } or { worst = "name" }, or one of '
        f"these within {{ minimize = ... }} or {{ maximize = ... }}, not {describe(entry)}."
    )


def read_limit(name: str, entry: dict[str, Any], folder: Path) -> Limit:
    check_table(entry, LIMIT, "")
    ends = [read_numbers(end, name, folder) for end in entry.get("between", ())]
    given = {key: read_numbers(entry[key], name, folder) for key in entry if key != "between"}
    match sorted(entry):
        case ["at_least"]:
            return AtLeast(given["at_least"])
        case ["at_most"]:
            return AtMost(given["at_most"])
        case ["at_least", "at_most"]:
            return Between(given["at_least"], given["at_most"])
        case ["between"] if len(ends) == 2:
            return Between(*ends)
        case ["equal"] | ["equal", "within"]:
            return Equal(given["equal"], given.get("within", 0.0))
    raise ValueError("give it at_least, at_most, between = [low, high], or equal with within.")
