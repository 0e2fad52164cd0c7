"""Every evaluation with its outputs, whether or not it meets the constraints."""

import copy
from typing import Any

import numpy as np

from ecp.arrays import Array, Mask, Rows
from ecp.goal import Goal, Layout, Outputs
from ecp.goal.layout import HAIR, Function


class Observations:
    """The complete trials, one to a row, in the order in which their results came.

    The arrays are filled when they are read, so a run that never reads them does not pay.
    """

    def __init__(self, goal: Goal, dimension: int) -> None:
        self.goal = goal
        self._entries: list[tuple[int, Array, Any, Outputs]] = []
        self._rows: dict[int, int] = {}
        self._points, self._failures = Rows(dimension), Rows(dimension)
        self._responses, self._costs = Rows(0), Rows(len(goal.signs))
        self._errors: list[Array] = []
        self.failed_ids: list[int] = []  # one for each row of `failures`
        self.failed_outputs: list[tuple[int, Outputs]] = []  # each after so many complete trials
        self._layout: Layout | None = None

    def __len__(self) -> int:
        return len(self._entries)

    def record(self, trial_id: int, point: Array, value: Any, outputs: Outputs) -> None:
        """Take in a trial, whose `value` is as the user sees it, or `None` if it failed."""
        if value is None:
            self._failures.append(point)
            self.failed_ids.append(trial_id)
            self.failed_outputs.append((len(self._entries), outputs))
        else:
            self._entries.append((trial_id, point, value, outputs))

    @property
    def points(self) -> Array:
        """Where they lie in the unit cube."""
        return self._read()._points.frozen

    @property
    def outputs(self) -> list[Outputs]:
        """All that was told at each point, by name and in the user's units."""
        return [outputs for _, _, _, outputs in self._entries]

    @property
    def failures(self) -> Array:
        """The points whose evaluation failed."""
        return self._failures.frozen

    @property
    def layout(self) -> Layout:
        """What the entries of `responses` mean. It is known from the first row on."""
        if self._layout is None:
            self._layout = Layout(self.goal, self._entries[0][3])
            self._responses = Rows(self._layout.size)
        return self._layout

    @property
    def responses(self) -> Array:
        """The outputs that the goal uses, as vectors.

        A flag or a count under a strict limit is measured from the last whole number that passes.
        Otherwise its nearest breach would seem too small to matter.
        """
        responses = self._read()._responses.frozen
        for column in self.layout.strict if len(self) else ():
            excesses = responses[:, column]
            whole = np.round(excesses)
            if np.allclose(excesses, whole, rtol=0, atol=HAIR) and (excesses[whole == 0] > 0).any():
                responses = responses.copy()
                responses[:, column] = whole + (excesses != 0)
        return responses

    @property
    def costs(self) -> Array:
        """A column for each objective, turned so that less is better."""
        return self._read()._costs.frozen

    @property
    def errors(self) -> Array:
        """The standard error of each of the `responses`, by those that the simulator reports."""
        layout, responses = self.layout, self._read()._responses.frozen
        for row in range(len(self._errors), len(self)):
            _, _, value, outputs = self._entries[row]
            errors = np.zeros(layout.size)
            if value is not None:
                errors = abs(layout.responses(self.goal.shifted(outputs), value) - responses[row])
            for cost in layout.costs:
                if isinstance(cost, Function):  # its last response makes up for the others' shifts
                    errors[cost.columns.stop - 1] = 0
            self._errors.append(errors)
        return np.array(self._errors)

    @property
    def unknown(self) -> Mask | None:
        """Which of the responses are only stand-ins, if any may be."""
        return None

    def row(self, trial_id: int) -> int | None:
        """Where a trial stands, or `None` if it is not complete."""
        return self._read()._rows.get(trial_id)

    def with_responses(self, responses: Array) -> "Observations":
        """A copy, to read before the next trial comes, in which these stand for the responses."""
        other = copy.copy(self._read())
        costs = np.column_stack([cost(responses) for cost in self.layout.costs])
        other._responses, other._costs = Rows.of(responses), Rows.of(costs)
        return other

    def _read(self) -> "Observations":
        for trial_id, point, value, outputs in self._entries[len(self._points) :]:
            responses = self.layout.responses(outputs, value)
            self._rows[trial_id] = len(self._points)
            self._responses.append(responses)
            self._costs.append(-np.multiply(self.goal.signs, value))
            self._points.append(point)
        return self
