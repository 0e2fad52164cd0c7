"""Sequential quadratic programming on the model.

Expand the cost and the limits, go to the lowest point of that expansion, and expand again there.
"""

import math

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.goal.layout import Largest, Layout
from ecp.goal.merit import Merit
from ecp.models import Frame, Model
from ecp.models.algebra import lengths
from ecp.subproblem.expansion import expand
from ecp.subproblem.quadratic import Linear, Steps
from ecp.subproblem.redundancy import ALIKE, redundant

ITERATIONS, SINGLE_ITERATIONS = 6, 2  # expansions, and those for one number: precise against quick
SETTLED = 0.01  # it ends when an expansion moves the step by under this share of its length
BACKTRACKS = 0.4 ** np.arange(4)  # the shares of a move that are tried on the model
DIFFERENCE = 0.03  # of the radius, to difference a user's function over: smooth against exact
MARGIN_COST = 0.5  # the share of a step's gain that aiming inside the limits may give away
MARGIN_ROOM = 0.4  # and the share of a two-sided limit's range that each margin may take
_CONVERGING = 0.7  # a move this much shorter than the last is on its way to the solution


@attrs.frozen(eq=False)
class Solution:
    """Where the model is best.

    Attributes:
        point: A valid point of the unit cube.
        weights: The derivative of the Lagrangian in each response.
        merit: With penalties high enough to make this point the best.
        margins: How far inside each limit it aims.
    """

    point: Array
    weights: Array
    merit: Merit
    margins: Array

    @classmethod
    def staying(cls, point: Array, merit: Merit) -> "Solution":
        """For a space with no ordered axis, in which there is no step to solve for."""
        weights = np.concatenate([np.ones(merit.layout.limits.start), merit.penalties])
        return cls(point, weights, merit, 0 * merit.penalties)


@attrs.frozen(eq=False)
class Subproblem:
    """A model, what is wanted of it, and the coordinates in which it was fitted.

    Attributes:
        iterations: The most expansions.
        wary: The limits that it aims inside of, unless it is given margins.
    """

    model: Model
    layout: Layout
    frame: Frame
    iterations: int = ITERATIONS
    wary: Mask | bool = True

    @classmethod
    def of(cls, model: Model, layout: Layout, frame: Frame, *, single: bool) -> "Subproblem":
        """With as few expansions as suit a `single` response, or many."""
        return cls(model, layout, frame, SINGLE_ITERATIONS if single else ITERATIONS)

    def solve(
        self, base: Array, radius: float, held: Mask | None = None, margins: Array | None = None
    ) -> Solution:
        """Find the best point within `radius` of `base`.

        Args:
            held: The ordered axes that stay put.
            margins: How far inside each limit to aim. By default, as far as the model may err.
        """
        model, layout, d = self.model, self.layout, self.frame.free
        cost, limits, origin = layout.costs[0], layout.limits, self.frame.place(base)
        steps = Steps(self.frame, base, radius, np.zeros(d, dtype=bool) if held is None else held)
        worst_case = isinstance(cost, Largest) and cost.columns.stop > 1
        cases = cost.columns if worst_case else slice(0)
        adaptive = margins is None and len(layout.room) > 0
        margins = np.zeros(len(layout.room)) if margins is None else margins

        z, weights, last_move = origin, np.zeros(layout.size), math.inf
        responses = at_base = model.mean(z[None])[0]
        visited, predicted = [], []
        for iteration in range(self.iterations):
            step, jacobian = (z - origin)[:d], model.jacobian(z)[:d]
            expansion = expand(cost, responses, jacobian, DIFFERENCE * radius)
            if not (worst_case and iteration):
                weights[cost.columns] = expansion.weights
            hessian = model.hessian(z, weights)[:d, :d] + expansion.curvature
            slope = jacobian[:, cost.columns] @ expansion.weights
            if not iteration:
                size = radius * float(lengths(slope) + radius * lengths(hessian).mean()) or 1.0
                needed = ~redundant(layout, jacobian.T[limits], responses[limits], radius)
            values = responses - step @ jacobian
            lowest = steps.lowest(
                slope * (not worst_case) - hessian @ step,
                hessian,
                limits=Linear(jacobian.T[limits], values[limits] + margins, needed),
                cases=Linear(jacobian.T[cases], values[cases]),
                size=size,
            )
            weights[limits], weights[cases] = lowest.multipliers, lowest.shares
            merit = Merit(layout, lowest.penalties * np.where(needed, 1, ALIKE))
            move = float(np.linalg.norm(lowest.step - step))

            visited.append(path := np.tile(z, (len(BACKTRACKS), 1)))
            path[:, :d] += np.outer(BACKTRACKS, lowest.step - step)
            predicted.append(along := model.mean(path))
            # A full move that breaks a curved limit a little is mended by the next (Maratos).
            trusted = len(margins) and move < _CONVERGING * last_move
            row = 0 if trusted else int(merit(along, margins=margins).argmin())
            z, responses, last_move = path[row], along[row], move
            if iteration + 1 == self.iterations or move < SETTLED * math.dist(z, origin):
                break
            if adaptive:
                lagrangian = Merit(layout, np.minimum(lowest.multipliers, lowest.penalties))
                gain = abs(float(merit(at_base) - lagrangian(responses)))
                margins = self._margins(z, lowest.multipliers, gain)

        best = np.vstack(visited)[merit(np.vstack(predicted), margins=margins).argmin()]
        return Solution(self.frame.move(base, (best - origin)[:d]), weights, merit, margins)

    def _margins(self, z: Array, multipliers: Array, gain: float) -> Array:
        """As much as the model may be wrong at z, but not so much that the step gains nothing."""
        layout = self.layout
        doubt = np.hypot(self.model.predict(z[None])[1][0], self.model.noise)[layout.limits]
        margins: Array = np.minimum(doubt, MARGIN_ROOM * layout.room) * self.wary
        price, allowed = float(multipliers @ margins), MARGIN_COST * gain
        return margins * (allowed / price) if price > allowed else margins
