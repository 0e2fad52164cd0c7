"""Whether more budget is likely to pay: by the late trials' gain, and by what the model sees."""

import contextlib
import math

import numpy as np

from ecp.emulator import Emulator
from ecp.explain import settings
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Record, Unanswered, apart

_LIKELY, _UNLIKELY = "More budget is likely to pay", "More budget is unlikely to pay"
_RAYS = 64  # along which a front's advance is measured
_STEPS = 33  # the most values of a discrete parameter that are tried on a model
_FEWEST = 10
_PROBES = 400  # points all over the space, at which the model is asked if it may be better


def improving(local: Neighbourhood) -> Finding[bool]:
    """Whether as many trials again are likely to bring a `worthwhile` gain."""
    record, found = local.record, _prospect(local)
    if found.value and record.result.reason == "converged":
        advice = " To go on, raise patience."
        found = Finding(True, found.text + advice, found.brief and found.brief + advice)
    if record.tolerance and record.result.best is not None:
        measure = f" A gain counts if it exceeds the tolerance, {record.tolerance:g}."
        found = Finding(found.value, found.text + measure, found.brief or found.text)
    return found


def _prospect(local: Neighbourhood) -> Finding[bool]:
    record = local.record
    if record.result.reason == "exhausted":
        return Finding(False, "More budget cannot pay: every possible point has been tried.")
    record.require_trials(max(_FEWEST, min(record.domain.dimension, settings.MOST_FEATURES) + 2))
    start = int((1 - settings.LATE) * len(record.trials))
    late = f"in {_since(record, start)}"
    if (closest := record.result.closest) is not None:
        if closest.id < record.trials[start].id:
            raise Unanswered(f"no {record.noun} meets the constraints, and none came closer {late}")
        return Finding(True, f"{_LIKELY}: the search came closer to the constraints {late}.")
    if record.goal.is_trade_off:
        return _front_advances(record, start, late)
    if record.noisy:
        return _by_the_model_alone(local)

    costs, least = record.met[:, 0], record.worthwhile
    before, best = float(costs[:start].min()), float(costs.min())
    old, new = apart(*(-record.goal.signs[0] * cost for cost in (before, best)))
    history = f"{record.label} went from {old} to {new} {late}"
    if before == math.inf:
        history = f"the constraints were first met {late}"
    gained, promised = before - best > least, _promised(local)
    if gained and record.by_chance:
        raise Unanswered(f"{history}, but this search follows no model, and gains by chance")
    if promised is None:
        if gained:
            return Finding(True, f"{_LIKELY}: {history}.")
        early = int(settings.LATE * len(costs))
        if costs[:early].min() - best > least:
            raise Unanswered(f"there was little gain {late}, but such pauses are common")
        return Finding(False, f"{_UNLIKELY}: {_since(record, early)} gained little.")
    if promised > settings.SETTLED * least:
        if gained and promised > least and not local.stalled:
            return Finding(True, f"{_LIKELY}: {history}, and the search has not settled.")
        if gained:
            raise Unanswered(f"{history}, and the search may just have settled")
        if promised > least:
            raise Unanswered(f"a model sees room for a gain, but the search found none {late}")
    elif gained and record.domain.discrete:
        raise Unanswered(f"{history}, and other values of the discrete parameters may do better")
    return _settled(local)


def _settled(local: Neighbourhood) -> Finding[bool]:
    """No gain is left nearby. Of the rest, it goes by what the model can rule out."""
    share = _unknown_share(local)
    if share < settings.UNEXPLORED:
        return Finding(False, f"{_UNLIKELY}: the search has settled on an optimum.")
    rest = f"the trials cannot rule out a better one in about {share:.0%} of the space"
    record = local.record
    thorough = len(record.trials) >= settings.THOROUGH * record.domain.dimension
    if share > settings.WIDE_OPEN[thorough]:
        raise Unanswered(f"the search has settled on a local optimum, and {rest}")
    return Finding(False, f"{_UNLIKELY} near this local optimum, but {rest}.")


