"""What has become of each trial, and why some failed, as the shell and the report both say it."""

import re
from collections import Counter, defaultdict
from typing import Any, get_args

from ecp.result import Result, State, costs_of
from ecp.timing import Timing
from ecp.trial import EVALUATED, Trial

FATES = (
    *("complete", "infeasible", "coarse", "failed", "outside"),
    *(*get_args(State), "pending"),
    *("cancelled", "retracted", "retried"),
)
TELLING = 2000  # characters of a reason's line that can tell it from another

_PARTICULARS = re.compile(
    r"""
    (?P<telling> \b(?:code|status|signal|errno|error)[ ]-?\d+\b(?![.]\d) | '[^'\s/\\]{1,60}' )
    | \(in[ ].*\)$                                   # a program's folder
    | (?<![\w.])(?:[a-z]:)?[/\\][^\s'":,]+           # a path
    | \b0x[0-9a-f]+ | \b(?=[a-f]*\d)[0-9a-f-]{8,}\b  # an address, a hash
    | (?<![^\W_])(?<![.])[-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d+)?
    """,
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)


def fates_of(result: Result[Any], timing: Timing) -> list[str]:
    """For each trial, one of `FATES`."""
    costs = costs_of(result)
    states = {trial.id: state for state, trials in timing.pending.items() for trial in trials}

    def fate(trial: Trial[Any]) -> str:
        if trial.status not in EVALUATED:
            return states.get(trial.id, trial.status)
        if trial.outside or trial.status == "failed":
            return "outside" if trial.outside else "failed"
        if not costs.is_full(trial):
            return "coarse"
        return "infeasible" if trial.violations else "complete"

    return [*map(fate, result.trials)]


def count_fates(result: Result[Any], timing: Timing) -> dict[str, int]:
    """The counts add up to all the trials. Under constraints, a complete one is "feasible"."""
    counts = Counter(fates_of(result, timing))
    names = {"complete": "feasible"} if result.goal.constraints else {}
    return {names.get(fate, fate): counts[fate] for fate in FATES if counts[fate]}


def failures_by_cause(result: Result[Any]) -> list[list[Trial[Any]]]:
    """The failed trials in groups, the largest first."""
    groups: dict[str, list[Trial[Any]]] = defaultdict(list)
    for trial in result.trials:
        if trial.status == "failed" and not trial.outside:
            groups[in_general(reason_of(trial))].append(trial)
    return sorted(groups.values(), key=len, reverse=True)


def reason_of(trial: Trial[Any]) -> str:
    """Why an output could not be read says more than that it is missing."""
    unread = trial.info.get("unread") if isinstance(trial.info, dict) else None
    return str(unread or trial.reason)


def in_general(reason: str) -> str:
    """A reason without what differs from trial to trial: numbers, folders, the middle of a log.

    Exit codes and quoted names stay, since they tell causes apart.
    """
    lines = reason.strip().splitlines() or [""]
    ends = "\n".join(line.strip()[:TELLING] for line in (lines[0], lines[-1]))
    return " ".join(_PARTICULARS.sub(lambda found: found["telling"] or "#", ends).split())
