"""The part for spaces that are too large for a model of all their axes."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import squared_norms
from ecp.models.classifier import TOLERATED
from ecp.roles import Context
from ecp.strategies.initial_design import RADIUS
from ecp.strategies.shared.candidates import shifted
from ecp.strategies.shared.evidence import BEST, Evidence
from ecp.strategies.shared.failures import Sent
from ecp.strategies.shared.part import MOST_FEATURES, Part, has_one_response
from ecp.strategies.shared.state import kept

FEW_AXES, MOST_AXES = 10, 40  # a full model of one number always pays up to one, never past two
BUDGET = 3  # trials for each axis that it needs in between. Many responses need half as many
OUTLIER = 10.0  # times the median curvature, past which one is cut off
SHRINKAGE = 0.3  # the next probe of an axis is at least this share of the last


@attrs.frozen
class Sweep(Part):
    """In very many dimensions, probe a few axes at a time, and move to each parabola's bottom.

    It takes over where a full model would cost too much time, or too much of the budget. With one
    number that is above 40 ordered parameters, or above 10 with under three evaluations for each.
    With constraints, arrays or linear limits it is above 10 with under 1.5 for each. It always
    does above 200, counting each option of a `Choice`. In a trade-off it passes.

    Args:
        radius: The first probes, as a share of each axis.
    """

    radius: float = attrs.field(default=0.2, validator=RADIUS)

    def choose(self, context: Context) -> Array | None:
        observations, d = context.history.readings, context.domain.dimension
        if not (_is_too_large(context) and len(observations)) or observations.goal.is_trade_off:
            return None
        with kept(context, _Sweeper) as sweeper:
            if not len(sweeper.steps):
                sweeper.steps = self.radius * context.rng.choice([-1.0, 1.0], d)
                sweeper.retreat = np.zeros(d)
            return sweeper.step(context)


def _is_too_large(context: Context) -> bool:
    domain, history = context.domain, context.history
    d, budget = len(domain.ordered), history.asked + history.remaining
    if d <= FEW_AXES or len(domain.widths) > MOST_FEATURES:
        return len(domain.widths) > MOST_FEATURES
    if domain.interior or not has_one_response(context):  # then moving axes apart gets nowhere
        return budget < BUDGET / 2 * d
    return d > MOST_AXES or budget < BUDGET * d


@attrs.define(eq=False)
class _Group:
    """Some axes that are probed from one base.

    Attributes:
        to_probe: Each probe that is left, as its axis and its side: 1 or −1.
        row: The base's row among the observations, if it had one at the start.
        sent: The probes so far, after the base itself if it had none.
        axes: The axis of each of those probes.
    """

    base: Array
    to_probe: list[list[int]]
    row: int | None = None
    sent: list[Sent] = attrs.Factory(list)
    axes: list[int] = attrs.Factory(list)

    def is_open(self, context: Context) -> bool:
        return bool(self.to_probe) or any(sent.is_pending(context.history) for sent in self.sent)


@attrs.define(eq=False)
class _Sweeper:
    """The state of a `Sweep`.

    If the budget has no room for two probes an axis, the curvature of the others stands in for
    the second. Then even a probe that loses shows which way to go.

    Attributes:
        steps: How far each axis is probed, and to which side first.
        retreat: From the best point to the base. Each probe that fails pushes the base back from
            the failing ground: a separable model can be learned from anywhere.
        axes: Those that this pass has yet to visit.
        groups: Those under way.
        bends: The rise that each of the latest probes met, over its squared length.
    """

    steps: Array = attrs.Factory(lambda: np.zeros(0))
    retreat: Array = attrs.Factory(lambda: np.zeros(0))
    axes: list[int] = attrs.Factory(list)
    groups: list[_Group] = attrs.Factory(list)
    bends: list[float] = attrs.Factory(list)

    def step(self, context: Context) -> Array | None:
        trial = context.history.next_id
        for group in [group for group in self.groups if not group.is_open(context)]:
            self.groups.remove(group)
            if context.admits(point := self._combine(context, group)):
                return point
        if not (self.groups and self.groups[-1].to_probe):
            self.groups.append(group := self._next_group(context))
            if group.row is None:
                group.sent.append(Sent(trial, group.base))
                return group.base
        group = self.groups[-1]
        while group.to_probe:
            axis, side = group.to_probe.pop()
            if context.admits(point := shifted(context, group.base, axis, side * self.steps[axis])):
                group.sent.append(Sent(trial, point))
                group.axes.append(axis)
                return point
        return None

    def _next_group(self, context: Context) -> _Group:
        remaining, d = context.history.remaining, context.domain.dimension
        self.axes = self.axes or context.rng.permutation(d).tolist()
        sides = (1, -1) if remaining > 2 * len(self.axes) + math.isqrt(d) else (1,)
        size = max(1, min(math.isqrt(d), (remaining - 2) // len(sides)))
        chosen, self.axes = self.axes[:size], self.axes[size:]
        to_probe = [[axis, side] for axis in chosen for side in sides]
        evidence = Evidence.of(context.history)
        base = context.domain.snap(np.clip(evidence.points[0] + self.retreat, 0, 1))
        if self.retreat.any() and context.admits(base):
            return _Group(base, to_probe)
        nearest = int(squared_norms(evidence.points - base).argmin())  # the base itself, as a rule
        return _Group(evidence.points[nearest], to_probe, row=int(evidence.rows[nearest]))

    def _combine(self, context: Context, group: _Group) -> Array:
        evidence = Evidence.of(context.history)
        lines = self._lines(context, evidence, group)
        # Slopes cancel in the mean, since sides are random. Penalties are cut off.
        limit = OUTLIER * np.median(np.abs(self.bends)) if lines else 0
        usual_bend = float(np.clip(self.bends, -limit, limit).mean()) if lines else 0.0

        point: Array = evidence.points[0].copy()
        for axis, line in lines.items():
            a, b = min(line, key=line.__getitem__), max(line, key=line.__getitem__)
            move = a if line[a] < 0 else 0.0
            bend = (line[a] / a - line[b] / b) / (a - b) if a != b else usual_bend * (not move)
            if bend > 0 and axis not in context.domain.unordered:
                reach = abs(a) * len(line)
                move = float(np.clip(a / 2 - line[a] / a / (2 * bend), -reach, reach))
            point[axis] = group.base[axis] + np.nan_to_num(move)
            size = _next_size(abs(self.steps[axis]), abs(move), flat=not any(line.values()))
            self.steps[axis] = math.copysign(size, move or -a)
        return context.domain.snap(np.clip(point, 0, 1))

    def _lines(
        self, context: Context, evidence: Evidence, group: _Group
    ) -> dict[int, dict[float, float]]:
        """For each axis, the rise in merit at each step. It also takes note of what failed."""
        history, merit = context.history, evidence.rough_merit()
        base = group.sent[0].row(history) if group.row is None else group.row
        lines: dict[int, dict[float, float]] = {}
        for axis, sent in zip(group.axes, group.sent[group.row is None :], strict=True):
            step = float(sent.point[axis] - group.base[axis])
            if (row := sent.row(history)) is None:
                self.retreat[axis] -= 2 * step * (evidence.hazard_rate > TOLERATED)
            elif base is not None and step:
                rise = float(evidence.merits(merit, row) - evidence.merits(merit, base))
                lines.setdefault(axis, {})[step] = rise
                self.bends.append(rise / step**2)
        if base is None:  # the retreat itself has led astray
            self.retreat[:] = 0
        self.bends = self.bends[-2 * BEST :]
        return lines


def _next_size(size: float, move: float, *, flat: bool) -> float:
    """On a plateau it looks further. An axis that has converged starts again."""
    if flat:
        return min(2 * size, 0.5)
    size = min(max(SHRINKAGE * size, move), SHRINKAGE)
    return size if size > 1e-9 else SHRINKAGE
