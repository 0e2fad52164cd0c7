"""The lengths of the outputs that a goal names, which all complete trials share.

The first complete trial fixes them. That one may be the odd one out, so every result has a vote.
When others outvote it, those who disagree with them move to the end of the order of results. The
first is then a sound one, and whoever reads the trials in that order scores them alike.
"""

import re

import numpy as np

from ecp.goal import BadOutput, Goal, Outputs
from ecp.goal.labels import Labels, disorder, labels_of, mismatch

# Votes by which shorter outputs must lead to take over, where longer ones need only 1. Simulations
# that break off often do so at the same step: less would let a few of them oust a sound trial, and
# more would leave an overlong one as the best for longer.
SHORTER_LEAD = 3

Shape = tuple[int, ...]

_REASON = re.compile(r"Output .* has [\d,]+ entries, and had ")


def blames_length(reason: str) -> bool:
    """Whether a trial with this reason failed only by its lengths, and so may count yet."""
    return bool(_REASON.match(reason))


class Lengths:
    """The lengths in force, and the ids of the trials that have had each set of lengths."""

    def __init__(self, goal: Goal) -> None:
        varying = goal.varying
        self._names = [name for name in goal.names if name not in varying]
        self._by_entry = sorted(goal.by_entry)
        self._labels: dict[str, Labels | None] = {}  # the first trial's, for those outputs
        self._votes: dict[Shape, list[int]] = {}
        self._fixed: Shape | None = None
        self._rival: Shape | None = None  # the other shape that is nearest to taking over

    def check(self, outputs: Outputs) -> None:
        """Refuse outputs that have other lengths than those in force, or another order."""
        for name, labels in self._labels.items():
            if pair := mismatch(labels_of(outputs[name]), labels):
                raise BadOutput(f"Output {name!r} {disorder(pair, 'the first trial')}")
        if self._fixed is None or (shape := self._shape(outputs)) == self._fixed:
            return
        name, found, length = self._difference(shape, self._fixed)
        raise BadOutput(
            f"Output {name!r} has {found:,} entries, and had {length:,} in trial "
            f"{self._votes[self._fixed][0]}. Give it the same length each time. If {found:,} is "
            f"right, retract the trials that have {length:,}, and this one counts."
        )

    def differ(self, outputs: Outputs) -> bool:
        """Whether outputs have all the names, and other lengths than those in force."""
        if self._fixed is None or any(name not in outputs for name in self._names):
            return False
        arrays = all(isinstance(outputs[name], float | np.ndarray) for name in self._names)
        return arrays and self._shape(outputs) != self._fixed

    def vote(self, number: int, outputs: Outputs) -> None:
        """Take note of a trial whose outputs are sound, but perhaps for their lengths."""
        self._votes.setdefault(shape := self._shape(outputs), []).append(number)
        if self._fixed is None:
            self._fixed = shape
            self._labels = {name: labels_of(outputs[name]) for name in self._by_entry}
        elif shape != self._fixed:
            fixed = self._fixed
            self._rival = max(self._rival or shape, shape, key=lambda s: self._margin(s, fixed))

    def outvoted(self) -> list[int]:
        """If other lengths should take over, the ids of the trials that do not have those."""
        if self._fixed is None or self._rival is None or self._margin(self._rival, self._fixed) < 0:
            return []
        return sorted(n for shape, ids in self._votes.items() if shape != self._rival for n in ids)

    def caveat(self) -> str:
        """A sentence on the trials that have failed by their lengths, if any have."""
        if self._fixed is None or self._rival is None:
            return ""
        name, found, length = self._difference(self._rival, self._fixed)
        return (
            f"Output {name!r} has {length:,} entries in {self._count(self._fixed)}, and "
            f"{found:,} in {self._count(self._rival)}. Only those with {length:,} count: if that "
            "length is wrong, retract them."
        )

    def _margin(self, shape: Shape, fixed: Shape) -> int:
        """The votes that a shape has beyond those that it needs to take over."""
        lead = SHORTER_LEAD if sum(shape) < sum(fixed) else 1
        return len(self._votes[shape]) - len(self._votes[fixed]) - lead

    def _shape(self, outputs: Outputs) -> Shape:
        return tuple([getattr(outputs[name], "size", 1) for name in self._names])

    def _difference(self, shape: Shape, other: Shape) -> tuple[str, int, int]:
        """The first output in which two shapes differ, and its length in each."""
        return next(row for row in zip(self._names, shape, other, strict=True) if row[1] != row[2])

    def _count(self, shape: Shape) -> str:
        first, *others = self._votes[shape]
        return f"trial {first}" + f" and {len(others):,} more" * bool(others)
