"""One figure for a front: the share of a box in the objectives' space that it dominates.

It is computed exactly, by moocore. Every front has some volume, and a run with no feasible point
has 0.
"""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ecp.ablation.runs import Run
from ecp.arrays import Array
from ecp.errors import require
from ecp.goal import Goal

MARGIN = 0.1
"""How far the reference point lies beyond the worst value, so that a front's ends count too."""

CHECKPOINTS, COSTLY_CHECKPOINTS, COSTLY_OBJECTIVES = 50, 8, 5
"""How often along a run its hypervolume is taken. With many objectives, each time costs more."""


@attrs.frozen
class Frame:
    """The box that all fronts on one problem are measured in, in the objectives' own units.

    Attributes:
        ideal: The best value of each objective on any of the fronts.
        reference: The worst value on any of them, plus a tenth of its distance from the best.
    """

    ideal: tuple[float, ...]
    reference: tuple[float, ...]

    @classmethod
    def around(cls, values: Sequence[Sequence[float]], goal: Goal) -> "Frame":
        """The box in which each of these points adds some volume."""
        signs, largest = np.array(goal.signs), np.finfo(float).max
        scores = signs * np.array(values)
        best, worst = scores.max(axis=0), scores.min(axis=0)
        margin = MARGIN * best - MARGIN * worst
        # An objective that never varies decides nothing, and any width will do for it.
        margin = np.where(worst - margin / 2 < worst, margin, np.maximum(np.abs(worst), 1.0))
        with np.errstate(over="ignore"):
            reference = (worst - margin).clip(-largest, largest)
        return cls(tuple((signs * best).tolist()), tuple((signs * reference + 0.0).tolist()))

    def gains(self, values: Any) -> Array:
        """Values on the box's scale: 0 at the reference point, and 1 at the ideal."""
        ideal, reference = np.divide(self.ideal, 2), np.divide(self.reference, 2)  # no overflow
        with np.errstate(over="ignore"):
            gains: Array = (np.reshape(values, (-1, len(ideal))) / 2 - reference) / (
                ideal - reference
            )
        return gains.clip(0, None)

    def hypervolume(self, values: Any) -> float:
        """The exact share of the box that these points dominate."""
        gains = self.gains(values)
        if not len(gains := gains[gains.all(axis=1)]):
            return 0.0
        moocore = require("moocore", extra="ablation")
        return float(moocore.hypervolume(gains, ref=0.0, maximise=True))

    def describe(self, goal: Goal) -> str:
        """The scale and the reference point, in a sentence."""
        spans = zip(goal.labels, self.ideal, self.reference, strict=True)
        box = "; ".join(f"{label} from {ideal:.6g} to {end:.6g}" for label, ideal, end in spans)
        return (
            "the value is the hypervolume, as a share of the box from the ideal to the reference "
            f"point: {box}."
        )


def measured(run: Run, frame: Frame | None, noisy: bool) -> Run:
    """A run of a trade-off, with hypervolumes for its values. An empty front has 0."""
    if frame is None:
        return attrs.evolve(run, improvements=[(1, 0.0)])
    most = COSTLY_CHECKPOINTS if len(frame.ideal) >= COSTLY_OBJECTIVES else CHECKPOINTS
    stops = np.unique(np.linspace(0, len(run.advances), most + 1).round().astype(int))[1:]
    values = [value for _, value in run.advances]
    curve = [(run.advances[stop - 1][0], frame.hypervolume(values[:stop])) for stop in stops]
    rechecked = frame.hypervolume(run.front) if noisy else None
    return attrs.evolve(run, improvements=[(1, 0.0), *curve], rechecked=rechecked)
