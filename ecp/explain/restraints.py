"""What holds the result back: the bounds of parameters, and the constraints."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.explain import settings
from ecp.explain.bounds import WIDEN, by_name, name_bounds, sides_of
from ecp.explain.fronts import bounds_of_front
from ecp.explain.local import Neighbourhood, Optimum
from ecp.explain.record import Finding, Unanswered, listed

_UNSETTLED = "the search has not closed in on an optimum, or something else bars its way"


def on_bounds(local: Neighbourhood) -> Finding[dict[str, str] | None]:
    """The bounds on which the model's optimum rests, and against which the Lagrangian pulls."""
    record = local.record
    if record.goal.is_trade_off:
        return bounds_of_front(record)
    if not len(record.domain.ordered):
        return Finding({}, "No parameter has bounds.")
    if not local.optima[0].settled:
        raise Unanswered(_UNSETTLED + _lying_on_bounds(local))
    sides, unclear = _verdicts(local)
    ordered = record.domain.ordered
    # Far from all trials, as under conditions that never came up, the model only guesses.
    tried = record.emulator.table.sites[:, ordered]
    gaps = np.where(sides < 0, tried.min(axis=0), 1 - tried.max(axis=0))
    guessed = (
        (sides != 0) & (gaps > settings.UNTRIED) & ~np.isin(ordered, [*record.domain.discrete])
    )
    sides, unclear = sides * ~guessed, unclear | guessed
    held = by_name(record, sides)
    names = listed([record.axes[axis][0] for axis in ordered[unclear]])
    if held:
        brief = f"The result is held back by {name_bounds(record, held)}. {WIDEN}"
        if names:  # the dict would say that no other bound holds it back
            return Finding(None, f"{brief} The trials leave it open for {names}.", brief)
        return Finding(held, brief + _lying_on_sums(local), brief)
    if names:
        raise Unanswered(f"the trials leave it open for {names}{_lying_on_bounds(local)}")
    return Finding({}, f"No bound holds the result back.{_lying_on_sums(local)}")


def binding(local: Neighbourhood) -> Finding[dict[str, float]]:
    """The constraints' Lagrange multipliers, at the model's optimum."""
    record = local.record
    if not record.goal.constraints:
        return Finding({}, "")
    if not local.optima[0].settled:
        raise Unanswered(_UNSETTLED)
    if not local.real.any():
        raise Unanswered("a limit's price takes a parameter that varies continuously")
    prices, *others = (_prices(local, optimum) for optimum in local.optima)
    if any(other.keys() != prices.keys() for other in others):
        raise Unanswered("the trials leave it open which constraints bind")
    optimum, cost = local.optima[0], local.layout.costs[0].columns
    steepest = np.abs(optimum.slopes[:, cost] @ optimum.weights[cost]).max()
    far = np.linalg.norm(optimum.point - local.centre) > settings.RADII[0]
    if prices and far and _doubts(local)[local.real].max() > settings.SLOPE_DOUBT * steepest:
        raise Unanswered(_UNSETTLED)
    for name, price in prices.items():
        if np.mean([abs(other[name] / price - 1) for other in others]) > settings.PRICE_DOUBT:
            raise Unanswered(f"the trials show that {_binds(list(prices))}, but not at what price")
    if not prices:
        return Finding({}, "No constraint holds the result back.")
    moves = "fall" if record.goal.signs[0] < 0 else "rise"
    sentences = [
        f"For each unit that the limit on {name} gives way, {record.label} would {moves} by "
        f"about {price:.3g}."
        for name, price in list(prices.items())[:8]
    ]
    opening = f"T{_binds(list(prices))[1:]}."
    if far:  # the best trial itself may have room to spare
        opening = f"The model expects a better point, and there {_binds(list(prices))}."
    return Finding(prices, " ".join([opening, *sentences]), opening)


def _binds(names: list[str]) -> str:
    several = len(names) > 1
    return f"the limit{'s' * several} on {listed(names)} hold{'s' * (not several)} the result back"


def _prices(local: Neighbourhood, optimum: Optimum) -> dict[str, float]:
    record, limits = local.record, local.layout.limits
    steepness = np.hypot.reduce(abs(optimum.slopes[local.real][:, limits]))
    multipliers = optimum.weights[limits]
    touching = optimum.responses[limits] > -settings.TOUCH * steepness
    binds = touching & (multipliers * steepness > settings.LEAST_FORCE * record.perceptible)
    parts = local.fits[0].limits.items()
    return {name: float(multipliers[own] @ binds[own]) for name, own in parts if binds[own].any()}


