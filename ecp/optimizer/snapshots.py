"""The search's state in a study file, and when it may be taken up again."""

import hashlib
import json
import re
import warnings
from typing import Any

from ecp.optimizer.lifecycle import Setup
from ecp.search import Search
from ecp.storage.codec import dump_state, load_state
from ecp.storage.database import FORMAT
from ecp.storage.goals import PLAIN, dump_goal
from ecp.strategies.shared.part import Part
from ecp.version import __version__

# The release in which the state of the paper's strategies got its layout. It is kept, so that
# they ask the same points after an upgrade. That of "auto"'s parts is free to change.
_STEADY_SINCE = "0.1.0"


class Snapshots:
    """Writes and reads the state of searches that have one setup."""

    def __init__(self, setup: Setup[Any]) -> None:
        steady = not any(isinstance(strategy, Part) for strategy in setup.strategies)
        release = _STEADY_SINCE if steady else f"{__version__}, format {FORMAT}"
        strategies = re.sub(" at 0x[0-9a-fA-F]+", "", repr(setup.strategies))
        goal = dump_goal(setup.goal)
        plain = goal["goal"] == PLAIN
        # All that must be equal for a snapshot to mean the same here as where it was taken.
        self._marks: dict[str, Any] = {
            "signature": [release, strategies, _digest(ascii(list(setup.space.dimensions)))],
            "goal": goal["direction"] if plain else _digest(json.dumps(goal)),
        }
        if setup.tolerance and not steady:  # a descent that it has ended may have to go on
            self._marks["signature"].append(setup.tolerance)

    def dump(self, search: Search) -> str:
        try:
            return dump_state(self._marks | {"search": search.snapshot()})
        except (TypeError, ValueError) as error:
            # A result must reach the disk, whatever a strategy has put in its notes.
            warnings.warn(
                f"A strategy's state cannot be saved, since {error}. A reopened study will go on "
                "with other points. Keep to numbers, strings, lists, dicts and NumPy arrays.",
                stacklevel=1,
            )
            return "null"

    def load(self, text: str) -> Any:
        """What `Search.restore` takes, or `None` if the snapshot is of no use here."""
        try:
            snapshot = load_state(text)
            fits = all(snapshot[name] == mark for name, mark in self._marks.items())
            return snapshot["search"] if fits else None
        except (TypeError, ValueError, LookupError):
            return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
