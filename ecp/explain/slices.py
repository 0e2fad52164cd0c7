"""Slices through the best point, along one parameter at a time, and the tolerances they give."""

import decimal
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.explain import settings
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Unanswered, listed

_SHARES = np.concatenate([[0], np.geomspace(1e-9, 1e-3, 19)[:-1], np.geomspace(1e-3, 1, 36)])
"""Of the way from the best point to a bound, where the objective is looked at."""

_SLICE_POINTS = 101
_SLICE_REACH = 4.0  # to each side, in lengths of the tolerated range's longer side
_LEAST_REACH = {False: 0.05, True: 0.2}  # without noise, and with it
_LEAST_STEPS = 3
_DEVIATIONS = 1.0  # by which the model may err, and still give the same range


@attrs.frozen(eq=False)
class Slice:
    """What the model expects as one parameter moves, and the others stay at their best.

    Attributes:
        settings: The parameter's values.
        values: The objective at each, in the user's sign.
        deviations: Its standard deviation, given the value at the best point.
        broken: For each constraint, where it is surely broken.
    """

    settings: list[Any]
    values: Array
    deviations: Array
    broken: dict[str, Any]


class _Line:
    """The model along one axis through the best point, as changes from there.

    Attributes:
        changes: Those of the cost.
        deviations: Their standard errors.
        excesses: A column for each limit, in spreads of its excess over the trials.
        doubts: Their standard errors.
    """

    def __init__(self, local: Neighbourhood, axis: int, units: Array) -> None:
        fit, layout, self.units = local.fits[0], local.layout, units
        self.points = np.tile(local.centre, (len(units), 1))
        self.points[:, axis] = units
        responses, errors = fit.predict(self.points, local.centre)
        changes = responses - (base := fit.mean(local.centre[None]))
        self.changes = layout.costs[0](responses) - layout.costs[0](base)
        self.deviations = fit.cost_errors(responses, errors)[:, 0]
        # The best point lies on its limits, where the model's last digits must not decide.
        slack = np.minimum(fit.excesses(local.centre[None])[0], 0)
        self.excesses = (slack + changes[:, layout.limits]) / fit.limit_sizes
        self.doubts = errors[:, layout.limits] / fit.limit_sizes

    @property
    def broken(self) -> Mask:
        """Where each limit is surely broken."""
        return self.excesses > settings.SURELY_BROKEN * self.doubts + settings.LEAST_BREACH


def slice_along(local: Neighbourhood, axis: int) -> Slice:
    """Over a few times the range that the objective tolerates, within the bounds."""
    record, start = local.record, local.centre[axis]
    reach = max(abs(_ends(local, _toward(local, axis, end))[0] - start) for end in (0.0, 1.0))
    reach = max(_SLICE_REACH * reach, _LEAST_REACH[record.noisy])
    if (kind := record.domain.discrete.get(axis)) is not None:
        reach = max(reach, _LEAST_STEPS / kind.count)
    units = np.linspace(max(start - reach, 0), min(start + reach, 1), _SLICE_POINTS)
    units = units if kind is None else kind.position(kind.level(units))
    line = _Line(local, axis, np.union1d(units, start))
    return Slice(
        settings=[record.axes[axis][1].decode(unit) for unit in line.units.tolist()],
        values=record.result.fun - record.goal.signs[0] * line.changes,
        deviations=line.deviations,
        broken={n: line.broken[:, own].any(axis=1) for n, own in local.fits[0].limits.items()},
    )


def sliceable(local: Neighbourhood) -> list[int]:
    """The ordered axes that can move alone: no equality ties them, and none exists by them."""
    domain = local.record.domain
    normals, _, equal = domain.linear_limits(local.centre)
    loose = domain.present(local.centre) & ~normals[equal].any(axis=0)
    parents = set().union(*domain.needs.values())
    return [axis for axis in domain.ordered.tolist() if loose[axis] and axis not in parents]


def tolerances(local: Neighbourhood) -> Finding[dict[str, tuple[Any, Any]]]:
    """On each side of each axis, where the objective leaves the leeway, or a limit breaks."""
    record, axes = local.record, sliceable(local)
    if not axes:
        raise Unanswered("no parameter can move by itself along a range")
    record.require_model()
    if not record.tolerance and abs(record.result.fun) <= settings.NIL * record.spread:
        raise Unanswered("the best value is as good as 0, and 1% of that leaves no room")
    found = {record.axes[axis][0]: _range(local, axis) for axis in axes}
    ranges = {name: ends for name, ends in found.items() if ends is not None}
    if not ranges or (local.fits[0].missed_nearby() > settings.RANGE_MISSED and not record.noisy):
        if record.noisy:
            raise Unanswered(f"the noise hides a change of {record.leeway_in_words}")
        raise Unanswered("too few trials lie around the best to show how the objective bends")
    limited = bool(record.goal.constraints) or record.domain.interior is not None
    words = [f"{name} {_in_words(*ends)}" for name, ends in ranges.items()]
    text = (
        f"With the other parameters at their best, {record.label} stays within "
        f"{record.leeway_in_words}{' and the limits hold' * limited} for {listed(words, 12)}."
    )
    unknown = [name for name in found if name not in ranges]
    text += f" The trials are too few to tell for {listed(unknown)}." * bool(unknown)
    return Finding(ranges, text)


