"""How long trials take, which are under way, and about when the run will end."""

import time
from collections.abc import Iterator

from ecp.report.markup import show_time, some_ids, table
from ecp.report.subject import Subject
from ecp.result import State, costs_of
from ecp.timing import Durations, seconds_of, show_seconds

MOST_RUNNING = 16
"""Rows for running trials. The table of trials has them all."""

_WAITING: dict[State, str] = {
    "interrupted": "Interrupted, and handed out again when the run is resumed",
    "out": "Handed out, and waiting for a result",
    "queued": "Queued for the next run or ask",
}


def pace(subject: Subject) -> Iterator[str]:
    timing = subject.timing
    if not (timing.durations or timing.end or any(timing.pending.values())):
        return
    yield "<p>"
    if timing.durations:
        yield _usual(timing.durations, costs_of(subject.result).noun)
    if timing.end is not None and subject.budget is not None:
        # A time of day, since a page may be read long after it was written.
        clock = time.strftime("%H:%M %Z on %d %b", time.localtime(round(timing.end / 60) * 60))
        yield f"At this pace, the run ends at about {clock}{', or sooner' * timing.may_end_sooner}."
    yield "</p>"
    if timing.pending["running"]:
        yield from _running(subject)
    for state, words in _WAITING.items():
        if ids := [trial.id for trial in timing.pending[state]]:
            yield f"<p>{words}: trial{'s' * (len(ids) > 1)} {some_ids(ids)}.</p>"


def _usual(durations: Durations, noun: str) -> str:
    median, shortest, longest = map(
        show_seconds, (durations.median, durations.shortest, durations.longest)
    )
    if shortest == longest:
        return f"A {noun} takes {median}."
    return f"A {noun} takes about {median}: {durations.count:,} took from {shortest} to {longest}."


def _running(subject: Subject) -> Iterator[str]:
    """The oldest first, since those are the ones that may hang."""
    timing, costs = subject.timing, costs_of(subject.result)
    running, overdue = timing.pending["running"], {trial.id for trial in timing.overdue}
    rows = []
    for trial in sorted(running, key=lambda trial: trial.began or 0)[:MOST_RUNNING]:
        taken = "" if trial.began is None else show_seconds(seconds_of(trial, timing.now))
        taken += ", far longer than any before" * (trial.id in overdue)
        rows.append([f"{trial.id} ({r})" if (r := costs.remark(trial)) else trial.id, taken])
    yield f"<p>Running, as of {show_time(timing.now)}:</p>{table(['trial', 'time so far'], rows)}"
    if len(running) > len(rows):
        yield f"<p>The table of trials has {len(running) - len(rows):,} more.</p>"
