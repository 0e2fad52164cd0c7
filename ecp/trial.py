"""One evaluation: asked for, and perhaps answered."""

import copy
from collections.abc import Mapping
from typing import Any, Generic, Literal, TypeVar

import attrs
import numpy as np

from ecp.arrays import Array

X = TypeVar("X", Array, dict[str, Any])
"""A point as the user sees it: an array in a box, a dict in a named space."""

Status = Literal["pending", "complete", "failed", "cancelled"]


def _comparable(x: Any) -> Any:
    return x.tolist() if isinstance(x, np.ndarray) else x


def _comparable_outputs(outputs: Mapping[str, Any] | None) -> dict[str, str]:
    """As text, in which NaN equals NaN."""
    return {name: repr(_comparable(value)) for name, value in (outputs or {}).items()}


@attrs.frozen(repr=False)
class Trial(Generic[X]):
    """A point, what became of it, and how it was chosen.

    Attributes:
        id: The trial's number, from 0.
        value: The objective's value, in the user's sign, or a tuple of them in a trade-off.
            `None` unless complete.
        status: `"pending"`, `"complete"`, `"failed"` or `"cancelled"`.
        info: The user's data about the evaluation.
        reason: Why it failed, if it did.
        source: `"initial"` (uniform, before any value), `"rule"`, `"capped"` (the rule accepted
            nothing, so the highest bound was taken), `"enqueued"`, `"added"`, or the class name
            of the proposer.
        epsilon: The slope ε when the point was chosen.
        candidates: How many uniform candidates were drawn to find it.
        owner: Marks the study that the trial belongs to.
    """

    id: int
    _x: X = attrs.field(eq=_comparable, hash=False)
    value: float | Any = None
    status: Status = "pending"
    info: Any = attrs.field(default=None, hash=False)
    reason: str = ""
    source: str = ""
    epsilon: float = 0.0
    candidates: int = 0
    owner: str = attrs.field(default="", eq=False)
    _outputs: Mapping[str, Any] | None = attrs.field(
        default=None, eq=_comparable_outputs, hash=False
    )
    _violations: Mapping[str, float] | None = attrs.field(default=None, eq=False)

    @property
    def x(self) -> X:
        """The point. It is a fresh copy, so changing it leaves the record alone."""
        return self._x.copy()

    @property
    def outputs(self) -> dict[str, Any]:
        """All that was told, as a fresh copy. Empty if the result was a plain number."""
        return copy.deepcopy(dict(self._outputs)) if self._outputs else {}

    @property
    def violations(self) -> dict[str, float]:
        """The broken constraints by name, and how far the worst entry of each is out."""
        return dict(self._violations) if self._violations else {}

    def closed(
        self,
        status: Status,
        value: Any = None,
        info: Any = None,
        reason: str = "",
        outputs: Mapping[str, Any] | None = None,
        violations: Mapping[str, float] | None = None,
    ) -> "Trial[X]":
        """This trial with its outcome filled in."""
        origin = self.source, self.epsilon, self.candidates, self.owner
        return Trial(self.id, self._x, value, status, info, reason, *origin, outputs, violations)

    def __repr__(self) -> str:
        reason = f", reason={self.reason!r}" if self.reason else ""
        broken = f", violations={self._violations!r}" if self._violations else ""
        return (
            f"Trial(id={self.id}, x={self._x!r}, value={self.value!r}, "
            f"status={self.status!r}{reason}{broken}, source={self.source!r})"
        )
