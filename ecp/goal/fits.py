"""Fits of simulated curves to measured data."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.checks import describe, setting
from ecp.goal.labels import check_labels
from ecp.goal.outputs import BadOutput, Numbers, Outputs, as_readings, check_entries, numbers_of
from ecp.goal.sampling import first_difference, resample, turning_point

NAME = setting("the name of an output", lambda name: isinstance(name, str))

Axis = dict[str, tuple[float, ...]]
"""One name, with the place of each reading."""


def _as_axis(given: Any) -> Axis | None:
    if given is None:
        return None
    if isinstance(given, Mapping) and len(given) == 1:
        ((name, places),) = given.items()
        if isinstance(name, str) and isinstance(places := as_readings(places), tuple):
            return {name: places}
    raise TypeError(
        "along must give one output's name the places of the readings, as in "
        f"along={{'time': measured_times}}, not {describe(given)}."
    )


def _comparable(numbers: Any) -> Any:
    """With `None` for each gap, since NaN equals nothing."""
    if isinstance(numbers, dict):
        return tuple((name, _comparable(places)) for name, places in numbers.items())
    return tuple(n if n == n else None for n in numbers) if isinstance(numbers, tuple) else numbers


@attrs.frozen(repr=False, slots=False)
class SumOfSquares:
    """A fit: Σ((output − target) / sigma)². Fits add: `a + b` is one fit of two curves.

    Args:
        name: The output, such as a simulated curve or its residuals.
        target: The measured curve, or one number for all entries. A reading that is NaN or `None`
            is missing, and left out of the sum.
        sigma: The uncertainty of each entry, or of all.
        along: Such as `{"time": measured_times}`. The output `time` says where the curve was
            computed, and the curve is interpolated linearly to where the data were measured.

    >>> fit = SumOfSquares("v", target=[1.0, None, 4.0], along={"t": [0.5, 1.0, 1.5]})
    >>> fit.residuals({"t": np.array([0.0, 2.0]), "v": np.array([0.0, 4.0])})
    array([ 0., -1.])
    """

    name: str = attrs.field(validator=NAME)
    target: Numbers = attrs.field(default=0.0, converter=as_readings, eq=_comparable)
    sigma: Numbers = attrs.field(default=1.0, converter=as_readings, eq=_comparable)
    along: Axis | None = attrs.field(default=None, converter=_as_axis, eq=_comparable, kw_only=True)
    # Without `along`, the axis beside the target in its file. The outputs must agree with it.
    _beside: Axis | None = attrs.field(
        default=None, converter=_as_axis, eq=False, kw_only=True, alias="_beside"
    )
    _added: tuple["SumOfSquares", ...] = attrs.field(default=(), kw_only=True, alias="_added")

    def __attrs_post_init__(self) -> None:
        lists = {n: it for n, it in self._settings.items() if isinstance(it, tuple)}
        for name, numbers in list(lists.items())[1:]:
            if len(numbers) != len(lists[first := next(iter(lists))]):
                raise ValueError(
                    f"SumOfSquares: {first} has {len(lists[first]):,} entries, and {name} has "
                    f"{len(numbers):,}. Give {name} an entry for each reading, missing or not."
                )
        check_labels("SumOfSquares", dict(lists))
        if self.along and self.name in self.along:
            raise ValueError(f"SumOfSquares: along must name another output than {self.name!r}.")
        if not self._present.any():
            raise ValueError("SumOfSquares: target has no reading that is not missing.")
        for name, given in self._settings.items():
            entries, least = np.array(given), 0 if name == "sigma" else -math.inf
            for entry in np.flatnonzero(
                self._present & ~(np.isfinite(entries) & (entries > least))
            ):
                found = f"{entries[entry]} at entry {entry}" if entries.ndim else given
                wanted = "finite and above 0" if name == "sigma" else "finite"
                raise ValueError(f"SumOfSquares: {name} must be {wanted}, not {found}.")

    def __add__(self, other: "SumOfSquares") -> "SumOfSquares":
        if not isinstance(other, SumOfSquares):
            return NotImplemented
        return attrs.evolve(self, _added=(*self._added, *other.curves))

    def __radd__(self, zero: int) -> "SumOfSquares":
        """For `sum`, which starts from 0."""
        return self if isinstance(zero, int) and zero == 0 else NotImplemented

    def __repr__(self) -> str:
        along = f", along={self.along!r}" if self.along else ""
        own = (
            f"SumOfSquares(name={self.name!r}, target={self.target!r}, sigma={self.sigma!r}{along})"
        )
        return " + ".join([own, *map(repr, self._added)])

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, so that using a fit does not change its fingerprint."""
        return attrs.asdict(self, recurse=False)

    @functools.cached_property
    def curves(self) -> tuple["SumOfSquares", ...]:
        """The fits of one curve each that it is the sum of."""
        return (attrs.evolve(self, _added=()), *self._added) if self._added else (self,)

    @property
    def is_weighted(self) -> bool:
        """Whether the data come with their uncertainty."""
        return any(curve.sigma != 1 for curve in self.curves)

    def residuals(self, outputs: Outputs) -> Array:
        """(output − target) / sigma for each reading that is not missing, curve after curve."""
        with np.errstate(over="ignore"):
            return np.concatenate([(c.sampled(outputs) - c.data) / c.errors for c in self.curves])

    # The rest is about its own curve alone.

    @property
    def axis(self) -> Axis | None:
        """Where the readings lie, if that is known."""
        return self.along or self._beside

    @functools.cached_property
    def data(self) -> Array:
        """The readings that are not missing."""
        return self.without_gaps(self.target)

    @functools.cached_property
    def errors(self) -> Array:
        """Their sigma."""
        return self.without_gaps(self.sigma)

    @functools.cached_property
    def places(self) -> Array:
        """Their places on the `axis`, if there is one."""
        return self.without_gaps(next(iter(self.axis.values())) if self.axis else math.nan)

    def without_gaps(self, numbers: Any) -> Array:
        """Of a number for each entry, those that have a reading."""
        array = np.asarray(numbers, dtype=float)
        return array[self._present] if array.ndim and self._present.ndim else array

    def sampled(self, outputs: Outputs) -> Array:
        """The simulated curve at each reading."""
        curve = numbers_of(outputs, self.name, finite=False)
        if self.along:
            (axis,) = self.along
            if len(computed := numbers_of(outputs, axis)) != len(curve):
                raise BadOutput(
                    f"Output {self.name!r} has {len(curve):,} entries, and {axis!r} has "
                    f"{len(computed):,}. Give one of each for every point of the curve."
                )
            if self.is_at_readings(outputs):
                sampled = self.without_gaps(curve)
            else:
                sampled = resample(curve, computed, self.places, axis)
        else:
            if problem := self.conflict(outputs):
                raise BadOutput(problem)
            remedy = " If it is computed at other places than the data, give the fit `along`."
            check_entries(outputs, self.name, self.target, "target", remedy)
            check_entries(outputs, self.name, self.sigma, "sigma")
            sampled = self.without_gaps(curve)
        if not np.isfinite(sampled).all():  # where nothing was measured, that does no harm
            numbers_of(outputs, self.name)
        return sampled

    def is_at_readings(self, outputs: Outputs) -> bool:
        """Whether it was computed at the data's own places, which may then go there and back."""
        return all(
            np.size(outputs[axis]) == len(places)
            and bool((self.without_gaps(outputs[axis]) == self.places).all())
            for axis, places in (self.along or {}).items()
        )

    def conflict(self, outputs: Outputs) -> str:
        """Why the curve cannot be matched with its file row by row, if the outputs show that."""
        for axis, measured in (self._beside or {}).items():
            for name, computed in outputs.items():
                is_axis = name.casefold() == axis.casefold() and isinstance(computed, np.ndarray)
                if is_axis and (row := first_difference(computed, np.array(measured))) is not None:
                    return (
                        f"Output {name!r} differs from that column in the file of the target: "
                        f"entry {row} is {computed[row]:.7g}, against {measured[row]:.7g}. "
                        f'To match {self.name!r} by it, give the fit along = "{name}". '
                        "To match row by row all the same, give along = false."
                    )
        return ""

    @property
    def _settings(self) -> dict[str, Numbers]:
        places = {"along": next(iter(self.along.values()))} if self.along else {}
        return {"target": self.target, "sigma": self.sigma, **places}

    @functools.cached_property
    def _present(self) -> Mask:
        present: Mask = ~np.isnan(self.target)
        return present


def at_readings(curves: Sequence[SumOfSquares], outputs: Outputs) -> Outputs:
    """A complete trial's outputs, in a form that all trials share.

    Each axis holds the places of all the readings along it, and its curves their values there.
    """
    resampled: dict[str, Array] = {}
    for axis in {axis for curve in curves for axis in curve.along or ()}:
        along, computed = [c for c in curves if axis in (c.along or ())], numbers_of(outputs, axis)
        if turning_point(computed) is None:  # otherwise it is at the readings already
            resampled[axis] = places = np.unique(np.concatenate([c.places for c in along]))
            order = np.argsort(computed, kind="stable")
            for curve in along:
                values = numbers_of(outputs, curve.name, finite=False)
                sound = order[np.isfinite(values[order])]
                resampled[curve.name] = np.interp(places, computed[sound], values[sound])
    return {**outputs, **resampled} if resampled else outputs
