"""What makes a study the same study: its space, and what its results are."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ecp.storage.goals import PLAIN

UNREVISED: dict[str, Any] = {"revisions": [], "assumed": {}, "fixed": {}}
"""The fields of a definition that revisions fill in."""

_MOST_SHOWN = 10


def check_same_study(path: Path, saved: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """Refuse to mix results that do not belong together, and show the difference."""
    lines = differences(saved, given)
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN:,} more"]
    if lines:
        raise ValueError(
            "\n  ".join([f"{path} holds another study:", *lines])
            + "\nUndo the change, or go on in one of two ways:"
            "\n  revise the study, which keeps every trial: pass revise=True, or run `ecp revise`"
            f"\n  start afresh: move {path.name} away, or give the study another name"
            "\nTo carry results into a fresh study, use ecp export and ecp import, or "
            "add(x, value) for the trials from ecp.read_study."
        )


def differences(saved: Mapping[str, Any], given: Mapping[str, Any]) -> list[str]:
    """What takes a revision to change, a line for each.

    Outputs can be scored by any goal. A plain number cannot, and may have been given its sign to
    suit the direction.
    """
    there, here = _terms(saved["space"]), _terms(given["space"])
    lines = [
        f"{name}: {there.get(name, 'absent')} in the file, {here.get(name, 'absent')} now"
        for name in there | here
        if there.get(name) != here.get(name)
    ]
    before, now = (side.get("goal", PLAIN)["objectives"] for side in (saved, given))
    if not before and not now and saved["direction"] != given["direction"]:
        lines.insert(0, f"direction: {saved['direction']} in the file, {given['direction']} now")
    if bool(before) != bool(now):
        lines.insert(
            0,
            f"objective: {_results(before)} in the file, {_results(now)} now, "
            "for which the earlier results would not count",
        )
    return lines


def _results(objectives: list[dict[str, Any]]) -> str:
    names = [repr(next(iter(entry.values()))) for entry in objectives]
    return f"{' and '.join(names)} of the outputs" if names else "a plain number"


def _terms(space: Any) -> dict[str, str]:
    """Each dimension as JSON text, in which 1, 1.0 and true differ."""
    entries = space.items() if isinstance(space, dict) else enumerate(space)
    return {f"dimension {name!r}": json.dumps(entry, ensure_ascii=False) for name, entry in entries}
