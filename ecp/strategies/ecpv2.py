"""The three innovations of ECPv2. Each one only widens the accepted region."""

import math

import attrs

from ecp.arrays import Array, Indices
from ecp.checks import ABOVE_ONE, COUNT, setting
from ecp.roles import Context, Embedding


@attrs.frozen
class LowerBound:
    """Keep ε at or above (f_max − f_min) / diameter.

    Below that, the worst point rules out the whole space (Lemma 1), and a search could only
    wait for ε to grow. Once raised to the bound, ε grows on from there.
    """

    def floor(self, context: Context) -> float:
        history, diameter = context.history, context.domain.diameter
        return (history.best - history.worst) / diameter if diameter else 0.0


@attrs.frozen
class WorstMMemory:
    """Test candidates against the `m` worst points only: those that rule out the most.

    A test then costs the same however long the run is. With m ≥ n, this is ECP.

    Args:
        m: How many points to remember. Of equal values, the earlier stays.

    >>> import numpy as np
    >>> WorstMMemory(m=2).remember(np.array([3.0, 9.0, 1.0])).tolist()
    [2, 0]
    """

    m: int = attrs.field(default=8, validator=COUNT)

    def remember(self, values: Array) -> Indices:
        return values.argsort(kind="stable")[: self.m]


@attrs.frozen
class RandomProjection:
    """Measure distance after a Gaussian projection to d′ = ⌈8 ln(βn) / (δ² − δ³)⌉ dimensions.

    With probability 1 − 1/β², all squared distances among n points stay within a factor 1 ± δ
    (Lemma 4). Distances are stretched by 1/√(1 − δ), so that the projection rules out no point
    that ECP would accept (Lemma 5). If δ = 0 or d ≤ d′, it does nothing: no stretch either.

    Projecting a candidate costs d·d′ operations and saves m·(d − d′), so with a memory of m = 8 it
    costs more than it saves. What it gains there is the stretch, which shortens the search.

    Args:
        delta: The distortion δ. The default makes d′ least.
        beta: The confidence β. The default gives 96%.

    >>> RandomProjection().dimension(budget=200)
    374
    """

    delta: float = attrs.field(
        default=2 / 3, validator=setting("at least 0 and below 1", lambda delta: 0 <= delta < 1)
    )
    beta: float = attrs.field(default=5, validator=ABOVE_ONE)

    def dimension(self, budget: int) -> float:
        """The dimension d′ for a budget: a whole number, or infinite if δ = 0."""
        tightness = self.delta**2 - self.delta**3
        if tightness < 1e-300:
            return math.inf
        return math.ceil(8 * (math.log(self.beta) + math.log(budget)) / tightness)

    def embedding(self, context: Context) -> Embedding | None:
        full, reduced = len(context.domain.widths), self.dimension(context.budget)
        if full <= reduced:
            return None
        matrix = context.rng.standard_normal((full, int(reduced)))
        matrix /= math.sqrt(reduced)
        return Embedding(matrix, stretch=1 / math.sqrt(1 - self.delta))
