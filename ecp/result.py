"""What a run found, and why it stopped."""

import copy
import itertools
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Literal

import attrs
import numpy as np

from ecp.costs import Costs, show_cost
from ecp.goal import Goal
from ecp.space import Space
from ecp.trial import EVALUATED, Trial, X

Reason = Literal[
    "running",
    "budget",
    "exhausted",
    "strategy",
    "target",
    "converged",
    "max_time",
    "callback",
    "failing",
    "interrupted",
    "error",
]

State = Literal["running", "interrupted", "out", "queued"]
"""A pending trial's process is alive or gone, or someone has it, or it awaits the next `ask`."""

_MESSAGES: dict[Reason, str] = {
    "running": "The run is not over.",
    "budget": "The budget is spent.",
    "exhausted": "The space is exhausted: every possible point has been tried.",
    "strategy": "A strategy's stopping rule ended the run.",
    "target": "The target was reached.",
    "converged": "The search has converged.",
    "max_time": "The time limit was reached.",
    "callback": "The callback ended the run.",
    "failing": "The run stopped to spare the budget, since one trial after another failed.",
    "interrupted": "The run was interrupted.",
    "error": "An error ended the run.",
}

_TRY_AUTO = (
    ', since none was chosen. strategies="auto" usually finds better values in fewer trials.'
)
_WIDTH = 80  # of the sentences in a printed result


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
        noise_seen: Whether the search found that one point gives differing results.
    """

    failed: int
    candidates: int
    rejected: int
    epsilon: float
    sources: dict[str, int]
    random_search: bool
    noise_seen: bool = False


@attrs.frozen(eq=False)
class Estimate:
    """What a noisy study's trials say of the best trial's point.

    For a front, whose trials hold their own estimates, it has only the errors: a tuple for each.

    Attributes:
        value: The objective without its noise.
        error: The standard error of `value`. It is infinite until the trials show the noise.
        outputs: The outputs, with those that the goal uses freed of their noise.
    """

    value: float | Any
    error: float | Any
    outputs: dict[str, Any] | None


@attrs.frozen(eq=False)
class Screens:
    """The functions of `feasible`. A pickled result leaves them behind, so that any will pickle."""

    functions: Sequence[Callable[[Any], object]] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Screens, ()


@attrs.frozen(eq=False)
class Presence:
    """Who was at work on a study when its file was read.

    Attributes:
        states: What each pending trial is doing, by its id.
        runs: For each optimizer that is alive, the ids of the trials that it has asked for.
        detached: The ids of the trials that were handed out to nobody's process, as to a lab.
    """

    states: Mapping[int, State] = attrs.Factory(dict)
    runs: Sequence[Sequence[int]] = ()
    detached: frozenset[int] = frozenset()


@attrs.frozen(eq=False)
class Origin:
    """What a result knows of its study, besides the trials. The layers above fill it in.

    Attributes:
        space: The space that was searched.
        algorithm: The name of the preset, or of the strategies. A study file does not hold it.
        by_default: Whether ECPv2 ran only because no strategies were chosen.
        screens: If `feasible` had a function, which may turn any point down.
        advise: Gives the most useful findings on a result, as sentences.
        tolerance: The smallest gain that matters, or 0 if none was given.
        patience: How many trials in a row may gain no more than that, if there is a limit.
        caveat: What the message should say of the way in which the trials were scored.
        presence: Who was at work on the study, if it was read from a file.
        target: The value at which a run of the study stops, if that is known.
        max_time: The seconds after which a run starts no trial, if that is known.
    """

    space: Space[Any] | None = None
    algorithm: str = ""
    by_default: bool = False
    screens: Screens | None = None
    advise: Callable[["Result[Any]"], list[str]] | None = None
    tolerance: float = 0.0
    patience: int | None = None
    caveat: str = ""
    presence: Presence = Presence()
    target: float | None = None
    max_time: float | None = None


@attrs.frozen(repr=False)
class Result(Generic[X]):
    """The outcome of a run.

    Attributes:
        best: The best trial that meets the constraints. `None` if none does, and in a trade-off.
        nfev: Evaluations finished, at any level, failed ones included and added ones not.
        trials: Every trial, by id.
        direction: `"minimize"` or `"maximize"`.
        reason: Why it stopped, in a word. `message` says it in a sentence.
        diagnostics: How the search went.
        goal: The objectives and the constraints that the trials were scored by.
        front: The trials that meet the constraints and that no other dominates, by their values.
            In a noisy trade-off they are copies, whose `value` and `outputs` are estimates.
        closest: If no trial meets the constraints, the one that comes nearest.
    """

    best: Trial[X] | None
    nfev: int
    trials: tuple[Trial[X], ...]
    direction: str
    reason: Reason
    diagnostics: Diagnostics
    goal: Goal = attrs.field(
        default=attrs.Factory(lambda self: Goal(self.direction), takes_self=True), eq=False
    )
    front: tuple[Trial[X], ...] = ()
    closest: Trial[X] | None = None
    _estimate: Estimate | None = attrs.field(default=None, eq=False)
    _origin: Origin = attrs.field(default=Origin(), eq=False)

    # `| Any` stands for None, without making every caller check for a run with no value.
    @property
    def x(self) -> X | Any:
        """The best point, or `None` if there is no best trial."""
        return None if self.best is None else self.best.x

    @property
    def fun(self) -> float | Any:
        """The value there. With `noisy=True` it is an estimate, and not one trial's draw."""
        found = self._estimate or self.best
        return None if found is None else found.value

    @property
    def error(self) -> Any:
        """With noise, the standard error of `fun`, and otherwise `None`.

        In a trade-off it has an entry for each trial of `front`: the errors of its values.
        """
        return None if self._estimate is None else self._estimate.error

    @property
    def outputs(self) -> dict[str, Any] | Any:
        """The outputs there. With `noisy=True`, those that the goal uses are estimates."""
        found = self._estimate or self.best
        return None if found is None else copy.deepcopy(found.outputs)

    @property
    def success(self) -> bool:
        """Whether there is a best point, or a front."""
        return self.best is not None or bool(self.front)

    @property
    def message(self) -> str:
        """Why it stopped, and anything about the run that should not go unnoticed."""
        sentences = [why_it_stopped(self)]
        if self.closest is not None:
            sentences.append(_describe_closest(self.closest, costs_of(self).noun))
        elif not self.success and _may_have_coarse_values(self):
            sentences.append("No full trial has a value, and a coarse one cannot be the best.")
        elif not self.success and any(trial.outside for trial in self.trials):
            sentences.append("No trial inside the revised study has a value yet.")
        elif not self.success and self.diagnostics.failed:
            sentences.append("Every trial failed, so there is no best point.")
        elif self.diagnostics.random_search and self.nfev > 2:
            sentences.append("The rule rejected nothing, so this run was random search.")
        if self._origin.caveat:
            sentences.append(self._origin.caveat)
        if self.diagnostics.noise_seen and not self.goal.noisy:
            sentences.append(
                "The results look noisy, so the best value is partly luck. "
                "Set noisy=True for an honest estimate."
            )
        if not (self.success or self.closest) or self.reason == "failing":
            causes = [t.reason for t in self.trials if t.reason and t.status == "failed"]
            sentences += [f"The last failure: {cause}" for cause in causes[-1:]]
        return " ".join(sentences)

    def __repr__(self) -> str:
        lines: list[str] = [f"{name:>13}  {text}" for name, text in self._rows(_WIDTH).items()]
        return "\n".join([self.message, *(line.replace("\n", "\n" + 15 * " ") for line in lines)])

    def _repr_html_(self) -> str:
        """For a notebook. Its own styles would centre or right-align the cells."""
        from html import escape

        style = 'style="text-align: left; vertical-align: top; white-space: pre-wrap"'
        # A notebook takes text between dollar signs for mathematics, but not across elements.
        message, *cells = (
            escape(text).replace("$", "<span>$</span>")
            for text in (self.message, *itertools.chain(*self._rows(None).items()))
        )
        pairs = zip(cells[::2], cells[1::2], strict=True)
        rows = "".join(f"<tr><th {style}>{a}</th><td {style}>{b}</td></tr>" for a, b in pairs)
        return f"<div><p>{message}</p><table>{rows}</table></div>"

    def _rows(self, width: int | None) -> dict[str, str]:
        """What is shown below the message, with sentences wrapped at `width`."""
        origin, diagnostics = self._origin, self.diagnostics
        failed = f" ({diagnostics.failed:,} failed)" if diagnostics.failed else ""
        rows = self._best_rows()
        rows["evaluations"] = f"{self.nfev:,}{failed}"
        rows |= self._cost_rows(width)
        rows["algorithm"] = _wrap([origin.algorithm + _TRY_AUTO * origin.by_default], width)
        rows["chosen by"] = ", ".join(f"{name} {n:,}" for name, n in diagnostics.sources.items())
        rows["candidates"] = f"{diagnostics.candidates:,} drawn, {diagnostics.rejected:,} rejected"
        rows["findings"] = _wrap(origin.advise(self) if origin.advise else [], width)
        return {name: text for name, text in rows.items() if text}

    def _cost_rows(self, width: int | None) -> dict[str, str]:
        if not (costs := costs_of(self)).has_levels:
            return {}
        if has_dropped_trials(self):
            return {"levels": "not known, with keep_history=False"}
        cost = f"{show_cost(costs.spent)}, in full evaluations"
        return {"levels": _wrap([costs.tally()], width), "cost": cost}

    def _best_rows(self) -> dict[str, str]:
        if self.best is not None:
            value = f"{self.fun:.10g}" if self.error is None else with_error(self.fun, self.error)
            extreme = "lowest" if self.direction == "minimize" else "highest"
            rows = {extreme: f"{value} (trial {self.best.id})", "at": _show(self.x)}
            return rows | ({"outputs": _show(self.outputs)} if self.outputs else {})
        if (closest := self.closest) is not None:
            return {"closest": _show(closest.x), "outputs": _show(closest.outputs)}
        if not self.front:
            return {}
        columns = zip(self.goal.labels, np.transpose([t.value for t in self.front]), strict=True)
        spans: list[str] = [
            f"{label} from {row.min():.6g} to {row.max():.6g}" for label, row in columns
        ]
        if self.error is not None:
            errors = np.median(self.error, axis=0).tolist()
            spans = [span + _usual(error) for span, error in zip(spans, errors, strict=True)]
        basis = ", by their estimates" * (self.error is not None)
        return {"front": "\n".join([f"{len(self.front):,} of the trials{basis}", *spans])}


