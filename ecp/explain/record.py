"""A run's trials as arrays, and the two ways in which a question about them ends."""

import functools
import math
from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.emulator import Emulator, Table
from ecp.emulator.sampling import Samples
from ecp.explain import settings
from ecp.goal.outputs import is_real
from ecp.models.algebra import squared_distances
from ecp.result import Result, costs_of, has_dropped_trials, space_of, tolerance_of
from ecp.space import Dimension, Domain
from ecp.trial import Trial, own_point, told_outputs

T = TypeVar("T")

_FAILURES = 200  # the latest, that are looked at
_GUIDED = {"LocalSearch", "ParetoSearch", "Smoothing", "Sweep", "TrustRegion"}


class Finding(NamedTuple, Generic[T]):
    """An answer, the same in words, and in fewer words if those are many."""

    value: T
    text: str
    brief: str = ""


class Unanswered(Exception):
    """The trials cannot support an answer. The message says why, to follow a colon."""


class Record:
    """The complete, full trials, by id. A cost is an objective turned so that less is better.

    Args:
        most_numbers: Past so many in the outputs that the goal uses, nothing is modelled.

    Attributes:
        axes: The name and the dimension of each axis of the unit cube.
        evaluated: The full trials, with those that failed.
        noun: What to call one of them.
        noisy: Whether the study was declared noisy, or found to be.
        guided: Whether the search follows a model, and so finds the gains that one can see.
        by_chance: Whether it draws candidates instead.
        tolerance: The smallest gain that matters to the user, or 0 if they have not said.
    """

    def __init__(self, result: Result[Any], most_numbers: float = math.inf) -> None:
        self._most_numbers = most_numbers
        self.result, self.goal, self.space = result, result.goal, space_of(result)
        self.domain: Domain = self.space.domain
        self.axes: list[tuple[str, Dimension]] = [
            (name, self.space.dimensions[name]) for name in self.space.axes
        ]
        self.noisy = result.goal.noisy or result.diagnostics.noise_seen
        self.tolerance = tolerance_of(result)
        self.guided = not _GUIDED.isdisjoint(result.diagnostics.sources)
        self.by_chance = not self.guided and result.diagnostics.candidates > 0
        self.evaluated, self.noun = (levels := costs_of(result)).full, levels.noun
        self.trials = [trial for trial in self.evaluated if trial.status == "complete"]
        self.labels = [
            label if isinstance(aim.objective, str) else f"the {label}"
            for aim, label in zip(self.goal.aims, self.goal.labels, strict=False)
        ] or ["the objective"]
        self.label = self.labels[0]

    def require_trials(self, fewest: int) -> None:
        """Give up on a question unless there are so many."""
        if has_dropped_trials(self.result):
            raise Unanswered("the run has dropped its trials (keep_history=False)")
        if len(self.trials) < fewest:
            raise Unanswered(
                f"too few {self.noun}s ({len(self.trials):,}, and it takes {fewest:,})"
            )

    def require_model(self) -> None:
        """Give up on a question unless a model of the trials stands a chance."""
        if not self.axes:
            raise Unanswered("no parameter can vary")
        if (features := len(self.domain.widths)) > settings.MOST_FEATURES:
            raise Unanswered(f"{features:,} parameters and options are too many to model")
        told = told_outputs(self.trials[0]) or {} if self.trials else {}
        used = told if self.goal.has_function else self.goal.names
        if sum(np.size(told[n]) for n in used if is_real(told.get(n))) > self._most_numbers:
            raise Unanswered("the outputs are too long to model quickly")
        self.require_trials(min(2 * features + 4, int(min(self.domain.size, 1e9))))

    @functools.cached_property
    def emulator(self) -> Emulator:
        return Emulator(self._table)

    @functools.cached_property
    def _table(self) -> Table:
        return Table.of(self.space, attrs.evolve(self.goal, noisy=self.noisy), self.trials)

    @functools.cached_property
    def failures(self) -> Array:
        """The points of the latest failed trials, in the unit cube."""
        failed = [trial for trial in self.evaluated if trial.status == "failed"]
        return np.reshape([*map(self.place, failed[-_FAILURES:])], (-1, self.domain.dimension))

    def near_failures(self, points: Array) -> Mask:
        """Which points lie nearer to a failed trial than to any complete one."""
        if not len(self.failures):
            return np.zeros(len(points), dtype=bool)
        table, features = self.emulator.table, self.domain.features
        failed, complete = (
            squared_distances(features(points), tried).min(axis=1)
            for tried in (features(self.failures), table.features)
        )
        return np.asarray(failed < complete - 1e-12)

    def place(self, trial: Trial[Any]) -> Array:
        """A trial's point in the unit cube."""
        return self.space.encode(own_point(trial))

    @staticmethod
    def named(x: Any) -> dict[str, Any]:
        """A point by name. The coordinates of a box are x0, x1, and so on."""
        return x if isinstance(x, dict) else {f"x{i}": value for i, value in enumerate(x.tolist())}

    @functools.cached_property
    def costs(self) -> Array:
        """A column for each objective."""
        values = np.reshape([trial.value for trial in self.trials], (-1, len(self.goal.signs)))
        costs: Array = -values * np.array(self.goal.signs)
        return costs

    @functools.cached_property
    def met(self) -> Array:
        """The costs, which are infinite where a constraint is broken."""
        broken = np.array([bool(trial.violations) for trial in self.trials])
        return np.where(broken[:, None], np.inf, self.costs)

    @functools.cached_property
    def best(self) -> int:
        """The row of the best trial."""
        if self.goal.is_trade_off:
            raise Unanswered("a trade-off has a front, and no one best point")
        if self.result.best is None:
            lack = " meets the constraints" if self.trials else "s yet"
            raise Unanswered(f"no {self.noun}{lack}")
        return [trial.id for trial in self.trials].index(self.result.best.id)

    @functools.cached_property
    def spread(self) -> float:
        """How much the value usually differs from the best, among trials that lie far apart."""
        return Samples(self._table).spread

    @property
    def worthwhile(self) -> float:
        """The least gain that counts: the user's tolerance, unless the noise hides that."""
        return max(self.tolerance, self._error) if self.tolerance else self.slight

    @property
    def perceptible(self) -> float:
        """The least gain that counts, of those that a model can tell from its own rounding."""
        return max(self.worthwhile, settings.LEAST_GAIN * self.spread)

    @property
    def slight(self) -> float:
        """A small gain by the trials alone: 1% of the best value, within limits of the spread."""
        gain = min(settings.TOLERANCE * abs(self.result.fun), settings.SPREAD_SHARE * self.spread)
        return float(max(gain, settings.LEAST_GAIN * self.spread, self._error))

    @property
    def leeway(self) -> float:
        """How far a value may be from the best, and be as good."""
        return self.tolerance or float(settings.TOLERANCE * abs(self.result.fun))

    @property
    def leeway_in_words(self) -> str:
        return f"{self.tolerance:g}" if self.tolerance else f"{settings.TOLERANCE:.0%}"

    @property
    def _error(self) -> float:
        """The standard error of a noisy result, where that is known."""
        error = self.result.error or 0.0
        return float(error) if error < np.inf else 0.0


def listed(words: list[str], most: int = 8) -> str:
    """As in "a, b and c"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def apart(*numbers: float, least: int = 4) -> list[str]:
    """Numbers with a digit more than it takes to tell them apart."""
    enough = (n for n in range(1, 17) if len({f"{x:.{n}g}" for x in numbers}) == len({*numbers}))
    digits = max(next(enough, 16) + 1, least)
    return [f"{float(f'{number:.{digits}g}'):.{max(digits, 6)}g}" for number in numbers]
