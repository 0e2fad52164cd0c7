"""Each parameter's share of the objective's variation over the whole space."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.explain import settings
from ecp.explain.fitting import Fit, error_share, prior_for, spread_out
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Finding, Record, Unanswered, listed

_MOST_OBJECTIVES = 6
_MOST_RESPONSES = 2000
_EXACT = 1e-4  # a model that misses less leaves nothing for another form to win
_REPAIRS = 2400  # the most points that are moved inside linear limits, which is slow


def importance(local: Neighbourhood) -> Finding[dict[str, float]]:
    """The total Sobol indices of a model, scaled to add up to 1. A trade-off gets their mean."""
    record = local.record
    record.require_model()
    if len(record.goal.signs) > _MOST_OBJECTIVES:
        raise Unanswered(f"more than {_MOST_OBJECTIVES} objectives are too many to model")
    domain, names = record.domain, [name for name, _ in record.axes]
    features = domain.features(record.points)
    middle = int(np.linalg.norm(features, axis=1).argmin())
    most = int(settings.GLOBAL_SAMPLE / len(record.goal.signs) ** 0.5)
    rows = spread_out(features, middle, most, settings.CELL * min(1, domain.dimension / 3))
    if len(rows) < min(2 * features.shape[1] + 2, domain.size):
        raise Unanswered("too few trials lie away from the best")
    labels, draws = record.labels, _draws(record)
    table = [_shares(record, rows, column, draws) for column in range(len(labels))]
    sentences = [
        f"Over the whole space, the variation of {label} comes from {_describe(names, shares)}."
        for label, shares in zip(labels, table, strict=True)
    ]
    shares = dict.fromkeys(record.space.dimensions, 0.0)
    shares |= zip(names, np.mean(table, axis=0).tolist(), strict=True)
    return Finding(dict(sorted(shares.items(), key=lambda item: -item[1])), " ".join(sentences))


def _describe(names: list[str], shares: Array) -> str:
    order = np.argsort(-shares, kind="stable")
    words = [f"{names[axis]} ({shares[axis]:.0%})" for axis in order if shares[axis] >= 0.01]
    minor = [names[axis] for axis in order if shares[axis] < 0.01]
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


class _Form(NamedTuple):
    """What a model is fitted to, and what turns that into costs."""

    responses: Array
    costs: Callable[[Array], Array]


def _forms(record: Record, rows: Indices, column: int) -> Iterator[_Form]:
    costs = record.costs[rows, column, None]
    if not np.ptp(costs):
        raise Unanswered("the objective has had the same value everywhere")
    yield _Form(costs, lambda y: y[:, 0])
    # Products and powers, which are common in engineering, are far simpler as logarithms.
    if abs(np.sign(costs).sum()) == len(costs):
        yield _Form(np.log(abs(costs)), lambda y: np.sign(costs[0]) * np.exp(y[:, 0]))
    # So is a curve than its misfit, and each case than the worst of them.
    if not record.goal.is_trade_off and not record.goal.has_function:
        layout, responses = record.observe(rows.tolist())
        if 1 < (cost := layout.costs[0]).columns.stop <= _MOST_RESPONSES:
            yield _Form(responses[:, cost.columns], cost)


def _shares(record: Record, rows: Indices, column: int, draws: Array) -> Array:
    points, options = record.points[rows], []
    for form in _forms(record, rows, column):
        size = form.responses.shape[1]
        groups = [(slice(0, size), attrs.evolve(prior_for(size, record.noisy), pooled=True))]
        fit = Fit.learn(record.domain, points, form.responses, groups, settings.GLOBAL_PASSES)
        expected = fit.model.left_out()[0]
        missed = error_share(form.costs(expected), form.costs(form.responses))
        options.append((max(missed, fit.missed()), fit, form))
        if options[-1][0] < _EXACT:
            break
    missed, fit, form = min(options, key=lambda option: option[0])
    mean, deviation = fit.model.predict(fit.frame.place(draws[0]))
    unknown = error_share(form.costs(mean + deviation), form.costs(mean))

    def values(one: Fit, count: int) -> Array:
        return np.array([form.costs(one.mean(block[:count])) for block in draws])

    own, few = values(fit, draws.shape[1]), draws.shape[1] // 4
    others = [_total_indices(values(rival, few)) for rival in fit.rivals()]
    doubt = max((abs(other - _total_indices(own[:, :few])).max() for other in others), default=0)
    if missed <= settings.MISSED and unknown <= settings.UNKNOWN and doubt <= settings.SHARE_DOUBT:
        return _total_indices(own)
    raise Unanswered("too few trials lie away from the best to model the whole space")


def _total_indices(values: Array) -> Array:
    """Jansen's estimator: the mean squared change as one axis is drawn anew."""
    totals: Array = np.square((values[1:] - values[0]) / np.ptp(values)).mean(axis=1)
    return totals / float(totals.sum())
