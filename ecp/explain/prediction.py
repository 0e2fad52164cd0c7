"""What a point would give, and how well that is known."""

import math
import textwrap
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, without_pandas
from ecp.emulator.verdict import as_output
from ecp.errors import suggest
from ecp.explain.completion import completed
from ecp.explain.record import Record, Unanswered, listed
from ecp.printing import show_entry, with_error
from ecp.result import is_screened, screens_of
from ecp.space.box import Box
from ecp.space.named import naming
from ecp.space.slice import Slice

FEWEST = 3  # distinct trials beyond the dimension: a plane, and two to check it by
MOST_DIMENSIONS = 40  # that this waits for
POOR = 0.5  # a model that misses more of the variance is not to be relied on

_ROUNDING = 1e-4  # of a range: a point that was written down may miss a linear limit by so much
_WIDTH = 80
_MOST_SHOWN = 20


@attrs.frozen(eq=False, repr=False)
class Prediction:
    """What a model of the trials expects at one point.

    Attributes:
        x: The whole point.
        value: The objective, without any noise. In a trade-off it is a tuple.
        error: The standard error of `value`: 0 at a point that was tried, if that is exact.
        outputs: Those that are numbers, and as many, in every complete trial.
        errors: The standard error of each.
        violations: The constraints that are expected to be broken, and how far.
        text: How well the model predicts trials that were left out, and any warning.
    """

    x: Any
    value: float | Any
    error: float | Any
    outputs: dict[str, Any]
    errors: dict[str, Any]
    violations: dict[str, float]
    text: str

    def __repr__(self) -> str:
        pairs = zip(np.atleast_1d(self.value), np.atleast_1d(self.error), strict=True)
        rows = {
            "expected": [", ".join(with_error(*pair) for pair in pairs)],
            "at": [f"{name} = {show_entry(value)}" for name, value in Record.named(self.x).items()],
            "outputs": [f"{n} = {_shown(v, self.errors[n])}" for n, v in self.outputs.items()],
        }
        lines = []
        for heading, entries in rows.items():
            more = [f"and {len(entries) - _MOST_SHOWN:,} more"] * (len(entries) > _MOST_SHOWN)
            for number, entry in enumerate(entries[:_MOST_SHOWN] + more):
                lines.append(f"{'' if number else heading:>8}  {entry}")
        return "\n".join([*lines, textwrap.fill(self.text, _WIDTH)])


def predictions(record: Record, asked: Any) -> Prediction | list[Prediction]:
    """For one point, or for a list of them."""
    if hasattr(asked, "columns") and hasattr(asked, "iterrows"):  # a table of pandas
        asked = asked.to_dict("records")
    several = _is_list(asked) and all(_is_point(entry) for entry in asked)
    given = [_checked(record, point) for point in (asked if several else [asked])]
    try:
        with np.errstate(all="ignore"):
            found = _predict(record, given) if given else []
    except Unanswered as reason:
        raise ValueError(f"Nothing can be predicted: {reason}.") from None
    except (np.linalg.LinAlgError, ArithmeticError):
        raise ValueError("Nothing can be predicted: no model fits these trials.") from None
    return found if several else found[0]


def _is_list(thing: Any) -> bool:
    return np.ndim(thing) > 0 if isinstance(thing, np.ndarray) else isinstance(thing, list | tuple)


def _is_point(thing: Any) -> bool:
    return _is_list(thing) or hasattr(thing, "items")


def _checked(record: Record, point: Any) -> Any:
    """The point in standard form if it is whole, and otherwise the slice that it leaves open."""
    space, interior = record.space, record.domain.interior
    if isinstance(point := without_pandas(point), Mapping):
        given = _checked_values(record, point)
        filled = {name: kind.decode(0.0) for name, kind in space.dimensions.items()}
        filled = space.fidelities.at(filled, space.fidelities.top) | given
        x = space.check([*filled.values()] if isinstance(space, Box) else filled)
        if missing := [
            name for name in space.axes if name in record.named(x) and name not in given
        ]:
            if record.goal.is_trade_off:
                raise ValueError(
                    f"The point has no value for {listed(missing)}. A trade-off has no one best "
                    "value to fill in, so give them all, as a trial of the front has them."
                )
            return Slice(space, given, () if interior is None else interior.polytope.limits)
    elif isinstance(space, Box) or _is_list(point):
        x = space.check(point)
    else:
        raise TypeError(f"Expected a dict of values, or a list of such, not {describe(point)}.")
    if (
        interior is not None
        and math.dist(record.domain.snap(at := space.encode(x)), at) > _ROUNDING
    ):
        raise ValueError(
            f"The point {describe(x)} breaks a linear limit, where no trial can tell what it "
            "gives. Change a value, or leave one out to have it filled in."
        )
    return x


