"""The standard errors of a fit's parameters."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.emulator import Emulator
from ecp.emulator.derivatives import slopes_at
from ecp.explain import settings
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Unanswered, listed
from ecp.goal import Goal, SumOfSquares
from ecp.printing import with_error

_NUDGE = 1e-6  # in the unit interval, to find how a parameter's own units grow there
_RIDGE = 1e-7  # of the steepest direction: a flatter one cannot be told from a flat one
_FAINT = 1e-5  # of the steepest parameter's effect: a smaller one is rounding
_EXACT = 1e-16  # of the values' spread: a sum of squares this small is rounding
_LOOSE = "the data, or the trials so far, do not pin"
_NOTABLE = 1.5  # a scatter this many times sigma, or this many times less, is worth a word


def fit_of(goal: Goal) -> SumOfSquares | None:
    """The sum of squares that a study minimizes, if that is all that it does."""
    objective = goal.aims[0].objective if goal.signs == (-1,) and goal.aims else None
    return objective if isinstance(objective, SumOfSquares) else None


def standard_errors(local: Neighbourhood) -> Finding[dict[str, float] | None]:
    """The roots of the diagonal of s² (JᵀJ)⁻¹, where s² is the residual variance."""
    record = local.record
    if (squares := fit_of(record.goal)) is None:
        if any(isinstance(aim.objective, SumOfSquares) for aim in record.goal.aims):
            raise Unanswered("they take a study that minimizes one sum of squares")
        return Finding(None, "")
    axes, entries = record.domain.ordered[local.real].tolist(), local.fits[0].entries[0]
    if not axes:
        raise Unanswered("they take a parameter that varies continuously")
    idle = _idle(local)
    if not (directions := _directions(local, idle)).size:
        raise Unanswered(f"{_LOOSE} the parameters down")
    if (freedom := entries - directions.shape[1]) < 1:
        raise Unanswered("the data have no more entries than there are parameters")
    scatter, note = _scatter(local, squares, freedom)
    own, *others = (_unit_errors(local, fit, directions) for fit in local.fits)
    agreed = (np.abs(np.reshape(others, (-1, len(own))) / own - 1) <= settings.ERROR_DOUBT).all(0)
    errors, words, unknown = {}, [], []
    pinned = agreed & ~idle & (own < own[~idle].min() / _RIDGE**0.5)
    for axis, error, known in zip(axes, own, pinned, strict=True):
        (name, kind), unit = record.axes[axis], local.centre.item(axis)
        if not known:
            unknown.append(name)
            continue
        below, above = max(unit - _NUDGE, 0), min(unit + _NUDGE, 1)
        stretch = (kind.decode(above) - kind.decode(below)) / (above - below)
        errors[name] = float(scatter * error * stretch)
        words.append(f"{name} = {with_error(kind.decode(unit), errors[name])}")
    if not errors:
        raise Unanswered(f"{_LOOSE} the parameters down")
    text = f"With one standard error, the fit gives {listed(words, 12)}.{note}"
    text += (
        f" There is none for {listed(unknown)}: {_LOOSE} {'them' if unknown[1:] else 'it'} down."
        * bool(unknown)
    )
    return Finding(errors, text)


def _scatter(local: Neighbourhood, squares: SumOfSquares, freedom: int) -> tuple[float, str]:
    """The residuals' deviation in units of sigma, and anything that should be said of it."""
    record, gain, weighted = local.record, max(local.optima[0].gain, 0), squares.is_weighted
    best = record.result.fun
    falling = gain > settings.UNFITTED * best
    if best <= (record.slight if falling else _EXACT * record.spread):
        if not weighted:
            raise Unanswered("the fit is exact, so it takes sigma to say how sure the data are")
        return 1.0, " The fit is exact, so these errors follow from sigma alone."
    if falling:
        raise Unanswered("the sum of squares can still fall, so the data's scatter is not clear")
    scatter = float(np.sqrt((best - gain) / freedom))
    if not weighted or 1 / _NOTABLE < scatter < _NOTABLE:
        return scatter, ""
    return scatter, (
        f" The data scatter by {scatter:.2g} times sigma, and these errors follow the data. "
        f"If sigma is right, divide them by {scatter:.2g}."
    )


def _idle(local: Neighbourhood) -> Mask:
    """Which real parameters move the curve, over their whole range, by far less than it scatters.

    Their slopes are the model's own rounding, which would pass for one more thing to fit.
    """
    effects = np.hypot.reduce(_slopes(local, local.fits[0]), axis=1)
    scatter = np.sqrt(local.record.result.fun / local.fits[0].entries[0])
    domain = local.record.domain
    normals, _, equal = domain.linear_limits(local.centre)
    tied = normals[equal][:, domain.ordered[local.real]].any(axis=0)
    return np.asarray((effects < max(settings.IDLE * scatter, _FAINT * effects.max())) & ~tied)


def _slopes(local: Neighbourhood, fit: Emulator) -> Array:
    return slopes_at(fit, local.centre)[local.real][:, local.layout.costs[0].columns]


def _directions(local: Neighbourhood, idle: Mask) -> Array:
    """As columns, the moves of the real parameters that count, within the linear equalities."""
    domain = local.record.domain
    normals, _, equal = domain.linear_limits(local.centre)
    fixed = np.vstack([normals[equal][:, domain.ordered[local.real]], np.eye(len(idle))[idle]])
    if not len(fixed):
        return np.eye(fixed.shape[1])
    return np.asarray(np.linalg.svd(fixed)[2][np.linalg.matrix_rank(fixed) :].T)


def _unit_errors(local: Neighbourhood, fit: Emulator, directions: Array) -> Array:
    """In the unit cube, if the residuals scatter by 1."""
    slopes = _slopes(local, fit)
    turns, sizes, _ = np.linalg.svd(directions.T @ slopes, full_matrices=False)
    errors: Array = np.linalg.norm(
        directions @ turns / np.maximum(sizes, _RIDGE * sizes.max()), axis=1
    )
    return errors
