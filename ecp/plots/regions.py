"""Where the acceptance rule would let the next point fall."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array, Mask
from ecp.checks import real_number
from ecp.errors import require
from ecp.goal import BadOutput, Goal, read_outputs
from ecp.optimizer import Optimizer
from ecp.optimizer.standings import Standings
from ecp.plots.canvas import (
    CLOSEST,
    FAILED,
    INFEASIBLE,
    INK,
    REGION,
    STAR,
    axes,
    evaluated,
    feasible,
    leading_style,
    mark,
)
from ecp.plots.labels import legend
from ecp.plots.scales import ABSENT, Scale, columns
from ecp.presets import role_of
from ecp.roles import Context, Memory, Metric
from ecp.space.box import Box
from ecp.strategies import KnownConstant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS, _CONTOUR_POINTS = 400, 100  # along each axis


def accepted(
    optimizer: Optimizer[Any], points: Iterable[Any], *, epsilon: float | None = None
) -> Mask:
    """Which of the points pass the optimizer's acceptance rule now, in any dimension.

    The optimizer is left as it is.

    Args:
        optimizer: Its evaluations, memory and metric make the rule.
        points: Points of its space.
        epsilon: The slope to test at. By default, the optimizer's present ε.

    >>> opt = Optimizer([(0, 10)], budget=9, direction="maximize")
    >>> _ = opt.add([0], 0.0), opt.add([10], 4.0)
    >>> accepted(opt, [[3], [5]], epsilon=1).tolist()
    [False, True]
    """
    space = _checked(optimizer).space
    units = [space.encode(space.check(space.fidelities.full_unless_said(x))) for x in points]
    return _verdicts(optimizer, np.reshape(units, (len(units), space.domain.dimension)), epsilon)


def region(
    optimizer: Optimizer[Any],
    fun: Callable[[Any], Any] | None = None,
    *,
    epsilon: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The accepted region of a two-dimensional run, with the evaluated points.

    Args:
        optimizer: A run with two parameters that vary.
        fun: If given, its contours are drawn too, which takes 10,000 calls. With outputs, they
            are the first objective's, and a dashed line is the edge of each constraint.
        epsilon: The slope to test at. By default, the optimizer's present ε.
        ax: Where to draw.
    """
    space = _checked(optimizer).space
    scales = [Scale(name, space.dimensions[name]) for name in space.axes]
    if len(scales) != 2:
        raise ValueError(
            f"The region is drawn for two parameters, and {len(scales)} vary here. "
            "Use parameters() for a picture, or accepted() to test points."
        )
    grids = [scale.grid(_PIXELS) for scale in scales]
    units = [list(map(s.dimension.encode, grid)) for s, grid in zip(scales, grids, strict=True)]
    mesh = np.stack(np.meshgrid(*units), axis=-1)
    passed = _verdicts(optimizer, mesh.reshape(-1, 2), epsilon).reshape(mesh.shape[:2])

    if (inside := space.domain.interior) is not None:
        passed &= inside.hold(mesh.reshape(-1, 2)).reshape(passed.shape)

    ax = axes(ax)
    across, up = scales
    across.dress(ax.xaxis)
    up.dress(ax.yaxis)
    ax.pcolormesh(
        across.positions(grids[0]),
        up.positions(grids[1]),
        np.ma.masked_array(passed, ~passed),
        cmap=_flat(REGION),
        rasterized=True,
    )
    if fun is not None:
        _draw_contours(ax, optimizer, fun, scales)
    (swatch,) = ax.fill([], [], color=REGION)
    marks = {f"accepted: {100 * passed.mean():.3g}%": swatch} | _draw_trials(ax, optimizer, scales)
    legend(ax, marks)
    return ax


class _Inspector:
    """A proposer that is only there to be handed the rule."""

    accepts: Callable[[Array], Mask]

    def propose(self, context: Context) -> None:
        self.accepts = context.accepts


