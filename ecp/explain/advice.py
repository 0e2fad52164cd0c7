"""The findings that deserve a line wherever a result is shown."""

import contextlib
from typing import Any

from ecp.explain.explanation import answer
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Record
from ecp.result import Result

_MOST = 2
_MOST_NUMBERS = 5000  # in a trial's outputs, for a model to be quick enough for printing


def findings(result: Result[Any]) -> list[str]:
    """First what calls for action, and then, if there is room, that the search is done."""
    # A result must print whatever happens, and a model calls the user's own objective function.
    with contextlib.suppress(Exception):
        local = Neighbourhood(Record(result, most_numbers=_MOST_NUMBERS))
        progress, *restraints = (answer(n, local) for n in ("improving", "on_bounds", "binding"))
        urgent = [
            finding for finding in (progress, *restraints) if finding.value or _in_part(finding)
        ]
        calm = [progress] * (progress.value is False)
        return [finding.brief or finding.text for finding in (*urgent, *calm)][:_MOST]
    return []


def _in_part(finding: Finding[Any]) -> bool:
    """Whether some of the answer is sure, though the whole is withheld."""
    return finding.value is None and bool(finding.brief)