def _checked_values(record: Record, point: Mapping[str, Any]) -> dict[str, Any]:
    dimensions, given = record.space.dimensions, {}
    for name, value in point.items():
        if name not in dimensions:
            raise ValueError(f"There is no dimension {name!r}. {suggest(name, dimensions)}")
        with naming(name):
            given[name] = dimensions[name].check(value)
    if not (levels := record.space.fidelities).is_full(given):
        raise ValueError(
            f"Predictions are for the full level, {levels.name} = {levels.values[-1]!r}, and rest "
            f"on the full trials alone. Leave {levels.name} out."
        )
    return given


def _predict(record: Record, given: Sequence[Any]) -> list[Prediction]:
    if not record.axes:
        raise Unanswered("no parameter can vary")
    fewest = int(min(min(record.domain.dimension, MOST_DIMENSIONS) + FEWEST, record.domain.size))
    record.require_trials(fewest)
    emulator, goal = record.emulator, record.goal
    if len(emulator.table.sites) < fewest:
        raise Unanswered(f"too few of the trials differ from each other (it takes {fewest})")
    xs = [completed(record, x) if isinstance(x, Slice) else x for x in given]
    points = np.array([record.space.encode(x) for x in xs])
    costs, errors = emulator.costs(points)
    if not np.isfinite(costs).all():
        raise FloatingPointError
    untried = emulator.table.find(points)[:, None] < 0
    errors = np.where(untried & ~np.ptp(record.costs, axis=0).astype(bool), math.inf, errors)
    outputs = {name: emulator.output(name, points) for name in emulator.outputs}
    excesses = emulator.excesses(points)[0]
    quality, failing, found = _quality(record), record.near_failures(points), []
    leaders, chosen_by = _leaders(record), [aim.objective for aim in goal.aims]
    for row, x in enumerate(xs):
        means, doubts = (
            {name: as_output(pair[part][row]) for name, pair in outputs.items()} for part in (0, 1)
        )
        worst = {name: excesses[row, own].max(initial=0) for name, own in emulator.limits.items()}
        violations = {name: float(excess) for name, excess in worst.items() if excess > 0}
        warnings = _warnings(record, [*violations], bool(failing[row]), filled=x is not given[row])
        value, error = _as_value(-costs[row] * goal.signs), _as_value(errors[row])
        if (leader := leaders.get(record.space.key(x))) is not None:
            value, means = leader[0], means | {n: leader[1][n] for n in means if n in chosen_by}
        text = " ".join([*warnings, quality])
        found.append(Prediction(x, value, error, means, doubts, violations, text))
    return found


def _leaders(record: Record) -> dict[Hashable, tuple[Any, dict[str, Any]]]:
    """A noisy study's answer was chosen for looking good, and its own estimate allows for that."""
    result, key = record.result, record.space.key
    if result.error is None:
        return {}
    if result.best is not None:
        return {key(result.x): (result.fun, result.outputs)}
    return {key(trial.x): (trial.value, trial.outputs) for trial in result.front}


def _as_value(numbers: Array) -> Any:
    return numbers.item() + 0.0 if len(numbers) == 1 else tuple(numbers.tolist())


def _quality(record: Record) -> str:
    """How the model does on trials all over the space, each left out in turn."""
    emulator, sentences = record.emulator, []
    for number, label in enumerate(record.labels):
        if not np.ptp(record.costs[:, number]):
            sentences.append(f"In every trial {label} was the same, so its error is unknown.")
            continue
        missed = min(missed for missed, _ in emulator.forms(number))
        share = f"{min(math.floor(1000 * max(1 - missed, 0)), 999) / 10:g}%"
        sentences.append(
            f"Of {len(emulator.samples.whole):,} points that were left out in turn, the model "
            f"predicts {share} of the variation in {label}{', noise included' * record.noisy}."
            + " That is poor, so go by the error."
            * (missed > POOR and not record.noisy)
        )
    return " ".join(sentences)


def _warnings(record: Record, broken: list[str], failing: bool, *, filled: bool) -> list[str]:
    warnings = []
    if broken:
        limits = f"the limit{'s' * (len(broken) > 1)} on {listed(broken)}"
        opening = "Nothing was found that meets the constraints. The closest" if filled else "This"
        warnings.append(f"{opening} point is expected to break {limits}.")
    if failing:
        warnings.append("The nearest trial failed, so this one may fail too.")
    if filled and is_screened(record.result) and not screens_of(record.result):
        warnings.append("A pickled result lacks the function in feasible=, so check x against it.")
    return warnings


def _shown(value: Any, error: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{show_entry(value)} ± up to {error.max():.2g}"
    return with_error(value, error)
