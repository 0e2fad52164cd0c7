"""Tests whether the cost is separable, and if so searches along each axis."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.separable.lines import Lines
from ecp.strategies.shared.candidates import branch_axes
from ecp.strategies.shared.evidence import CELL, Evidence
from ecp.strategies.shared.failures import Sent
from ecp.strategies.shared.part import Part, can_model, has_one_response
from ecp.strategies.shared.state import kept

INTERACTION = 1e-6  # beside the main effects, the most that counts as none
TEST_AFTER = 4.5  # trials for each axis that a descent gets first, since the test rarely passes
LATEST_TEST = 24  # but no more than these: a sum of many terms needs the budget
TEST_SPACING = 2.5  # each that passes puts off the next by this factor
SHORTEST = 4  # the fewest trials for each axis with which the search pays


@attrs.define(eq=False)
class _Test:
    """Two known points trade some coordinates. If the cost is a sum, their total stays the same.

    Attributes:
        parents: The costs of the known points.
        children: The points that are still to be asked.
    """

    parents: Array
    children: Array
    sent: list[Sent] = attrs.Factory(list)

    def passed(self, context: Context) -> bool:
        rows = [sent.row(context.history) for sent in self.sent]
        costs = context.history.readings.costs[[row for row in rows if row is not None], 0]
        effects = np.ptp(np.append(costs, self.parents))
        return len(costs) == 2 and abs(costs.sum() - self.parents.sum()) < INTERACTION * effects


@attrs.define(eq=False)
class _State:
    over: bool = False
    test: _Test | None = None
    test_at: int = 0
    lines: Lines | None = None


@attrs.frozen
class SeparableSearch(Part):
    """If the cost is a sum of one term for each parameter, search each axis by itself.

    What is learned along one axis then holds wherever the others are, so d global searches in one
    dimension stand for one in d. After some steps of descent, two trials test for such a sum. As a
    rule they refute it, and the part passes from then on. It acts only on one exact number,
    without linear limits or branches.
    """

    def choose(self, context: Context) -> Array | None:
        if context.state.get("over") or not _may_be_a_sum(context):
            return None
        history, d = context.history, context.domain.dimension
        with kept(context, _State) as state:
            # A descent has its chance first: on a smooth sum, it is the quicker.
            state.test_at = state.test_at or history.next_id + _head_start(context)
            due = history.next_id >= state.test_at and history.remaining > SHORTEST * d
            if not (due or state.test or state.lines):
                return None
            evidence = Evidence.of(history)
            if due and not state.test:
                state.test = _begin_test(context, evidence)
            if (test := state.test) is not None:
                if len(test.children):
                    point, test.children = test.children[0], test.children[1:]
                    test.sent.append(Sent(history.next_id, point))
                    return np.array(point)
                if not any(sent.is_pending(history) for sent in test.sent):
                    state.over, state.test = not test.passed(context), None
                    # One test can miss a pair that it did not split, so the first is repeated.
                    state.test_at = int(TEST_SPACING * history.next_id) if state.lines else 1
                    state.lines = state.lines or Lines.through_the_best(evidence)
            if state.over or not state.lines:
                return None
            state.over = state.lines.is_over
            return state.lines.step(context, evidence)


def _head_start(context: Context) -> int:
    """A descent among discrete values gains less from its trials, so it gets only a few."""
    d = context.domain.dimension
    return d + SHORTEST if context.domain.discrete else int(min(TEST_AFTER * d, LATEST_TEST))


def _may_be_a_sum(context: Context) -> bool:
    """It takes one exact number, and a space in which any axis can move alone."""
    domain, noisy = context.domain, context.history.readings.goal.noisy
    free = domain.dimension > 1 and not (domain.interior or branch_axes(domain))
    return free and has_one_response(context) and not noisy and can_model(context)


def _begin_test(context: Context, evidence: Evidence) -> _Test | None:
    """Cross the best point with a good one that differs from it on the most axes."""
    points, costs = evidence.points[evidence.distinct], evidence.costs[evidence.distinct]
    differs = abs(points - points[0]) > CELL
    other = int(differs.sum(axis=1).argmax())
    axes = context.rng.permutation(np.flatnonzero(differs[other]))
    children = points[[0, other]]
    children[:, axes[::2]] = children[::-1, axes[::2]]
    if len(axes) < 2 or not all(map(context.admits, children)):
        return None
    return _Test(costs[[0, other]], children)