def _range(local: Neighbourhood, axis: int) -> tuple[Any, Any] | None:
    """In the parameter's own values, if the models agree on it."""
    start, dimension = local.centre[axis], local.record.axes[axis][1]
    lines = [_toward(local, axis, bound) for bound in (0.0, 1.0)]
    free = np.array([_ends(local, line) for line in lines])
    walls = np.array([_walls(local, line) for line in lines])
    # Each estimate of the objective's end is cut at the nearest wall, and the first at the others.
    reaches = np.hstack(
        [
            np.minimum(abs(free - start), abs(walls[:, :1] - start)),
            np.minimum(abs(free[:, :1] - start), abs(walls - start)),
        ]
    )
    width = max(reaches[:, 0].sum(), settings.PINCHED * np.ptp(free[:, 0]))
    if not np.abs(reaches - reaches[:, :1]).max() <= settings.RANGE_DOUBT * width:
        return None
    ends = start + reaches[:, 0] * [-1, 1]
    if (kind := local.record.domain.discrete.get(axis)) is not None:  # the last values inside
        levels = kind.level(ends)
        ends = kind.position(levels - [-1, 1] * ((kind.position(levels) - ends) * [-1, 1] > 1e-12))
    best = local.record.named(local.record.result.x)[local.record.axes[axis][0]]
    low, high = (best if end == start else dimension.decode(end) for end in ends.tolist())
    return low, high


def _toward(local: Neighbourhood, axis: int, bound: float) -> _Line:
    start = local.centre[axis]
    units = start + _SHARES * (bound - start)
    if (kind := local.record.domain.discrete.get(axis)) is not None:
        units = kind.position(kind.level(units))
    return _Line(local, axis, units)


def _ends(local: Neighbourhood, line: _Line) -> list[float]:
    """Where the objective leaves the leeway: by the model, its rivals, and if it errs."""
    curves = [local.layout.costs[0](fit.mean(line.points)) for fit in local.fits]
    changes, error = [abs(curve - curve[0]) for curve in curves], _DEVIATIONS * line.deviations
    changes += [changes[0] + error, np.maximum(changes[0] - error, 0)]
    # Near an optimum the change grows as a square, so its root is straight.
    allowed = np.sqrt(local.record.leeway)
    return [_crossing(line.units, np.sqrt(change) - allowed) for change in changes]


def _walls(local: Neighbourhood, line: _Line) -> list[float]:
    """Up to where the limits hold: safely, as expected, and if those in doubt should break.

    A limit that binds has no slack, so the faintest false slope would break it. One that is
    nowhere surely broken is taken not to depend on this parameter, unless much is in doubt.
    """
    counts, domain = line.broken.any(axis=0), local.record.domain
    risks = line.excesses + settings.SURE * line.doubts
    safe, expected = (
        _crossing(line.units, values[:, counts].max(axis=1, initial=-1))
        for values in (risks, line.excesses)
    )
    feared = _crossing(line.units, risks.max(axis=1, initial=-1) - settings.GRAVE_BREACH)
    walls = np.array([safe, expected, min(feared, safe, key=lambda end: abs(end - line.units[0]))])
    if domain.interior is not None and not (inside := domain.interior.hold(line.points)).all():
        last = max(int(inside.argmin()), 1) - 1
        shares = np.linspace(0, 1, 1001)[:, None]
        fine = line.points[last] + shares * (line.points[last + 1] - line.points[last])
        share = shares.item(max(int(domain.interior.hold(fine).argmin()), 1) - 1)
        edge = line.units[last] + share * (line.units[last + 1] - line.units[last])
        walls = walls.clip(*sorted([line.units[0], edge]))
    return list(walls)


def _crossing(units: Array, values: Array) -> float:
    """Where the values first rise above 0, or else the last unit."""
    if not len(beyond := np.flatnonzero(~(values[1:] <= 0))):
        return float(units[-1])
    pair = slice(beyond[0], beyond[0] + 2)
    before, after = np.nan_to_num(values[pair], nan=np.inf)
    return float(np.interp(0, [before, after], units[pair]) if before < 0 else units[pair][0])


def _in_words(low: Any, high: Any) -> str:
    """The ends are rounded inward, so that what is printed keeps the limits too."""
    if not isinstance(low, float) or not isinstance(high, float):
        return f"at {low} only" if low == high else f"from {low} to {high}"
    size = max(abs(low), abs(high))
    if high - low <= 1e-7 * size:
        return f"at {low:.8g} only"
    digits = max(int(np.log10(size / (high - low))) + 3, 4)
    first, last = (
        float(decimal.Context(digits, rounding).create_decimal(f"{end:.14g}"))
        for end, rounding in ((low, decimal.ROUND_CEILING), (high, decimal.ROUND_FLOOR))
    )
    return f"from {first:.12g} to {last:.12g}"
