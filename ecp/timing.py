"""What a run is doing now, how long its trials take, and about when it will end.

The end follows from the pace of the runs that are alive: how many trials each keeps in flight,
what those take, and how long a worker idles between two. So a pause between runs counts for
nothing. Failed trials count like the others, since they use the budget too.
"""

import heapq
import itertools
import math
import statistics
import time
from collections.abc import Iterable, Sequence
from typing import Any, get_args

import attrs

from ecp.costs import Costs
from ecp.result import Result, State, costs_of, origin_of
from ecp.trial import EVALUATED, Trial

FEWEST = 3  # timed trials to foretell an end from: fewer say it sooner, and more often wrongly
RECENT = 50  # trials that set the pace: more steady it, and fewer follow a change sooner
OVERDUE = 3  # times the longest trial, after which a running one may be hanging
FARTHEST = 365 * 86400  # seconds: a budget that lasts longer is not meant to be spent
SOONEST_OVERDUE = 3.0  # seconds: a busy machine can hold any trial up for less


@attrs.frozen
class Durations:
    """The seconds that `count` trials took."""

    count: int
    median: float
    shortest: float
    longest: float


@attrs.frozen
class Timing:
    """A study at one moment. Times are as `time.time()` gives them.

    Attributes:
        now: That moment.
        pending: The pending trials in each state, by id. Every state has an entry.
        durations: Of the complete trials at the full level, if any has times.
        overdue: The running trials that have taken far longer than any before.
        end: About when the run will end. `None` if no run is alive, too few trials have times,
            one is overdue, or it is over a year away.
        may_end_sooner: Whether patience, a target or the end of a finite space may come first.
    """

    now: float
    pending: dict[State, list[Trial[Any]]]
    durations: Durations | None
    overdue: list[Trial[Any]]
    end: float | None
    may_end_sooner: bool


def timing_of(result: Result[Any], budget: int, now: float | None = None) -> Timing:
    """Of a result that knows who is at work: from `read_study`, or from `watched_result`."""
    now = time.time() if now is None else now
    origin, costs = origin_of(result), costs_of(result)
    pending: dict[State, list[Trial[Any]]] = {state: [] for state in get_args(State)}
    for trial in result.trials:
        if trial.id in origin.presence.states:
            pending[origin.presence.states[trial.id]].append(trial)
    timed = [t for t in result.trials if t.status in EVALUATED and t.ended is not None]
    # A lab's days say nothing of a simulator's seconds.
    by_runs = [trial for trial in timed if trial.id not in origin.presence.detached]
    complete = [t for t in by_runs or timed if t.status == "complete" and costs.is_full(t)]
    overdue = _overdue(pending["running"], by_runs, costs, now)
    end = None if overdue else _end(result, budget, pending, by_runs, now)
    size = math.inf if origin.space is None or result.goal.noisy else origin.space.domain.size
    sooner = origin.patience is not None or origin.target is not None or size < budget
    return Timing(now, pending, _durations(complete), overdue, end, sooner)


def seconds_of(trial: Trial[Any], now: float = 0.0) -> float:
    """How long a trial took, or a pending one has taken by `now`. Without times, it is 0."""
    if trial.began is None:
        return 0.0
    return max((now if trial.ended is None else trial.ended) - trial.began, 0.0)


def show_seconds(seconds: float) -> str:
    """A length of time, in at most two units.

    >>> [show_seconds(s) for s in (0.0421, 2.46, 59.7, 200, 3590, 7500, 200_000)]
    ['0.042 s', '2.5 s', '1 min', '3 min 20 s', '1 h', '2 h 5 min', '2 d 8 h']
    """
    if seconds < 59.5:
        return f"{seconds:.2g} s" if seconds >= 0.001 else "under 0.001 s"
    if (whole := round(seconds)) < 600:
        parts = zip(divmod(whole, 60), ("min", "s"), strict=True)
    elif (whole := round(seconds / 60)) < 24 * 60:
        parts = zip(divmod(whole, 60), ("h", "min"), strict=True)
    else:
        parts = zip(divmod(round(seconds / 3600), 24), ("d", "h"), strict=True)
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count)