def _unknown_share(local: Neighbourhood) -> float:
    """The share of the space in which a worthwhile gain lies within two errors of the model."""
    record, emulator = local.record, local.fits[0]
    points = record.domain.sample(np.random.default_rng(0).random((_PROBES, record.domain.draws)))
    costs, errors = (part[:, 0] for part in emulator.costs(points))
    best = -record.goal.signs[0] * record.result.fun
    hopeful = (costs - settings.SURE * errors < best - record.worthwhile) | (not record.spread)
    excesses, doubts = emulator.excesses(points)
    hopeful &= (excesses <= settings.SURE * doubts).all(axis=1)
    return float(np.mean(hopeful & ~record.near_failures(points)))


def _promised(local: Neighbourhood) -> float | None:
    """What the models expect to gain near the best point, if they can say."""
    with contextlib.suppress(Unanswered):
        if local.real.any():
            return float(np.median([optimum.gain for optimum in local.optima]))
    return None


def _by_the_model_alone(local: Neighbourhood) -> Finding[bool]:
    """Under noise, the best value so far is luck, and its history says little."""
    least, optima = local.record.worthwhile, local.optima
    gains = [one.gain + _stepping(local, fit) for one, fit in zip(optima, local.fits, strict=True)]
    if min(gains) > settings.CLEAR * least:
        if not local.record.guided:
            raise Unanswered("a model sees room for a gain, but this search may not find it")
        return Finding(True, f"{_LIKELY}: a model sees a gain of about {gains[0]:.2g} nearby.")
    if max(gains) > least or not optima[0].settled:
        raise Unanswered("the noise hides whether there is more to gain")
    return Finding(False, f"{_UNLIKELY}: any gain nearby is slight, or lost in the noise.")


def _stepping(local: Neighbourhood, fit: Emulator) -> float:
    """The most that a model expects from changing one discrete parameter."""
    domain, layout, points = local.record.domain, local.layout, [local.centre[None]]
    for axis in domain.discrete:
        points.append(line := np.tile(local.centre, (_STEPS, 1)))
        line[:, axis] = np.linspace(0, 1, _STEPS)
    responses = fit.mean(domain.snap(np.concatenate(points)))
    costs, met = layout.costs[0](responses), (responses[:, layout.limits] <= 0).all(axis=1)
    return float(costs[0] - costs[met].min(initial=costs[0]))


def _front_advances(record: Record, start: int, late: str) -> Finding[bool]:
    """By how far the front moved along rays from its ideal point, on average (the R2 indicator)."""
    costs = record.met
    if record.noisy:  # lucky draws would pass for advances
        record.require_model()
        points = np.array([record.place(trial) for trial in record.trials])
        costs = np.where(np.isfinite(costs), record.emulator.costs(points)[0], np.inf)
    front = -np.array([trial.value for trial in record.result.front]) * record.goal.signs
    ideal, extent = front.min(axis=0), np.ptp(front, axis=0)
    scaled = (costs - ideal) / np.where(extent > 0, extent, np.abs(ideal) + 1e-300)
    rays = np.random.default_rng(0).dirichlet(np.ones(len(ideal)), _RAYS)
    lengths = np.array([(scaled * ray / ray.max()).max(axis=1) for ray in rays])
    advance = float((lengths[:, :start].min(axis=1) - lengths.min(axis=1)).mean())
    if advance > settings.FRONT_GAIN:
        return Finding(True, f"{_LIKELY}: the front still advanced {late}.")
    return Finding(False, f"{_UNLIKELY}, except to fill in the front: it hardly moved {late}.")


def _since(record: Record, row: int) -> str:
    """Failed trials count too."""
    first = record.trials[row].id
    count = sum(trial.id >= first for trial in record.evaluated)
    return f"the last {count:,} {record.noun}s"
