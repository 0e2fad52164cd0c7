"""What a run found, and why it stopped."""

from typing import Any, Generic, Literal

import attrs
import numpy as np

from ecp.trial import Trial, X

Reason = Literal[
    "running",
    "budget",
    "exhausted",
    "strategy",
    "target",
    "max_time",
    "callback",
    "failing",
    "interrupted",
    "error",
]

_MESSAGES: dict[Reason, str] = {
    "running": "The run is not over.",
    "budget": "The budget is spent.",
    "exhausted": "The space is exhausted: every possible point has been tried.",
    "strategy": "A strategy's stopping rule ended the run.",
    "target": "The target was reached.",
    "max_time": "The time limit was reached.",
    "callback": "The callback ended the run.",
    "failing": "The run stopped to spare the budget, since its first trials all failed.",
    "interrupted": "The run was interrupted.",
    "error": "An error ended the run.",
}


@attrs.frozen
class Diagnostics:
    """How the search went.

    Attributes:
        failed: Evaluations that gave no value.
        candidates: Uniform candidates drawn.
        rejected: Candidates that the acceptance rule turned down.
        epsilon: The slope ε at the end.
        sources: How many trials came from each source.
        random_search: Whether every point was simply the next uniform candidate.
    """

    failed: int
    candidates: int
    rejected: int
    epsilon: float
    sources: dict[str, int]
    random_search: bool


@attrs.frozen(repr=False)
class Result(Generic[X]):
    """The outcome of a run.

    Attributes:
        best: The best trial, or `None` if no trial has a value.
        nfev: Evaluations finished, failed ones included and added ones not.
        trials: Every trial, by id.
        direction: `"minimize"` or `"maximize"`.
        reason: Why it stopped, in a word. `message` says it in a sentence.
        diagnostics: How the search went.
    """

    best: Trial[X] | None
    nfev: int
    trials: tuple[Trial[X], ...]
    direction: str
    reason: Reason
    diagnostics: Diagnostics

    # `| Any` stands for None, without making every caller check for a run with no value.
    @property
    def x(self) -> X | Any:
        """The best point, or `None` if no trial has a value."""
        return None if self.best is None else self.best.x

    @property
    def fun(self) -> float | Any:
        """The best value, or `None` if no trial has one."""
        return None if self.best is None else self.best.value

    @property
    def success(self) -> bool:
        """Whether there is a best point."""
        return self.best is not None

    @property
    def message(self) -> str:
        """Why it stopped, and anything about the run that should not go unnoticed."""
        sentences = [_MESSAGES[self.reason]]
        if self.best is None and self.diagnostics.failed:
            sentences.append("Every trial failed, so there is no best point.")
        elif self.diagnostics.random_search and self.nfev > 2:
            sentences.append("The rule rejected nothing, so this run was random search.")
        if self.best is None or self.reason == "failing":
            causes = [trial.reason for trial in self.trials if trial.reason]
            sentences += [f"The last failure: {cause}" for cause in causes[-1:]]
        return " ".join(sentences)

    def __repr__(self) -> str:
        failed = f" ({self.diagnostics.failed:,} failed)" if self.diagnostics.failed else ""
        rows: dict[str, str] = {}
        if self.best is not None:
            lowest = self.direction == "minimize"
            rows["lowest" if lowest else "highest"] = f"{self.fun:.10g} (trial {self.best.id})"
            rows["at"] = _show_point(self.x)
        rows["evaluations"] = f"{self.nfev:,}{failed}"
        if sources := self.diagnostics.sources:
            rows["chosen by"] = ", ".join(f"{name} {count:,}" for name, count in sources.items())
        rows["candidates"] = (
            f"{self.diagnostics.candidates:,} drawn, {self.diagnostics.rejected:,} rejected"
        )
        lines: list[str] = [f"{name:>13}  {text}" for name, text in rows.items()]
        return "\n".join([self.message, *(line.replace("\n", "\n" + 15 * " ") for line in lines)])


def _show_point(x: Any, most: int = 20) -> str:
    if isinstance(x, np.ndarray):
        return np.array2string(x, precision=8, separator=", ", threshold=most, max_line_width=80)
    lines = [
        f"{name} = {value:.8g}" if isinstance(value, float) else f"{name} = {value!r}"
        for name, value in list(x.items())[:most]
    ]
    return "\n".join(lines + [f"and {len(x) - most:,} more"] * (len(x) > most))
