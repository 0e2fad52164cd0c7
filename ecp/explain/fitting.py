"""Fits the search's model to a sample, with a scale for each axis."""

from collections.abc import Sequence

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.explain import settings
from ecp.models import Frame, Kernel, Model, Prior
from ecp.space import Domain

Groups = Sequence[tuple[slice, Prior]]


@attrs.frozen(eq=False)
class Fit:
    """A model of responses, and what it takes to fit it again to another sample."""

    points: Array
    responses: Array
    model: Model
    frame: Frame
    length: float
    groups: Groups

    @classmethod
    def learn(
        cls, domain: Domain, points: Array, responses: Array, groups: Groups, passes: int
    ) -> "Fit":
        """Around the first point. The scales and the ripples' length climb the likelihood.

        Each goes by the sign of its slope, in steps that halve when the sign turns (Rprop).
        """
        free = len(domain.ordered)
        logs, last = np.append(np.zeros(free), np.log(settings.FIRST_LENGTH)), np.zeros(free + 1)
        steps = np.full(free + 1, settings.STRETCH_STEP)
        for _ in range(passes):
            frame, length = Frame(domain, points[0], np.diag(np.exp(logs[:-1]))), np.exp(logs[-1])
            model = _model(frame, points, responses, groups, length)
            groups = [
                (columns, attrs.evolve(prior, log_weights=weights))
                for (columns, prior), weights in zip(groups, model.log_weights, strict=True)
            ]
            stretch = _centred(model.wanted_stretch().diagonal()[:free])
            lengthening = model.wanted_lengthening()
            slopes = np.append(stretch - settings.STRETCH_PULL * logs[:-1], lengthening)
            steps, last = np.where(slopes * last < 0, steps / 2, steps), slopes
            logs += steps * np.sign(slopes)
            logs[:-1] = _centred(logs[:-1]).clip(-settings.MOST_STRETCH, settings.MOST_STRETCH)
            logs[-1] = np.clip(logs[-1], *np.log(settings.LENGTHS))
        return cls(points, responses, model, frame, length, groups)

    def rivals(self) -> list["Fit"]:
        """With the same scales, each without some of the sample. All have the first point."""
        rivals = []
        for fold in range(1, min(settings.FOLDS + 1, len(self.points))):
            kept = np.arange(len(self.points)) % settings.FOLD_PERIOD != fold
            points, responses = self.points[kept], self.responses[kept]
            model = _model(self.frame, points, responses, self.groups, self.length)
            rivals.append(attrs.evolve(self, points=points, responses=responses, model=model))
        return rivals

    def missed(self, count: int | None = None) -> float:
        """How badly each of the first points is foreseen by the others, in the worst group."""
        expected, true = self.model.left_out()[0][:count], self.responses[:count]
        return max(error_share(expected[:, own], true[:, own]) for own, _ in self.groups)

    def mean(self, points: Array) -> Array:
        """The expected responses at points of the unit cube."""
        return self.model.mean(self.frame.place(points))

    def doubts(self, origin: Array, points: Array) -> Array:
        """The standard deviation of each response's change, from `origin` to each point."""
        posteriors = self.model.posterior(self.frame.place(np.vstack([origin, points])), 1)[1]
        parts = []
        for (_, process), (variance, shared) in zip(self.model.parts, posteriors, strict=True):
            change = np.maximum(variance + variance[0] - 2 * shared[:, 0], 0)[1:]
            parts.append(np.outer(np.sqrt(change), process.amplitudes))
        return np.hstack(parts)


def prior_for(size: int, noisy: bool) -> Prior:
    """For so many responses."""
    return Prior(noise=np.zeros(size) if noisy else None)


def error_share(guesses: Array, true: Array) -> float:
    """The guesses' squared error, as a share of the variance."""
    size = np.abs(true).max() or 1.0
    error, variance = np.square((guesses - true) / size).mean(), (true / size).var(axis=0).mean()
    return float(np.nan_to_num(error / variance, nan=np.inf)) if error else 0.0


def spread_out(features: Array, first: int, most: int, cell: float) -> Indices:
    """Rows that cover the points evenly: each is the furthest from those before, if over `cell`."""
    rows, gaps = [first], np.full(len(features), np.inf)
    squares = np.einsum("ij,ij->i", features, features)
    while len(rows) < most:
        gaps = np.minimum(gaps, squares + squares[rows[-1]] - 2 * features @ features[rows[-1]])
        if gaps.max() < cell**2:
            break
        rows.append(int(gaps.argmax()))
    return np.array(rows)


def _centred(numbers: Array) -> Array:
    centred: Array = numbers - numbers.sum() / max(len(numbers), 1)
    return centred


def _model(frame: Frame, points: Array, responses: Array, groups: Groups, length: float) -> Model:
    return Model(Kernel(frame.place(points), frame.axes(), length), responses, responses[0], groups)
