"""The observations, and with them the failed trials that still show how a limit is broken."""

import attrs
import numpy as np

from ecp.arrays import Array, Mask, Rows
from ecp.goal import Layout, Outputs
from ecp.observations import Observations


class Readings(Observations):
    """A simulator often has no objective for a design that breaks a limit, but reports the limit.

    Such a trial has a row here, as any infeasible one has, and is not among the `failures`. What it
    lacks is filled in: its costs are the worst so far, and the other limits just hold.

    Before the first complete trial the objective's shape is unknown, so the goal is `provisional`:
    it has only limits. Rows keep their places when a new `Readings` takes over from such a one.
    """

    def __init__(self, source: Observations) -> None:
        self.provisional, self._source = not len(source), source
        goal = attrs.evolve(source.goal, aims=()) if self.provisional else source.goal
        super().__init__(goal, source.points.shape[1])
        self._complete = self._failed = self._worst = 0
        self._unknown = Rows(0, dtype=bool)
        if not self.provisional:
            self._use(source.layout)

    @property
    def unknown(self) -> Mask:
        return np.asarray(self._unknown.array, dtype=bool)

    def update(self) -> None:
        """Take in what has come since, in the order in which it came."""
        source = self._source
        for row in range(self._failed, len(source.failed_ids)):
            complete, outputs = source.failed_outputs[row]
            self._copy_until(complete)
            self._take_failure(source.failed_ids[row], source.failures[row], outputs)
        self._failed = len(source.failed_ids)
        self._copy_until(len(source))

    def _use(self, layout: Layout) -> None:
        self._layout = layout
        self._responses, self._unknown = Rows(layout.size), Rows(layout.size, dtype=bool)

    def _copy_until(self, end: int) -> None:
        source = self._source
        for row in range(self._complete, end):
            self._append(source._entries[row], source.responses[row], source.costs[row], False)
            self._worst = max(self._worst, row, key=lambda row: source.costs[row, 0])
        self._complete = end

    def _take_failure(self, trial_id: int, point: Array, outputs: Outputs) -> None:
        layout = self._layout or Layout.of_limits(self.goal, outputs)
        if not ((excesses := layout.excesses(outputs)) > 0).any():
            self.record(trial_id, point, None, {})
            return
        if self._layout is None:
            self._use(layout)
        responses, costs = np.zeros(layout.size), np.zeros(1)
        if not self.provisional:
            source = self._source
            responses, costs = source.responses[self._worst].copy(), source.costs[self._worst]
        responses[layout.limits] = np.nan_to_num(excesses)
        unknown = np.append(np.ones(layout.limits.start, dtype=bool), np.isnan(excesses))
        self._append((trial_id, point, None, outputs), responses, costs, unknown)

    def _append(
        self,
        entry: tuple[int, Array, object, Outputs],
        responses: Array,
        costs: Array,
        unknown: Mask | bool,
    ) -> None:
        self._rows[entry[0]] = len(self._entries)
        self._entries.append(entry)
        self._points.append(entry[1])
        self._responses.append(responses)
        self._costs.append(costs)
        self._unknown.append(unknown)
