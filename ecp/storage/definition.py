"""What makes a study the same study: its space and its direction."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_MOST_SHOWN = 10


def check_same_study(path: Path, saved: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """Refuse to mix results from another space or direction, and show the difference."""
    there, here = _terms(saved), _terms(given)
    lines = [
        f"  {name}: {there.get(name, 'absent')} in the file, {here.get(name, 'absent')} now"
        for name in there | here
        if there.get(name) != here.get(name)
    ]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"  and {len(lines) - _MOST_SHOWN:,} more"]
    if lines:
        raise ValueError(
            "\n".join([f"{path} holds another study:", *lines])
            + "\nUndo the change, or start a study under another name and carry the results over:"
            f"\n  in the shell: ecp export {path.name} > old.csv, then ecp import NEW.toml old.csv"
            f"\n  in Python: add(trial.x, trial.value) for each complete trial in "
            f"ecp.read_study({path.name!r}).result.trials"
        )


def _terms(definition: Mapping[str, Any]) -> dict[str, str]:
    """Each term as JSON text, in which 1, 1.0 and true differ."""
    space = definition["space"]
    entries = space.items() if isinstance(space, dict) else enumerate(space)
    return {"direction": definition["direction"]} | {
        f"dimension {name!r}": json.dumps(entry, ensure_ascii=False) for name, entry in entries
    }
