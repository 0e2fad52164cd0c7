"""Slices through the best point, along one parameter at a time, and the tolerances they give."""

from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.explain import settings
from ecp.explain.fitting import Fit
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Unanswered, apart, listed

_SHARES = np.concatenate([[0], np.geomspace(1e-9, 1e-3, 19)[:-1], np.geomspace(1e-3, 1, 36)])
"""Of the way from the best point to a bound, where the objective is looked at."""

_SLICE_POINTS = 101
_SLICE_REACH = 4.0  # to each side, in lengths of the tolerated range's longer side
_LEAST_REACH = {False: 0.05, True: 0.2}  # without noise, and with it
_LEAST_STEPS = 3
_DRAWS = 8  # of the responses, to carry their uncertainty through the objective
_DEVIATIONS = 1.0  # by which the model may err, and still give the same range


@attrs.frozen(eq=False)
class Slice:
    """What the model expects as one parameter moves, and the others stay at their best.

    Attributes:
        settings: The parameter's values.
        values: The objective at each, in the user's sign.
        deviations: Its standard deviation, given the value at the best point.
        broken: For each constraint, where it is expected to be broken.
    """

    settings: list[Any]
    values: Array
    deviations: Array
    broken: dict[str, Any]


def slice_along(local: Neighbourhood, axis: int) -> Slice:
    """Over a few times the tolerated range, within the bounds."""
    record, fit, start = local.record, local.fits[0], local.centre[axis]
    reach = max(abs(_ends(local, axis, bound)[0] - start) for bound in (0.0, 1.0))
    reach = max(_SLICE_REACH * reach, _LEAST_REACH[record.noisy])
    if (kind := record.domain.discrete.get(axis)) is not None:
        reach = max(reach, _LEAST_STEPS / kind.count)
    units = np.linspace(max(start - reach, 0), min(start + reach, 1), _SLICE_POINTS)
    points = np.unique(_line(local, axis, np.append(units, start)), axis=0)
    responses, at_best, cost = fit.mean(points), fit.mean(local.centre[None]), local.layout.costs[0]
    # The best point lies on its limits, where the model's last digits must not decide.
    excesses = responses[:, local.layout.limits]
    excesses -= np.maximum(at_best[0, local.layout.limits], 0)
    broken = {name: (excesses[:, own] > 0).any(axis=1) for name, own in local.limits.items()}
    return Slice(
        settings=[record.axes[axis][1].decode(unit) for unit in points[:, axis].tolist()],
        values=record.result.fun - record.goal.signs[0] * (cost(responses) - cost(at_best)),
        deviations=_deviations(local, fit, points),
        broken=broken,
    )


def sliceable(local: Neighbourhood) -> list[int]:
    """The ordered axes that can move alone: no equality ties them, and none exists by them."""
    domain = local.record.domain
    normals, _, equal = domain.linear_limits(local.centre)
    loose = domain.present(local.centre) & ~normals[equal].any(axis=0)
    parents = set().union(*domain.needs.values())
    return [axis for axis in domain.ordered.tolist() if loose[axis] and axis not in parents]


def tolerances(local: Neighbourhood) -> Finding[dict[str, tuple[Any, Any]]]:
    """Where the objective first differs from the best by the leeway, on each side of each axis."""
    record, axes = local.record, sliceable(local)
    if not axes:
        raise Unanswered("no parameter can move by itself along a range")
    record.require_model()
    if not record.tolerance and abs(record.result.fun) <= settings.NIL * record.spread:
        raise Unanswered("the best value is as good as 0, and 1% of that leaves no room")
    ranges, words, unknown = {}, [], []
    for axis in axes:
        name, dimension = record.axes[axis]
        ends = np.array([_ends(local, axis, bound) for bound in (0.0, 1.0)])
        doubt = np.abs(ends - ends[:, :1]).max()
        if not doubt <= settings.RANGE_DOUBT * (ends[1, 0] - ends[0, 0]):
            unknown.append(name)
            continue
        low, high = ranges[name] = (
            dimension.decode(ends.item(0, 0)),
            dimension.decode(ends.item(1, 0)),
        )
        shown = apart(low, high) if isinstance(low, float) else [low, high]
        words.append(
            f"{name} at {low} only" if low == high else "{} from {} to {}".format(name, *shown)
        )
    if not ranges:
        if record.noisy:
            raise Unanswered(f"the noise hides a change of {record.leeway_in_words}")
        raise Unanswered("too few trials lie around the best to show how the objective bends")
    text = (
        f"With the other parameters at their best, {record.label} stays within "
        f"{record.leeway_in_words} for {listed(words, 12)}."
    )
    text += " A constraint may break sooner." * bool(record.goal.constraints)
    text += f" The trials are too few to tell for {listed(unknown)}." * bool(unknown)
    return Finding(ranges, text)


def _ends(local: Neighbourhood, axis: int, bound: float) -> list[float]:
    """One end of a range: by the model, by its rivals, and if the model errs either way."""
    cost, start = local.layout.costs[0], local.centre[axis]
    points = _line(local, axis, start + _SHARES * (bound - start))
    curves = [cost(fit.mean(points)) for fit in local.fits]
    allowed = local.record.leeway
    changes = [abs(curve - curve[0]) for curve in curves]
    error = _DEVIATIONS * _deviations(local, local.fits[0], points)
    changes += [changes[0] + error, np.maximum(changes[0] - error, 0)]
    discrete = local.record.domain.discrete.get(axis)
    ends = []
    for change in changes:
        if not len(beyond := np.flatnonzero(~(change <= allowed))):
            ends.append(points[-1, axis])
            continue
        pair = slice(max(beyond[0], 1) - 1, max(beyond[0], 1) + 1)
        # Near an optimum the change grows as a square, so its root is straight.
        end: Any = np.interp(np.sqrt(allowed), np.sqrt(change[pair]), points[pair, axis])
        if discrete is not None:  # the last value that is still inside
            level = discrete.level(end)
            overshoots = (discrete.position(level) - end) * (bound - 0.5) > 0
            end = discrete.position(level - overshoots * np.sign(bound - 0.5))
        ends.append(float(end))
    return ends


def _line(local: Neighbourhood, axis: int, units: Array) -> Array:
    points = np.tile(local.centre, (len(units), 1))
    points[:, axis] = units
    return local.record.domain.round(points)


def _deviations(local: Neighbourhood, fit: Fit, points: Array) -> Array:
    """Of the cost's change from the best point."""
    cost = local.layout.costs[0]
    doubts = fit.doubts(local.centre, points)[:, cost.columns]
    if doubts.shape[1] == 1:
        return doubts[:, 0]
    draws = np.random.default_rng(0).standard_normal((_DRAWS, 1, doubts.shape[1]))
    means = fit.mean(points)[:, cost.columns]
    changes = cost(means + draws / draws.std(axis=0) * doubts) - cost(means)
    return np.asarray(np.sqrt(np.square(changes).mean(axis=0)))
