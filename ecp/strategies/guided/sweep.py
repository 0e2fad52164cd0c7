"""A separable model, built a few axes at a time: for spaces too large for a full one."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.model import squared_norms
from ecp.strategies.guided.opening import Probe, random_sides, shifted


@attrs.define
class Sent:
    """A trial that moved one axis of a base by about `step`."""

    trial: int
    axis: int
    step: float


@attrs.define(eq=False)
class Group:
    """Some axes that are probed from one base.

    Attributes:
        row: The base's row among the observations, if it had one at the start.
        trial: Or else the trial that evaluates it.
    """

    base: Array
    to_probe: list[Probe]
    row: int | None = None
    trial: int | None = None
    sent: list[Sent] = attrs.Factory(list)

    def is_open(self, context: Context) -> bool:
        trials = [self.trial, *(probe.trial for probe in self.sent)]
        return bool(self.to_probe) or any(trial in context.history.pending for trial in trials)


@attrs.define(eq=False)
class Sweep:
    """Probes a group of axes from one base, then moves to the bottom of each one's parabola.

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

    steps: Array
    retreat: Array
    axes: list[int] = attrs.Factory(list)
    groups: list[Group] = attrs.Factory(list)
    bends: list[float] = attrs.Factory(list)

    @classmethod
    def begin(cls, context: Context, radius: float) -> "Sweep":
        return cls(radius * random_sides(context), np.zeros(context.domain.dimension))

    def step(self, context: Context) -> Array | None:
        trial = context.history.next_id
        for group in [group for group in self.groups if not group.is_open(context)]:
            self.groups.remove(group)
            if context.admits(point := self._combine(context, group)):
                return point
        if not (self.groups and self.groups[-1].to_probe):
            self.groups.append(group := self._next_group(context))
            if group.row is None:
                group.trial = trial
                return group.base
        group = self.groups[-1]
        while group.to_probe:
            probe = group.to_probe.pop()
            point = shifted(context, group.base, probe.axis, probe.side * self.steps[probe.axis])
            if context.admits(point):
                step = float(point[probe.axis] - group.base[probe.axis])
                group.sent.append(Sent(trial, probe.axis, step))
                return point
        return None

    def retried(self, failed: int, retry: int) -> None:
        """Let a new trial stand for one that failed."""
        for group in self.groups:
            group.trial = retry if group.trial == failed else group.trial
            for probe in group.sent:
                probe.trial = retry if probe.trial == failed else probe.trial

    def _next_group(self, context: Context) -> Group:
        remaining, d = context.history.remaining, context.domain.dimension
        self.axes = self.axes or context.rng.permutation(d).tolist()
        sides = (1, -1) if remaining > settings.SWEEP_ROOM * len(self.axes) else (1,)
        size = max(1, min(math.isqrt(d), d // settings.SWEEP_GROUPS, (remaining - 2) // len(sides)))
        chosen, self.axes = self.axes[:size], self.axes[size:]
        to_probe = [Probe(axis, side) for axis in chosen for side in sides]
        evidence = Evidence.of(context.history)
        base = context.domain.snap(np.clip(evidence.points[0] + self.retreat, 0, 1))
        if self.retreat.any() and context.admits(base):
            return Group(base, to_probe)
        nearest = int(squared_norms(evidence.points - base).argmin())  # the base itself, as a rule
        return Group(evidence.points[nearest], to_probe, row=int(evidence.rows[nearest]))

    def _combine(self, context: Context, group: Group) -> Array:
        evidence = Evidence.of(context.history)
        lines = self._lines(context, evidence, group)
        # Slopes cancel in the mean, since sides are random. Penalties are cut off.
        limit = settings.SWEEP_OUTLIER * np.median(np.abs(self.bends)) if lines else 0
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
            size = self._next_size(abs(self.steps[axis]), abs(move), flat=not any(line.values()))
            self.steps[axis] = math.copysign(size, move or -a)
        return context.domain.snap(np.clip(point, 0, 1))

    def _lines(
        self, context: Context, evidence: Evidence, group: Group
    ) -> dict[int, dict[float, float]]:
        """For each axis, the rise in merit at each step. It also takes note of what failed."""
        observations, merit = evidence.observations, evidence.rough_merit()
        base = group.row if group.trial is None else observations.row(group.trial)
        lines: dict[int, dict[float, float]] = {}
        for probe in group.sent:
            if (row := observations.row(probe.trial)) is None:
                if evidence.hazard_rate > settings.SAFETY_TOLERANCE:
                    self.retreat[probe.axis] -= settings.SWEEP_RETREAT * probe.step
            elif base is not None and probe.step:
                rise = float(evidence.merits(merit, row) - evidence.merits(merit, base))
                lines.setdefault(probe.axis, {})[probe.step] = rise
                self.bends.append(rise / probe.step**2)
        if base is None:  # the retreat itself has led astray
            self.retreat[:] = 0
        self.bends = self.bends[-settings.SWEEP_MEMORY :]
        return lines

    @staticmethod
    def _next_size(size: float, move: float, *, flat: bool) -> float:
        if flat:  # a plateau: look further
            return min(settings.GROWTH * size, settings.SWEEP_PLATEAU)
        size = min(max(settings.SWEEP_SHRINK * size, move), settings.SWEEP_WIDEST)
        return size if size > settings.SWEEP_SMALLEST else settings.SWEEP_AFRESH