def _verdicts(optimizer: Optimizer[Any], points: Array, epsilon: float | None) -> Mask:
    """Ask a stand-in that has the same evaluations, memory and metric, and a fixed ε."""
    result, space, inspector = optimizer.result(), optimizer.space, _Inspector()
    slope = result.diagnostics.epsilon if epsilon is None else real_number(epsilon, "epsilon")
    if not 0 <= slope < math.inf:
        raise ValueError(f"epsilon must be finite and at least 0, not {epsilon!r}.")
    shaping = [s for s in optimizer.strategies if role_of(s) in (Memory, Metric)]
    stand_in = Optimizer(
        np.c_[space.low, space.high] if isinstance(space, Box) else space.dimensions,
        budget=optimizer.budget,
        direction="maximize",
        strategies=[KnownConstant(slope), *shaping, inspector],
        seed=optimizer.seed,
    )
    stand_in.cancel(stand_in.ask())  # first, since the evaluations may leave nothing to ask
    standings: Standings[Any] = Standings(result.goal, keep_history=False)
    for trial in evaluated(result):
        stand_in.add(trial.x, None if trial.value is None else standings.enter(trial))
    # In slices, since the rule holds many distances for each point.
    slices = np.array_split(points, 1 + len(points) // 10_000)
    return np.concatenate([inspector.accepts(rows) for rows in slices])


def _draw_contours(
    ax: "Axes", optimizer: Optimizer[Any], fun: Callable[[Any], Any], scales: list[Scale]
) -> None:
    (across, up), decode = scales, optimizer.space.decode
    xs, ys = across.grid(_CONTOUR_POINTS), up.grid(_CONTOUR_POINTS)
    units = [[(across.dimension.encode(x), up.dimension.encode(y)) for x in xs] for y in ys]
    goal = optimizer.result().goal
    layers = [[_heights(goal, fun(decode(point))) for point in row] for row in np.array(units)]
    heights, *excesses = np.moveaxis(np.array(layers, float), -1, 0)
    for excess in excesses:
        if (excess < 0).any() and (excess > 0).any():
            edge: dict[str, Any] = {"colors": "k", "linewidths": 1, "linestyles": "dashed"}
            ax.contour(across.positions(xs), up.positions(ys), excess, [0], **edge)
    if len(finite := heights[np.isfinite(heights)]):
        # At quantiles, so that the lines do not all crowd on the steepest wall.
        levels = np.unique(np.quantile(finite, np.linspace(0.02, 0.98, 9)))
        style: dict[str, Any] = {"colors": "0.55", "linewidths": 0.5, "linestyles": "solid"}
        ax.contour(across.positions(xs), up.positions(ys), heights, levels, **style)


def _heights(goal: Goal, told: Any) -> list[Any]:
    """The first objective, and how far each constraint is broken."""
    if not hasattr(told, "items"):
        return [told] + [math.nan] * len(goal.constraints)
    try:
        outputs = read_outputs(told)
        return [np.ravel(goal.value(outputs))[0], *goal.excesses(outputs).values()]
    except BadOutput:
        return _heights(goal, math.nan)


def _draw_trials(ax: "Axes", optimizer: Optimizer[Any], scales: list[Scale]) -> dict[str, Any]:
    result = optimizer.result()
    trials, several = evaluated(result), result.goal.is_trade_off
    kinds: dict[str, tuple[Sequence[Any], dict[str, Any]]] = {
        "evaluated": ([t for t in trials if feasible(t)], {"marker": ".", "c": INK}),
        "infeasible": ([t for t in trials if t.violations], {"marker": "+", "c": INFEASIBLE}),
        "failed": ([t for t in trials if t.status == "failed"], {"marker": "x", "c": FAILED}),
        "best": ([] if result.best is None else [result.best], STAR),
        "front": (result.front if several else [], leading_style(len(result.front))),
        "closest": ([] if result.closest is None else [result.closest], CLOSEST),
    }
    marks = {}
    for name, (chosen, style) in kinds.items():
        if settings := columns([trial.x for trial in chosen]):
            xs, ys = (s.positions(settings.get(s.name, [ABSENT] * len(chosen))) for s in scales)
            marks[name] = mark(ax, xs, ys, style)
    return marks


def _checked(optimizer: Optimizer[Any]) -> Optimizer[Any]:
    if not isinstance(optimizer, Optimizer):
        raise TypeError(
            f"The rule belongs to an Optimizer, and this is a {type(optimizer).__name__}. "
            "Run with ecp.Optimizer, and pass that."
        )
    return optimizer


def _flat(colour: str) -> Any:
    return require("matplotlib.colors", extra="plot").ListedColormap([colour])
