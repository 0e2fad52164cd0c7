"""How a run stands, in words and as JSON: its trials' fates and times, and why some fail."""

import time
from collections.abc import Sequence
from typing import Any

import attrs

from ecp.cli.show import timestamp
from ecp.cli.text import counted
from ecp.fates import count_fates, failures_by_cause, reason_of
from ecp.programs.causes import gist
from ecp.result import Result, State
from ecp.timing import Timing, seconds_of, show_seconds
from ecp.trial import Trial

MOST_IDS = 8  # in a line of text
MOST_CAUSES = 5  # of failure, in text

_PENDING: dict[State, str] = {
    "running": "running",
    "interrupted": "interrupted, and the next to run",
    "out": "out for a result",
    "queued": "queued",
}


def tally(result: Result[Any], timing: Timing) -> str:
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in count_fates(result, timing).items())
    return f"{counted(len(result.trials), 'trial')}: {kinds}" if kinds else "no trials yet"


def pending_lines(timing: Timing) -> list[str]:
    return [
        f"{_PENDING[state]}: {_listed(trials, timing.now if state in ('running', 'out') else None)}"
        for state, trials in timing.pending.items()
        if trials
    ]


def time_lines(timing: Timing) -> list[str]:
    """How long trials take, and when the run will end, as far as is known."""
    lines = []
    if (taken := timing.durations) is not None:
        usual, least, most = map(show_seconds, (taken.median, taken.shortest, taken.longest))
        lines.append(f"time: a trial takes {usual}{f' (from {least} to {most})' * (least != most)}")
    if timing.overdue:
        lines.append(f"overdue, taking far longer than any before: {_listed(timing.overdue)}")
    if timing.end is not None:
        when = _clock(timing.end, "%H:%M" if timing.end < timing.now + 12 * 3600 else "%d %b %H:%M")
        lines.append(f"end: {time_left(timing)}, until about {when}")
    return lines


def time_left(timing: Timing) -> str:
    """To no more digits than a forecast deserves. Empty if it is not known."""
    if timing.end is None:
        return ""
    left = max(timing.end - timing.now, 1.0)
    unit = next(unit for unit, below in ((1, 60), (60, 7200), (3600, left + 1)) if left < below)
    return f"{'up to ' * timing.may_end_sooner}about {show_seconds(round(left / unit) * unit)} left"


def running_line(timing: Timing) -> str:
    """What a run is doing, in one line."""
    parts = [f"running: {_listed(timing.pending['running'], timing.now)}"]
    if timing.overdue:
        parts.append(f"overdue: {_listed(timing.overdue)}")
    elif timing.durations is not None:
        parts.append(f"a trial takes {show_seconds(timing.durations.median)}")
    return "; ".join(filter(None, [*parts, time_left(timing)]))


def trial_times(trial: Trial[Any], state: State | None) -> str:
    """Of a trial that has begun."""
    line = f"time: began {_clock(trial.began, '%Y-%m-%d %H:%M:%S %z')}"
    seconds = show_seconds(seconds_of(trial, time.time()))
    if trial.ended is not None and trial.status != "cancelled":
        return f"{line}, and took {seconds}"
    return f"{line}, {seconds} ago" if state in ("running", "out") else line


def cause_of(trial: Trial[Any]) -> str:
    """Why a trial failed, in one line."""
    return gist(reason_of(trial)) or "no reason was given"


def failure_lines(result: Result[Any]) -> list[str]:
    groups = failures_by_cause(result)
    lines = [f"  {len(g):,} like trial {g[-1].id}: {cause_of(g[-1])}" for g in groups[:MOST_CAUSES]]
    if rest := sum(map(len, groups[MOST_CAUSES:])):
        lines.append(f"  {rest:,} with other causes")
    return ["failures:", *lines] if lines else []


def as_json(result: Result[Any], timing: Timing) -> dict[str, Any]:
    """The same for programs. A key is there only where it applies."""
    fields: dict[str, Any] = {
        "kinds": count_fates(result, timing),
        **{state: [trial.id for trial in trials] for state, trials in timing.pending.items()},
        "overdue": [trial.id for trial in timing.overdue],
        "seconds": timing.durations and attrs.asdict(timing.durations),
        "end": timestamp(timing.end),
        "may_end_sooner": timing.end is not None and timing.may_end_sooner,
        "failures": [
            {"cause": cause_of(group[-1]), "ids": [trial.id for trial in group]}
            for group in failures_by_cause(result)
        ],
    }
    return {key: entry for key, entry in fields.items() if entry}


def _listed(trials: Sequence[Trial[Any]], now: float | None = None) -> str:
    """Their ids, and given the time, for how long each has been under way."""
    items = [
        f"{trial.id}" if None in (now, trial.began) else f"{trial.id} ({_age(trial, now)})"
        for trial in trials[:MOST_IDS]
    ]
    more = len(trials) - MOST_IDS
    return f"trial{'s' * (len(trials) > 1)} {', '.join(items)}{f' and {more:,} more' * (more > 0)}"


def _age(trial: Trial[Any], now: float | None) -> str:
    return show_seconds(max(round(seconds_of(trial, now or 0.0)), 1))


def _clock(seconds: float | None, form: str) -> str:
    return time.strftime(form, time.localtime(seconds))