def space_of(result: Result[Any]) -> Space[Any]:
    """The space that a result was found in."""
    if (space := result._origin.space) is None:
        raise ValueError("This Result was not made by a run, and has no space. Pass the Optimizer.")
    return space


def origin_of(result: Result[Any]) -> Origin:
    """What a result knows of its study."""
    return result._origin


def costs_of(result: Result[Any]) -> Costs:
    """A result's trials by their levels."""
    return Costs(result._origin.space, result.trials)


def has_dropped_trials(result: Result[Any]) -> bool:
    """Whether some are missing, as with `keep_history=False`."""
    return sum(trial.status in EVALUATED for trial in result.trials) < result.nfev


def is_screened(result: Result[Any]) -> bool:
    """Whether a function of the user's chose which points were allowed."""
    return result._origin.screens is not None


def screens_of(result: Result[Any]) -> Sequence[Callable[[Any], object]]:
    """Those functions, if the result still has them."""
    return (result._origin.screens or Screens()).functions


def tolerance_of(result: Result[Any]) -> float:
    """The smallest gain that matters to the user, or 0 if they have not said."""
    return result._origin.tolerance


def why_it_stopped(result: Result[Any]) -> str:
    """The reason, in a sentence."""
    tolerance, patience = result._origin.tolerance, result._origin.patience
    if result.reason != "converged" or patience is None:
        return _MESSAGES[result.reason]
    noun = costs_of(result).noun
    trials = noun if patience == 1 else f"{patience:,} {noun}s"
    gain = f"no more than {tolerance:g}" if tolerance else "nothing"
    return f"The search has converged: the last {trials} gained {gain}."


