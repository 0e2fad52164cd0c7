"""A separable model, built a few axes at a time: for spaces too large for a full one."""

import math
from typing import TypedDict

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided.evidence import height_of


def shifted(context: Context, point: Array, axis: int, step: float) -> Array:
    """Move along one axis: to another option, or by `step`, but at least to the next integer."""
    moved, kind = point.copy(), context.domain.discrete.get(axis)
    if not 0 <= point[axis] + step / 2 <= 1:
        step *= -2  # there is a wall on this side, so go further on the other
    moved[axis] = min(max(point[axis] + step, 0.0), 1.0)
    if kind is not None:
        level, goal = kind.level(point[axis]), kind.level(moved[axis])
        if axis in context.domain.unordered:
            goal = (level + context.rng.integers(1, kind.count)) % kind.count
        elif goal == level:
            goal = np.clip(level + np.sign(step), 0, kind.count - 1.0)
        moved[axis] = kind.position(goal)
    return moved


class Group(TypedDict):
    """Some axes that are probed from one base, a row of the history."""

    base: int
    to_probe: list[list[int]]  # axis and side
    probes: list[list[int]]  # trial and axis


@attrs.define(eq=False)
class Sweep:
    """Probes a group of axes from one base, then moves to the top of each one's parabola.

    If the budget has no room for two probes an axis, the curvature of the others stands in for
    the second. Then even a probe that loses shows which way to go.

    Attributes:
        steps: How far each axis is probed, and to which side first.
        axes: Those that this pass has yet to visit.
        groups: Those under way.
        bends: The gap that each of the latest probes opened, over its squared length.
    """

    steps: Array
    axes: list[int] = attrs.Factory(list)
    groups: list[Group] = attrs.Factory(list)
    bends: list[float] = attrs.Factory(list)

    def step(self, context: Context) -> Array | None:
        history = context.history
        for group in list(self.groups):
            if not (group["to_probe"] or any(t in history.pending for t, _ in group["probes"])):
                self.groups.remove(group)
                if context.admits(point := self._combine(context, group)):
                    return point
        if not (self.groups and self.groups[-1]["to_probe"]):
            self.groups.append(self._next_group(context))
        group = self.groups[-1]
        while group["to_probe"]:
            axis, side = group["to_probe"].pop()
            point = shifted(context, history.points[group["base"]], axis, side * self.steps[axis])
            if context.admits(point):
                group["probes"].append([history.next_id, axis])
                return point
        return None

    def _next_group(self, context: Context) -> Group:
        history, d = context.history, context.domain.dimension
        self.axes = self.axes or context.rng.permutation(d).tolist()
        sides = (1, -1) if history.remaining > 2.2 * len(self.axes) else (1,)
        size = max(1, min(math.isqrt(d), d // 6, (history.remaining - 2) // len(sides)))
        chosen, self.axes = self.axes[:size], self.axes[size:]
        to_probe = [[axis, side] for axis in chosen for side in sides]
        return Group(base=int(history.values.argmax()), to_probe=to_probe, probes=[])

    def _combine(self, context: Context, group: Group) -> Array:
        history = context.history
        base, height = history.points[group["base"]], height_of(history, group["base"])
        lines: dict[int, dict[float, float]] = {}  # for each axis, the gap at each offset
        for trial, axis in group["probes"]:
            row = history.row(trial)
            if row is not None and (offset := history.points[row, axis] - base[axis]):
                lines.setdefault(axis, {})[offset] = gap = height - height_of(history, row)
                self.bends.append(float(gap / offset**2))
        self.bends = self.bends[-200:]
        # Slopes cancel in the mean, since sides are random. Penalties are cut off.
        limit = 10 * np.median(np.abs(self.bends)) if lines else 0
        usual_bend = float(np.clip(self.bends, -limit, limit).mean()) if lines else 0.0

        point = history.best_point.copy()
        for axis, line in lines.items():
            a, b = min(line, key=line.__getitem__), max(line, key=line.__getitem__)
            move = a if line[a] < 0 else 0.0
            bend = (line[a] / a - line[b] / b) / (a - b) if a != b else usual_bend * (not move)
            if bend > 0 and axis not in context.domain.unordered:
                reach = abs(a) * len(line)
                move = float(np.clip(a / 2 - line[a] / a / (2 * bend), -reach, reach))
            point[axis] = base[axis] + np.nan_to_num(move)
            size = min(max(0.3 * abs(self.steps[axis]), abs(move)), 0.3)
            if not any(line.values()):  # a plateau: look further
                size = min(2 * abs(self.steps[axis]), 0.45)
            self.steps[axis] = math.copysign(size if size > 1e-9 else 0.2, move or -a)
        return context.domain.snap(np.clip(point, 0, 1))
