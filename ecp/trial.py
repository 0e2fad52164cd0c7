"""One evaluation: asked for, and perhaps answered."""

import time
from collections.abc import Mapping
from typing import Any, Generic, Literal, TypeVar

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import detached

X = TypeVar("X", Array, dict[str, Any])
"""A point as the user sees it: an array in a box, a dict in a named space."""

Status = Literal["pending", "complete", "failed", "cancelled", "retracted", "retried"]

EVALUATED = ("complete", "failed")
"""The statuses of the trials whose outcome counts."""


def _comparable(x: Any) -> Any:
    return x.tolist() if isinstance(x, np.ndarray) else x


def _comparable_outputs(outputs: Mapping[str, Any] | None) -> dict[str, str]:
    """As text, in which NaN equals NaN."""
    return {name: repr(_comparable(value)) for name, value in (outputs or {}).items()}


@attrs.frozen(repr=False, slots=False)  # a frozen class is made twice as fast without slots
class Trial(Generic[X]):
    """A point, what became of it, and how it was chosen.

    Attributes:
        id: The trial's number, from 0.
        value: The objective's value, in the user's sign, or a tuple of them in a trade-off.
            `None` unless complete.
        status: `"pending"`, `"complete"`, `"failed"`, `"cancelled"`, `"retracted"` or `"retried"`.
        info: The user's data about the evaluation.
        reason: Why it failed, or was retracted.
        source: `"initial"` (uniform, before any value), `"rule"`, `"capped"` (the rule accepted
            nothing, so the highest bound was taken), `"enqueued"`, `"added"`, or the class name
            of the proposer.
        epsilon: The slope ε when the point was chosen.
        candidates: How many uniform candidates were drawn to find it.
        owner: Marks the study that the trial belongs to.
        outside: Whether a revision or a new `feasible` has left it out, so that it cannot lead.
        retry_of: The id of the failed trial whose point this one runs again.
        former_value: The value that it had, if that no longer counts.
        simulator_version: What `Optimizer.simulator_version` was when its result was told.
        began: When its evaluation began, as `time.time()` gives it. `None` if it was added, has
            not been handed out, or comes from a release that kept no times.
        ended: When it ended, which is never before `began`. `None` while it is pending, and
            wherever `began` is.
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
    _asked: X | None = attrs.field(default=None, eq=False)
    outside: bool = False
    retry_of: int | None = None
    former_value: float | Any = None
    simulator_version: str = attrs.field(default="", eq=False)
    began: float | None = attrs.field(default=None, eq=False)
    ended: float | None = attrs.field(default=None, eq=False)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A job may bring back a trial that an earlier release pickled, with fewer fields."""
        vars(self).update(vars(_BLANK) | fields)

    @property
    def x(self) -> X:
        """The point. It is a fresh copy, so changing it leaves the record alone."""
        x: X = detached(self._x)
        return x

    @property
    def asked(self) -> X:
        """The point that was asked for. It is `x`, unless `tell` was given another."""
        x: X = detached(self._x if self._asked is None else self._asked)
        return x

    @property
    def outputs(self) -> dict[str, Any]:
        """All that was told, as a fresh copy. Empty if the result was a plain number."""
        return {name: detached(value) for name, value in (self._outputs or {}).items()}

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
        closed, fields = _copy(self)
        fields["status"], fields["value"], fields["former_value"] = status, value, None
        fields["info"], fields["reason"] = info, reason
        fields["_outputs"], fields["_violations"] = outputs, violations
        if (began := self.began) is not None and self.ended is None:
            now = time.time()
            fields["ended"] = now if now > began else began  # a clock can be set back
        return closed

    def voided(self, status: Status, reason: str) -> "Trial[X]":
        """This finished trial, with an outcome that stays on record and no longer counts."""
        former = self.former_value if self.value is None else self.value
        return attrs.evolve(
            self, status=status, reason=reason, value=None, violations=None, former_value=former
        )

    def __repr__(self) -> str:
        reason = f", reason={self.reason!r}" if self.reason else ""
        broken = f", violations={self._violations!r}" if self._violations else ""
        outside = ", outside=True" if self.outside else ""
        return (
            f"Trial(id={self.id}, x={self._x!r}, value={self.value!r}, "
            f"status={self.status!r}{reason}{broken}{outside}, source={self.source!r})"
        )


_BLANK: Trial[Any] = Trial(0, {})
_new, _set = object.__new__, object.__setattr__


def _copy(trial: Trial[X]) -> tuple[Trial[X], dict[str, Any]]:
    """A copy and its fields, to be filled in. That takes a fraction of the time of `__init__`."""
    copy, fields = _new(Trial), trial.__dict__.copy()
    _set(copy, "__dict__", fields)
    return copy, fields


def pending_trial(
    number: int, x: X, source: str, epsilon: float, candidates: int, owner: str, began: float | None
) -> Trial[X]:
    """A pending trial."""
    trial, fields = _copy(_BLANK)
    fields["id"], fields["_x"], fields["source"] = number, x, source
    fields["epsilon"], fields["candidates"], fields["owner"] = epsilon, candidates, owner
    fields["began"] = began
    return trial


def with_times(trial: Trial[X], began: float | None, ended: float | None = None) -> Trial[X]:
    """The same trial, with these times."""
    timed, fields = _copy(trial)
    fields["began"], fields["ended"] = began, ended
    return timed


def own_point(trial: Trial[X]) -> X:
    """The record's own point, not to be changed."""
    return trial._x


def told_outputs(trial: Trial[Any]) -> Mapping[str, Any] | None:
    """The record's own outputs, not to be changed. `None` if none were told."""
    return trial._outputs


def was_moved(trial: Trial[Any]) -> bool:
    """Whether it was run at another point than was asked."""
    return trial._asked is not None