def with_origin(result: Result[X], **changes: Any) -> Result[X]:
    """The same result, which knows more of its study."""
    return attrs.evolve(result, origin=attrs.evolve(result._origin, **changes))


def with_error(value: float, error: float) -> str:
    """An estimate and its standard error, to the digits that the error allows."""
    if not (value and 0 < error < math.inf):
        return f"{value:.6g} ± {f'{error:.2g}' if math.isfinite(error) else 'unknown'}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return f"{float(f'{value:.{max(digits, 1)}g}'):.12g} ± {float(f'{error:.2g}'):g}"


def _usual(error: float) -> str:
    if error == math.inf:
        return ", with errors as yet unknown"
    return f", each ± about {error:.2g}" if error else ""


def _wrap(sentences: list[str], width: int | None) -> str:
    return "\n".join(textwrap.fill(text, width) if width else text for text in sentences)


def _may_have_coarse_values(result: Result[Any]) -> bool:
    costs = costs_of(result)
    has_one = any(trial.value is not None for trial in costs.coarse)
    return has_one or (costs.has_levels and has_dropped_trials(result))


def _describe_closest(trial: Trial[X], noun: str, most: int = 5) -> str:
    broken = [f"{name!r} by {excess:.3g}" for name, excess in trial.violations.items()]
    broken[most:] = [f"{len(broken) - most:,} more"] * (len(broken) > most)
    return (
        f"No {noun} meets the constraints. The closest, trial {trial.id}, "
        f"breaks {' and '.join(broken)}."
    )


def _show(x: Any, most: int = 20) -> str:
    """A point or outputs, briefly."""
    if isinstance(x, np.ndarray):
        return np.array2string(x, precision=8, separator=", ", threshold=most, max_line_width=80)
    lines = [f"{name} = {show_entry(value)}" for name, value in list(x.items())[:most]]
    return "\n".join(lines + [f"and {len(x) - most:,} more"] * (len(x) > most))


def show_entry(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, separator=", ", threshold=6, edgeitems=2)
    return f"{value:.8g}" if isinstance(value, float) else repr(value)