def _verdicts(local: Neighbourhood) -> tuple[Array, Mask]:
    """For each ordered axis, the side that surely holds it or else 0, and whether that is open."""
    record, optimum = local.record, local.optima[0]
    pulls = np.array([_pulls(local, each) for each in local.optima])
    steepest = np.abs(optimum.slopes * optimum.weights).max()
    faint = max(settings.FAINT * max(steepest, record.spread), record.perceptible)
    doubts = settings.SURE * _doubts(local)
    if not record.noisy:  # across a narrow valley, the errors of the slopes cancel in the pull
        steady = np.ptp(pulls, axis=0) < settings.PULL_DOUBT * abs(pulls[0])
        doubts = np.where(steady, np.minimum(doubts, faint), doubts)
    least = np.maximum(doubts, settings.LEAST_FORCE * record.perceptible)
    sides = np.sign(pulls) * (abs(pulls) > least)
    sure = sides[0] * (sides == sides[0]).all(axis=0)
    suspect = sides.any(axis=0) | (sides_of(record, local.centre)[record.domain.ordered] != 0)
    return sure, (sure == 0) & (
        suspect & (abs(pulls).max(axis=0) > faint) | _may_reach(local, faint)
    )


def _may_reach(local: Neighbourhood, faint: float) -> Mask:
    """For each ordered axis, whether the model is too unsure to keep the optimum off a bound."""
    optimum, ordered, fit = local.optima[0], local.record.domain.ordered, local.fits[0]
    gaps = optimum.point[ordered].round() - optimum.point[ordered]
    points = optimum.point + gaps[:, None] * np.eye(len(optimum.point))[ordered]
    errors = fit.predict(points, optimum.point)[1]
    rises = (fit.mean(points) - optimum.responses) @ optimum.weights
    doubts = settings.SURE * np.hypot.reduce(errors * abs(optimum.weights), axis=1)
    near = local.real & (abs(gaps) > settings.TOUCH) & (abs(gaps) < settings.NEAR_BOUND)
    return np.asarray(near & (doubts - rises > faint * abs(gaps)))


def _pulls(local: Neighbourhood, optimum: Optimum) -> Array:
    """How hard each ordered axis is pulled past its low bound (below 0) or its high one."""
    record, ordered = local.record, local.record.domain.ordered
    sides = sides_of(record, optimum.point)[ordered]
    pull = -optimum.slopes @ optimum.weights
    normals, excesses, equal = record.domain.linear_limits(optimum.point)
    active = equal | (excesses > -settings.TOUCH)
    normals, free = normals[active][:, ordered], local.real & (sides == 0)
    if len(normals) and free.any():  # the linear limits bear some of the pull
        pull -= np.linalg.lstsq(normals[:, free].T, pull[free], rcond=None)[0] @ normals
    outward = pull * sides
    for normal, is_equality in zip(normals, equal[active], strict=True):
        if not normal[free].any():
            outward = _surely_left(outward, normal * sides, is_equality)
    pulls: Array = np.maximum(outward, 0) * sides
    return pulls


def _doubts(local: Neighbourhood) -> Array:
    """The standard deviation of the pull on each ordered axis, by a short step inward."""
    optimum, ordered = local.optima[0], local.record.domain.ordered
    steps = settings.INWARD * np.eye(len(optimum.point))[ordered] * np.sign(0.5 - optimum.point)
    changes = local.fits[0].predict(optimum.point + steps, optimum.point)[1]
    doubts: Array = np.hypot.reduce(changes * abs(optimum.weights), axis=1) / settings.INWARD
    return doubts


def _surely_left(outward: Array, normal: Array, is_equality: bool) -> Array:
    """In a corner, a limit may bear any of a range of shares. A bound counts under all of them."""
    shares = outward / normal
    least = shares[normal < 0].max(initial=-np.inf if is_equality else 0.0)
    most = shares[normal > 0].min(initial=np.inf)
    borne = np.where(normal > 0, most, np.where(normal < 0, least, 0.0))
    left: Array = outward - borne * normal
    return left


def _lying_on_bounds(local: Neighbourhood) -> str:
    record = local.record
    lying = by_name(record, sides_of(record, local.centre)[record.domain.ordered])
    return f". The best point lies on {name_bounds(record, lying)}" if lying else ""


def _lying_on_sums(local: Neighbourhood) -> str:
    """An inequality of `feasible` can be as tight as any bound."""
    record = local.record
    normals, excesses, equal = record.domain.linear_limits(local.centre)
    sums = dict.fromkeys(
        listed([record.axes[axis][0] for axis in np.flatnonzero(normal)])
        for normal in normals[~equal & (excesses > -settings.TOUCH)]
        if normal.any()
    )
    return "".join(f" The best point lies on the linear limit on {names}." for names in sums)
