"""What `ecp run` prints as it goes: a line for each trial, and between them, what is running."""

import contextlib
import math
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ecp.cli import overview
from ecp.optimizer import Optimizer
from ecp.optimizer.calls import watched_result
from ecp.result import Result, costs_of, with_origin
from ecp.run.plan import Plan
from ecp.run.progress import standing
from ecp.timing import Timing, seconds_of, show_seconds, timing_of
from ecp.trial import Trial

TICK = 1.0  # seconds between looks at the study, each of which takes time from the search
# The seconds of silence after which a log gets a line. They double each time, so that the first
# slow trial is heard of soon, and a run of days does not fill the log.
FIRST_SILENCE, LONGEST_SILENCE = 5.0, 1800.0
WORTH_SAYING = 5.0  # seconds left: a run that is nearly over needs no forecast


class Live:
    """On a terminal, the line of running trials is rewritten in place. A log keeps each."""

    def __init__(self, optimizer: Optimizer[Any], plan: Plan) -> None:
        self._optimizer, self._plan = optimizer, plan
        self._in_place = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._silence = TICK if self._in_place else FIRST_SILENCE
        self._said = time.monotonic()
        self._shown = 0  # the width of the line that is to be rewritten
        self._lock = threading.Lock()
        self._looked, self._timing = -math.inf, self._look()[1]

    @contextlib.contextmanager
    def ticking(self) -> Iterator[None]:
        """Break long silences for the length of the block."""
        over = threading.Event()
        ticker = threading.Thread(target=self._tick, args=(over,), daemon=True)
        ticker.start()
        try:
            yield
        finally:
            over.set()
            ticker.join()
            with contextlib.suppress(OSError):
                self._rewrite("")

    def report(self, trial: Trial[Any]) -> None:
        """Print a finished trial."""
        if time.monotonic() < self._looked + TICK:
            result = self._optimizer.result()
        else:
            result, self._timing = self._look()
            self._looked = time.monotonic()
        times = [show_seconds(seconds_of(trial))] * (trial.began is not None)
        if (self._timing.end or 0.0) > time.time() + WORTH_SAYING:
            times.append(overview.time_left(attrs.evolve(self._timing, now=time.time())))
        line = _describe(trial, result, self._optimizer.budget)
        self._say(f"{line}  [{', '.join(times)}]" if times else line)

    def _look(self) -> tuple[Result[Any], Timing]:
        result = watched_result(self._optimizer)
        result = with_origin(result, target=self._plan.target, max_time=self._plan.max_time)
        return result, timing_of(result, self._optimizer.budget)

    def _tick(self, over: threading.Event) -> None:
        while not over.wait(TICK):
            if time.monotonic() < (said := self._said) + self._silence:
                continue
            with contextlib.suppress(OSError):  # of the study or the output: the run will say so
                timing = self._look()[1]
                if timing.pending["running"] and said == self._said:
                    self._show_running(overview.running_line(timing))

    def _show_running(self, line: str) -> None:
        if self._in_place:
            self._rewrite(line[: shutil.get_terminal_size().columns - 1])
        else:
            self._say(line)
            self._silence = min(2 * self._silence, LONGEST_SILENCE)

    def _say(self, line: str) -> None:
        self._rewrite("", then=f"{line}\n")
        self._said = time.monotonic()

    def _rewrite(self, line: str, then: str = "") -> None:
        """With spaces, since not every console knows the code that clears a line."""
        with self._lock:
            blank = f"\r{' ' * self._shown}\r" if self._shown else ""
            print(blank + line + then, end="", flush=True)
            self._shown = len(line)


def _describe(trial: Trial[Any], result: Result[Any], budget: int) -> str:
    costs, width = costs_of(result), len(str(budget))
    spent = f"{float(costs.spent):{width + 3}.2f}" if costs.has_levels else f"{result.nfev:{width}}"
    line, remark = f"[{spent}/{budget}] trial {trial.id:<4}", costs.remark(trial)
    if trial.value is None:
        return f"{line} failed{f' ({remark})' * bool(remark)}: {overview.cause_of(trial)}"
    line += "".join(f" {value:<13.6g}" for value in np.atleast_1d(trial.value))
    if remark:
        return f"{line} ({remark})"
    line += f" {standing(result).replace('=', ' ')}"
    if any(leader.id == trial.id for leader in ([result.best] if result.best else result.front)):
        return f"{line}  (new)"
    return f"{line}  (breaks {', '.join(trial.violations)})" if trial.violations else line
