"""The run so far, as strategies see it: in the unit cube, and always maximizing."""

import copy
import math
from typing import TypeVar

import numpy as np

from ecp.arrays import Array, Rows
from ecp.goal import Goal
from ecp.observations import Observations
from ecp.readings import Readings

Record = TypeVar("Record")


class History:
    """What is known so far. Strategies read it; only the search writes it.

    It has one value for each trial, and counts a trial that breaks a constraint as a failure.
    `observations` has the outputs of both. An objective that is minimized is negated. Under noise
    each draw stands as it came, so a point can stand several times.

    In a trade-off, the value is 0 for a trial that was on the front when it was told. For any other
    it is negative: the least amount by which all its objectives, each in its own units, had to
    improve to reach that front. It is not revised when the front moves on, so `best` is 0, and
    `best_point` is the first feasible point.

    Attributes:
        keeps_points: Whether `points`, `values`, `failures` and `observations` can be read.
        count: How many values there are, added ones included.
        best: The highest value, or −inf before the first.
        worst: The lowest value, or inf before the first.
        best_point: Where the highest value is, or the cube's centre before the first.
        pending: The points that await a value, by trial id.
        epsilon: The slope ε now.
        last_search: How many candidates the rule tested in its last search.
        next_id: The id of the trial being chosen.
        remaining: The evaluations left, that trial's included.
        spent: How much of the budget is used. Added trials use none.
        tolerance: A gain smaller than this, in the objective's units, is not worth a trial. It is
            0.0 if none was given, and so in every trade-off. A resumed study may have another.
    """

    def __init__(
        self,
        dimension: int,
        *,
        keep_points: bool = True,
        goal: Goal | None = None,
        tolerance: float = 0.0,
    ) -> None:
        self.count = 0
        self.best = -math.inf
        self.worst = math.inf
        self.best_point: Array = np.full(dimension, 0.5)
        self.pending: dict[int, Array] = {}
        self.epsilon = 0.0
        self.last_search = 1
        self.next_id = 0
        self.remaining = self.spent = 0
        self.tolerance = tolerance
        self.keeps_points = keep_points
        self._points, self._values, self._failures = Rows(dimension), Rows(), Rows(dimension)
        self._rows: dict[int, int] = {}
        self._unread: list[tuple[int, Array, float]] = []  # a run that reads none does not pay
        self._observations = Observations(goal or Goal("maximize"), dimension)
        self._readings: Readings | None = None
        self._replaced = False

    @property
    def points(self) -> Array:
        """The points that have a value, one to a row, in the order in which the values came."""
        return self._read()._points.frozen

    @property
    def values(self) -> Array:
        """Their values, all finite."""
        return self._read()._values.frozen

    @property
    def failures(self) -> Array:
        """The points whose evaluation failed, or broke a constraint."""
        return self._kept(self._failures).frozen

    @property
    def observations(self) -> Observations:
        """The `points` and `outputs` of every complete trial, feasible or not."""
        return self._kept(self._observations)

    @property
    def readings(self) -> Observations:
        """The same, and the failed trials whose outputs show that they break a constraint."""
        observations = self.observations
        if self._replaced or not (observations.failed_ids and observations.goal.constraints):
            return observations
        if self._readings is None or (self._readings.provisional and len(observations)):
            self._readings = Readings(observations)
        self._readings.update()
        return self._readings

    @property
    def asked(self) -> int:
        """How many trials have been asked and not withdrawn, added ones included."""
        observations = self.observations
        return len(observations) + len(observations.failed_ids) + len(self.pending)

    def with_responses(self, responses: Array) -> "History":
        """A copy for this trial alone, whose `readings` and `observations` have these responses."""
        other = copy.copy(self)
        other._observations, other._replaced = self.readings.with_responses(responses), True
        return other

    def tried(self) -> Array:
        """Every point that has been asked and not withdrawn, whatever became of it."""
        observations = self.observations
        return np.vstack([observations.points, observations.failures, *self.pending.values()])

    def row(self, trial_id: int) -> int | None:
        """Where a trial stands in `points` and `values`, or `None` if it has no value."""
        return (self._read() if self._unread else self)._rows.get(trial_id)

    def record(self, trial_id: int, point: Array, value: float | None) -> None:
        """Take in an evaluation. A value of `None` is a failure."""
        if value is None:
            if self.keeps_points:
                self._failures.append(point)
            return
        if self.keeps_points:
            self._unread.append((trial_id, point, value))
        self.count += 1
        if value > self.best:
            self.best, self.best_point = value, point
        if value < self.worst:
            self.worst = value

    def _read(self) -> "History":
        for trial_id, point, value in self._kept(self._unread):
            self._rows[trial_id] = len(self._points)
            self._points.append(point)
            self._values.append(value)
        self._unread.clear()
        return self

    def _kept(self, record: Record) -> Record:
        if not self.keeps_points:
            raise RuntimeError(
                "A strategy read past points, but keep_history=False drops them. "
                "Give the strategy's class the attribute `needs_history = True`."
            )
        return record