def _durations(trials: Sequence[Trial[Any]]) -> Durations | None:
    if not (seconds := sorted(map(seconds_of, trials))):
        return None
    return Durations(len(seconds), statistics.median(seconds), seconds[0], seconds[-1])


def _overdue(
    running: list[Trial[Any]], timed: list[Trial[Any]], costs: Costs, now: float
) -> list[Trial[Any]]:
    """Judged by the trials of the same level. Quick failures alone are no measure."""
    limits = {}
    for level in set(map(costs.level, running)):
        peers = [peer for peer in timed if costs.level(peer) == level]
        if sum(peer.status == "complete" for peer in peers) >= FEWEST:
            limits[level] = max(OVERDUE * max(map(seconds_of, peers)), SOONEST_OVERDUE)
    return [t for t in running if seconds_of(t, now) > limits.get(costs.level(t), math.inf)]


def _end(
    result: Result[Any],
    budget: int,
    pending: dict[State, list[Trial[Any]]],
    timed: list[Trial[Any]],
    now: float,
) -> float | None:
    origin, costs, running = origin_of(result), costs_of(result), pending["running"]
    known = {t.id: t for t in (*timed, *running) if t.began is not None}
    runs = [[known[n] for n in ids if n in known] for ids in origin.presence.runs]
    if not (runs := [*filter(None, runs)]) or (each := _seconds_each(timed, runs, costs)) is None:
        return None
    workers = [_most_at_once(run[-RECENT - len(running) :], now) for run in runs]
    idle = statistics.fmean(map(_idle, runs, workers, itertools.repeat(now)))
    left = float(budget - costs.spent - costs.of([*running, *pending["out"]]))
    if result.reason not in ("running", "budget"):
        left = 0
    if left < 1 and not running:
        return None
    free = [max(each * float(costs.of([t])) - seconds_of(t, now), 0.0) for t in running]
    free += [0.0] * (sum(workers) - len(free))
    recent = timed[-RECENT:]
    turn = each + idle * len(recent) / float(costs.of(recent))
    end = now + _makespan(free, max(math.floor(left), 0), turn)
    if origin.max_time is not None:
        latest_start = max(min(trial.began or now for trial in run) for run in runs)
        end = min(end, max(latest_start + origin.max_time + each, now + max(free)))
    return end if end < now + FARTHEST else None


def _seconds_each(
    timed: list[Trial[Any]], runs: list[list[Trial[Any]]], costs: Costs
) -> float | None:
    """For a full evaluation's worth. Earlier runs, perhaps on other machines, only stand in."""
    ours = [trial for run in runs for trial in run if trial.ended is not None]
    for trials in (ours, timed):
        # Declared costs are rough, and a crash may be quick: neither says what a real trial takes.
        is_telling = any(t.status == "complete" and costs.is_full(t) for t in trials)
        if len(trials) >= FEWEST and is_telling:
            recent = sorted(trials, key=lambda trial: trial.id)[-RECENT:]
            return sum(map(seconds_of, recent)) / float(costs.of(recent))
    return None


def _spans(trials: Iterable[Trial[Any]], now: float) -> list[tuple[float, float]]:
    return sorted((t.began, t.began + seconds_of(t, now)) for t in trials if t.began is not None)


def _most_at_once(run: list[Trial[Any]], now: float) -> int:
    """How many workers a run has."""
    ends: list[float] = []
    for began, ended in _spans(run, now):
        if ends and ends[0] <= began:
            heapq.heappop(ends)
        heapq.heappush(ends, ended)
    return len(ends)


def _idle(run: list[Trial[Any]], workers: int, now: float) -> float:
    """The usual seconds from the end of one trial to the beginning of its worker's next."""
    spans = _spans(run, now)
    ends = sorted(ended for _, ended in spans)
    gaps = [
        max(began - ended, 0.0) for (began, _), ended in zip(spans[workers:], ends, strict=False)
    ]
    return statistics.median(gaps[-RECENT:] or [0.0])


def _makespan(free: list[float], count: int, each: float) -> float:
    """When the last of `count` trials ends, on workers that are `free` after so many seconds."""
    rounds, rest = divmod(count, len(free))
    ends = sorted(seconds + rounds * each for seconds in free)
    return max(ends[-1], ends[rest - 1] + each if rest else 0.0)
