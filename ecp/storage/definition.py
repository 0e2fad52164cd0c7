"""What makes a study the same study: its space, and what its results are."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ecp.storage.goals import PLAIN
from ecp.storage.placement import by_name

UNREVISED: dict[str, Any] = {"revisions": [], "assumed": {}, "fixed": {}}
"""The fields of a definition that revisions fill in."""

_MOST_SHOWN = 10  # differences, or options of a parameter


class AnotherStudy(ValueError):
    """The file holds another study than the caller describes.

    Attributes:
        changes: The first few differences, as indented lines.
        is_related: Whether the two have a parameter in common, so that a revision makes sense.
    """

    changes = ""
    is_related = True


def check_same_study(path: Path, saved: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """Refuse to mix results that do not belong together, and show the difference."""
    if not (lines := differences(saved, given)):
        return
    changes = "\n".join(f"  {line}" for line in _first_few(lines))
    error = AnotherStudy(
        f"{path} holds another study:\n{changes}"
        "\nUndo the change, or go on in one of two ways:"
        "\n  revise the study, which keeps every trial: pass revise=True, or run `ecp revise`"
        f"\n  start afresh: move {path.name} away, or give the study another name"
        "\nTo carry results into a fresh study, use ecp export and ecp import, or "
        "add(x, value) for the trials from ecp.read_study."
    )
    error.changes = changes
    error.is_related = bool(by_name(saved["space"]).keys() & by_name(given["space"]).keys())
    raise error


def differences(saved: Mapping[str, Any], given: Mapping[str, Any]) -> list[str]:
    """What takes a revision to change, a line for each.

    Outputs can be scored by any goal. A plain number cannot, and may have been given its sign to
    suit the direction.
    """
    there, here = by_name(saved["space"]), by_name(given["space"])
    lines = [
        f"{_name(name)}: {_change(there.get(name), here.get(name))}"
        for name in there | here
        if _json(there.get(name)) != _json(here.get(name))
    ]
    if isinstance(saved["space"], dict) != isinstance(given["space"], dict):
        forms = ("named parameters", "a box")[:: 1 if isinstance(saved["space"], dict) else -1]
        lines.insert(0, "space: {}, now {}".format(*forms))
    before, now = (side.get("goal", PLAIN)["objectives"] for side in (saved, given))
    if not before and not now and saved["direction"] != given["direction"]:
        lines.insert(0, f"direction: {saved['direction']}, now {given['direction']}")
    if bool(before) != bool(now):
        lines.insert(
            0,
            f"objective: {_results(before)}, now {_results(now)}, "
            "for which the earlier results would not count",
        )
    return lines


def _results(objectives: list[dict[str, Any]]) -> str:
    names = [repr(next(iter(entry.values()))) for entry in objectives]
    return f"{' and '.join(names)} of the outputs" if names else "a plain number"


def _change(before: Any, now: Any) -> str:
    if before is None:
        return f"new, {_dimension(now)}"
    if now is None:
        return f"{_dimension(before)}, now dropped"
    if max(len(_options(before)), len(_options(now))) <= _MOST_SHOWN:
        return f"{_dimension(before)}, now {_dimension(now)}"
    # The change may lie in the part of a long list that is not shown.
    old, new = dict.fromkeys(_options(before)), dict.fromkeys(_options(now))
    moves = {
        "with": [option for option in new if option not in old],
        "without": [option for option in old if option not in new],
    }
    said = [f"{word} {', '.join(_first_few(some))}" for word, some in moves.items() if some]
    how = " and ".join(said) or "in another order" * (list(old) != list(new))
    return f"{_dimension(before)}, now {_dimension(now)}{f' ({how})' * bool(how and old and new)}"


def _dimension(entry: Any) -> str:
    """An entry of a stored space, in words."""
    if not isinstance(entry, dict):
        entry = dict(zip(("low", "high"), entry, strict=True))
    options = _options(entry)
    listed = ", ".join(options) if len(options) <= _MOST_SHOWN else f"{len(options):,} values"
    if "fidelities" in entry:
        text = f"the levels {listed} at costs {', '.join(map(_number, entry['cost']))}"
    elif "choices" in entry:
        text = f"one of {listed}{' in order' * entry.get('ordered', False)}"
    else:
        text = f"{_number(entry['low'])} to {_number(entry['high'])}"
        text += " in whole numbers" * entry.get("integer", False)
        text += f" by {_number(entry['step'])}" if "step" in entry else ""
        text += " on a log scale" * entry.get("log", False)
    conditions = [
        f"{_name(parent)} is {' or '.join(map(_json, values))}"
        for parent, values in entry.get("when", {}).items()
    ]
    return f"{text} when {' and '.join(conditions)}" if conditions else text


def _options(entry: Any) -> list[str]:
    if not isinstance(entry, dict):
        return []
    return [*map(_json, entry.get("choices") or entry.get("fidelities", ()))]


def _first_few(items: list[str]) -> list[str]:
    more = len(items) - _MOST_SHOWN
    return items[:_MOST_SHOWN] + [f"and {more:,} more"] * (more > 0)


def _name(name: str) -> str:
    return name if name.isprintable() else repr(name)


def _number(number: float) -> str:
    """With every digit, since the change may be in the last."""
    return repr(number).removesuffix(".0")


def _json(value: Any) -> str:
    """Text in which 1, 1.0 and true differ."""
    return json.dumps(value, ensure_ascii=False)
