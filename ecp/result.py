"""What a run found, and why it stopped."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Literal

import attrs

from ecp import printing
from ecp.costs import Costs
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
            sentences.append(printing.describe_closest(self.closest, costs_of(self).noun))
        elif not self.success and _may_have_coarse_values(self):
            sentences.append("No full trial has a value, and a coarse one cannot be the best.")
        elif not self.success and any(trial.outside for trial in self.trials):
            sentences.append("No trial inside the present space and limits has a value yet.")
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
        return printing.as_text(self.message, self._rows())

    def _repr_html_(self) -> str:
        return printing.as_html(self.message, self._rows())

    def _rows(self) -> printing.Rows:
        """What is shown below the message."""
        origin, diagnostics = self._origin, self.diagnostics
        if self.best is not None:
            rows = printing.best_rows(self.best, self.direction, self.fun, self.error, self.outputs)
        elif self.closest is not None:
            rows = printing.closest_rows(self.closest)
        else:
            rows = printing.front_rows(self.front, self.goal.labels, self.error)
        sources = diagnostics.sources
        rows |= printing.count_rows(self.nfev, diagnostics.failed, sources, self.trials)
        rows |= printing.cost_rows(costs_of(self), has_dropped_trials(self))
        rows |= printing.search_rows(
            origin.algorithm,
            origin.by_default,
            sources,
            diagnostics.candidates,
            diagnostics.rejected,
        )
        return rows | {"findings": origin.advise(self) if origin.advise else []}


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
    if result.reason == "exhausted" and costs_of(result).has_levels:
        return "The space is exhausted: every possible point has been tried at the full level."
    if result.reason != "converged" or patience is None:
        return _MESSAGES[result.reason]
    noun = costs_of(result).noun
    trials = noun if patience == 1 else f"{patience:,} {noun}s"
    gain = f"no more than {tolerance:g}" if tolerance else "nothing"
    return f"The search has converged: the last {trials} gained {gain}."


def with_origin(result: Result[X], **changes: Any) -> Result[X]:
    """The same result, which knows more of its study."""
    return attrs.evolve(result, origin=attrs.evolve(result._origin, **changes))


def _may_have_coarse_values(result: Result[Any]) -> bool:
    costs = costs_of(result)
    has_one = any(trial.value is not None for trial in costs.coarse)
    return has_one or (costs.has_levels and has_dropped_trials(result))
