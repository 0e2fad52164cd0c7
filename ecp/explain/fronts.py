"""The bounds that hold a front back, and those that end it."""

import numpy as np

from ecp.arrays import Array
from ecp.emulator.derivatives import Differences
from ecp.explain import settings
from ecp.explain.bounds import WIDEN, by_name, name_bounds, sides_of
from ecp.explain.record import Finding, Record, Unanswered

FEWEST = 5  # trials on the front
LOOKED_AT = 9  # of them, at which the slopes are worked out
NEAR = 0.02  # how near a bound or a limit a trial must be to rest on it: fronts are not polished


def bounds_of_front(record: Record) -> Finding[dict[str, str] | None]:
    """A bound counts only where the model's slope says that there is a gain beyond it."""
    front, ordered = record.result.front, record.domain.ordered
    if len(front) < FEWEST:
        raise Unanswered("too few trials are on the front")
    points = np.array([record.place(trial) for trial in front])
    if not sides_of(record, points, NEAR).any():
        return Finding({}, "No bound holds back the front.")
    record.require_model()
    some = np.linspace(0, len(front) - 1, min(LOOKED_AT, len(front))).round().astype(int)
    pulls = np.mean([_pulled(record, point, None) for point in points[some]], axis=0)
    held = by_name(record, np.sign(pulls) * (abs(pulls) > 0.5))
    sentences = [f"Most of the front is held back by {name_bounds(record, held)}. {WIDEN}"]
    if not held:
        sentences = ["No bound holds back most of the front."]
    costs = -np.array([trial.value for trial in front]) * record.goal.signs
    for number, label in enumerate(record.labels if len(ordered) else ()):
        ends = by_name(record, _pulled(record, points[costs[:, number].argmin()], number))
        if ends := {name: side for name, side in ends.items() if held.get(name) != side}:
            sentences.append(f"Where {label} is best, it ends at {name_bounds(record, ends)}.")
    return Finding(held, " ".join(sentences), sentences[0])


def _pulled(record: Record, point: Array, alone: int | None) -> Array:
    """For each ordered axis, the side past which it is surely pulled, or 0.

    The pull is that of one objective, or of the mix of them for which this point is best. The
    limits that the point rests on bear what they can.
    """
    emulator, domain = record.emulator, record.domain
    layout, sides = emulator.layout, sides_of(record, point, NEAR)[domain.ordered]
    if not sides.any():
        return sides
    moves = np.eye(len(point))[domain.ordered]
    sizes = np.ptp([trial.value for trial in record.result.front], axis=0) + 1e-300
    step, differences = emulator.step(), Differences(emulator, point)
    around = differences.mean(differences.frame.place(point + step * np.vstack([moves, -moves])))
    values = np.column_stack([*(cost(around) for cost in layout.costs), around[:, layout.limits]])
    ahead, behind = np.vsplit(values, 2)
    slopes, count = (ahead - behind) / (2 * step), len(sizes)
    resting = ahead[0, count:] > -NEAR * np.linalg.norm(slopes[:, count:], axis=0)
    normals, excesses, equal = domain.linear_limits(point)
    normals = normals[equal | (excesses > -NEAR)][:, domain.ordered]
    walls = np.hstack([slopes[:, count:][:, resting], normals.T])
    free = (sides == 0) & ~np.isin(domain.ordered, list(domain.discrete))
    pulls = -slopes[:, :count] / sizes
    if walls.size and free.any():
        pulls -= walls @ np.linalg.lstsq(walls[free], pulls[free], rcond=None)[0]
    mix = _balancing(pulls[free]) if alone is None else np.eye(count)[alone]

    inward = point - settings.INWARD * sides[:, None] * moves
    doubts = emulator.cost_errors(*emulator.predict(inward, point))
    least = np.maximum(settings.SURE * doubts / sizes @ mix / settings.INWARD, settings.FRONT_PULL)
    return np.asarray(sides * (pulls @ mix * sides > least))


def _balancing(pulls: Array) -> Array:
    """The weights, adding up to 1, under which the objectives' pulls most nearly cancel."""
    gram = pulls.T @ pulls
    gram += (1e-6 * gram.trace() + 1e-12) * np.eye(len(gram))  # where all cancel, they are equal
    weights = np.maximum(np.linalg.solve(gram, np.ones(len(gram))), 0)
    return np.asarray(weights / weights.sum())
