"""Each parameter's share of the objective's variation over the whole space."""

import contextlib
from collections.abc import Callable

import numpy as np

from ecp.arrays import Array
from ecp.emulator.sampling import spread_out
from ecp.explain import settings
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Record, Unanswered, listed
from ecp.explain.restraints import binding

_MOST_OBJECTIVES = 6
_REPAIRS = 2400  # the most points that are moved inside linear limits, which is slow
_CHECKED = 256  # points at which the model's errors are looked at
_MINOR = 0.01  # a smaller share is hardly any
_TOO_FEW = "too few trials lie away from the best to model the whole space"


def importance(local: Neighbourhood) -> Finding[dict[str, float]]:
    """The total Sobol indices of the model, scaled to add up to 1. A trade-off gets their mean."""
    record = local.record
    record.require_model()
    if len(record.goal.signs) > _MOST_OBJECTIVES:
        raise Unanswered(f"more than {_MOST_OBJECTIVES} objectives are too many to model")
    if not np.ptp(record.costs, axis=0).all():
        raise Unanswered("the objective has had the same value everywhere")
    names = [name for name, _ in record.axes]
    if not _are_apart(record, *settings.LEAST_COVER):
        raise Unanswered(_TOO_FEW)
    draws = _draws(record)
    table = np.array([_shares(local, number, draws) for number in range(len(record.labels))])
    indirect = _through_limits(local, draws, np.flatnonzero(table.max(axis=0) < _MINOR).tolist())
    sentences = [
        f"Over the whole space, the variation of {label} comes from "
        f"{_describe(names, shares, set(indirect))}."
        for label, shares in zip(record.labels, table, strict=True)
    ]
    sentences += [
        f"{names[axis]} matters through the limit{'s' * bool(limits[1:])} on {listed(limits)}."
        for axis, limits in indirect.items()
    ]
    level = record.space.fidelities.name
    shares = {name: 0.0 for name in record.space.dimensions if name != level}
    shares |= zip(names, table.mean(axis=0).tolist(), strict=True)
    return Finding(dict(sorted(shares.items(), key=lambda item: -item[1])), " ".join(sentences))


def _are_apart(record: Record, each: int, gap: float) -> bool:
    """Whether so many trials for each axis lie so far apart. Few axes have room for fewer."""
    domain, features = record.domain, record.emulator.table.features
    needed = int(min(each * features.shape[1] + 2, domain.size))
    return len(spread_out(features, 0, needed, gap * min(1, domain.dimension / 2.5))) >= needed


def _describe(names: list[str], shares: Array, indirect: set[int]) -> str:
    order = np.argsort(-shares, kind="stable").tolist()
    words = [f"{names[axis]} ({shares[axis]:.0%})" for axis in order if shares[axis] >= _MINOR]
    minor = [names[axis] for axis in order if shares[axis] < _MINOR and axis not in indirect]
    return listed(words, 12) + f", and hardly at all from {listed(minor)}" * bool(minor)


def _draws(record: Record) -> Array:
    """Points spread over the space, and then for each axis the same with that one drawn anew."""
    domain, (most, total) = record.domain, settings.SOBOL_DRAWS
    total = total // len(record.goal.signs) if domain.interior is None else _REPAIRS
    count = min(most, total // (domain.dimension + 1))
    # A Latin hypercube: far steadier than chance where the effects add up.
    rng, places = np.random.default_rng(0), (np.arange(count) + 0.5) / count
    uniform = rng.permuted(np.tile(places, (2, domain.draws, 1)), axis=2).transpose(0, 2, 1)
    first, second = domain.sample(uniform[0]), domain.sample(uniform[1])
    # An axis that comes into being needs a value, and one at rest would hide its effect.
    first, second = (
        np.where(domain.present(points), points, numbers[:, : domain.dimension])
        for points, numbers in zip((first, second), uniform, strict=True)
    )
    redrawn = np.where(np.eye(domain.dimension, dtype=bool)[:, None], second, first)
    return domain.snap(np.concatenate([first[None], redrawn]))


def _shares(local: Neighbourhood, number: int, draws: Array) -> Array:
    """Of one objective. They must stand if some trials are left out, or the model errs."""
    forms = [fit.forms(number) for fit in local.fits]
    way = int(np.argmin([missed for missed, _ in forms[0]]))
    missed, cost = forms[0][way]
    own, few = _values(cost, draws), draws[:, : draws.shape[1] // 4]
    unit = np.ptp(own)
    costs, errors = (part[:, number] / unit for part in local.fits[0].costs(few[0, :_CHECKED]))
    unknown = np.square(errors).mean() / min(np.var(own / unit), np.var(costs))
    allowed = settings.UNKNOWN[_are_apart(local.record, *settings.GOOD_COVER)]
    shares = _total_indices(own[:, : few.shape[1]])
    others = [_total_indices(_values(rival[way][1], few)) for rival in forms[1:]]
    doubt = max((abs(other - shares).max() for other in others), default=0)
    if missed <= settings.MISSED and unknown <= allowed and doubt <= settings.SHARE_DOUBT:
        return _total_indices(own)
    raise Unanswered(_TOO_FEW)


def _through_limits(local: Neighbourhood, draws: Array, axes: list[int]) -> dict[int, list[str]]:
    """For each of these axes, the constraints that it moves, of those that count."""
    record, emulator = local.record, local.fits[0]
    if not axes or not record.goal.constraints:
        return {}
    names = {name for trial in record.trials for name in trial.violations}
    with contextlib.suppress(Unanswered):
        names = set(binding(local).value)
    few = draws[:, : draws.shape[1] // 4]
    excesses = _values(lambda points: emulator.mean(points)[:, local.layout.limits], few)
    shares = {
        name: _total_indices(excesses[..., own].max(axis=-1))
        for name, own in emulator.limits.items()
        if name in names
    }
    moved = {axis: [name for name in shares if shares[name][axis] >= _MINOR] for axis in axes}
    return {axis: limits for axis, limits in moved.items() if limits}


def _values(quantity: Callable[[Array], Array], draws: Array) -> Array:
    return np.array([quantity(block) for block in draws])


def _total_indices(values: Array) -> Array:
    """Jansen's estimator: the mean squared change as one axis is drawn anew."""
    totals: Array = np.square((values[1:] - values[0]) / np.ptp(values)).mean(axis=1)
    return totals / float(totals.sum())
