"""A generator in the `gest-api` standard, which libEnsemble, Xopt and Optimas share."""

import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.checks import describe, real_number, whole_number
from ecp.errors import BudgetExhausted, require
from ecp.integrations._overtime import keep_asking
from ecp.optimizer import Direction, Optimizer, Seed
from ecp.presets import Strategies
from ecp.space import Choice, Dimension, Integer, Real
from ecp.trial import Trial

if TYPE_CHECKING:
    import gest_api
    from gest_api import vocs as gest
else:
    gest_api, gest = require("gest_api", extra="gest"), require("gest_api.vocs", extra="gest")

__all__ = ["ECPGenerator"]

_Point = dict[str, Any]


class ECPGenerator(gest_api.Generator):  # type: ignore[misc]
    """Suggests points for one objective, over continuous and discrete variables.

    Args:
        vocs: The variables, the objective and any constants. Observables are passed over.
        budget: How many evaluations you plan. The search paces itself by this, and goes on if
            the workflow does.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same results, in the same order, give the same points.

    >>> from gest_api.vocs import VOCS
    >>> vocs = VOCS(variables={"x": [-5, 5]}, objectives={"f": "MINIMIZE"})
    >>> generator = ECPGenerator(vocs, budget=50, seed=0)
    >>> points = generator.suggest(4)
    >>> generator.ingest([point | {"f": point["x"] ** 2} for point in points])
    """

    returns_id = True

    def __init__(
        self, vocs: gest.VOCS, *, budget: int, strategies: Strategies = "auto", seed: Seed = None
    ) -> None:
        super().__init__(vocs)
        self.vocs = vocs
        ((self._objective, goal),) = vocs.objectives.items()
        # The optimizer sees a discrete variable as a position in one of these lists.
        self._levels = {
            name: sorted(variable.values, key=None if _is_ordered(variable) else repr)
            for name, variable in vocs.variables.items()
            if isinstance(variable, gest.DiscreteVariable)
        }
        space = {name: _dimension(name, variable) for name, variable in vocs.variables.items()}
        direction: Direction = (
            "maximize" if isinstance(goal, gest.MaximizeObjective) else "minimize"
        )
        self._optimizer = Optimizer(
            space, budget=budget, direction=direction, strategies=strategies, seed=seed
        )
        self._suggested: set[int] = set()

    def suggest(self, num_points: int | None = None) -> list[_Point]:
        """Return exactly `num_points` new points, or else one, each with an `"_id"`.

        Raises:
            ValueError: The space does not hold that many new points.
        """
        wanted = 1 if num_points is None else whole_number(num_points, "num_points", least=0)
        trials: list[Trial[_Point]] = []
        try:
            while len(trials) < wanted:
                trials.append(keep_asking(self._optimizer))
        except BudgetExhausted:
            for trial in trials:
                self._optimizer.cancel(trial)
            raise ValueError(
                f"Cannot suggest {wanted} new points: the space has {len(trials)} left. "
                "Ask for no more than that, or give the variables more values."
            ) from None
        self._suggested.update(trial.id for trial in trials)
        return [self._point(trial) for trial in trials]

    def ingest(self, results: Iterable[Mapping[str, Any]]) -> None:
        """Learn from results, in any order. A value of NaN, ±inf or `None` is a failure.

        A result without an `"_id"` may come from anywhere. If one result is malformed, none is
        taken in.
        """
        for subject, value in [self._read(result) for result in results]:
            if isinstance(subject, int):
                self._optimizer.tell(subject, value)
            elif awaited := [t for t in self._optimizer.pending if t.x == subject]:
                self._optimizer.tell(awaited[0], value)
            else:
                self._optimizer.add(subject, value)

    def _validate_vocs(self, vocs: gest.VOCS) -> None:
        if not isinstance(vocs, gest.VOCS):
            raise TypeError(f"Expected a gest_api.vocs.VOCS, not {describe(vocs)}.")
        if len(vocs.objectives) != 1:
            raise ValueError(
                f"ECPGenerator optimizes one objective, and the VOCS has {len(vocs.objectives)}. "
                "Give it one number to optimize, and list other outputs as observables."
            )
        for name, goal in vocs.objectives.items():
            if not isinstance(goal, gest.MinimizeObjective | gest.MaximizeObjective):
                raise ValueError(
                    f"ECPGenerator cannot explore. Make {name!r} 'MINIMIZE' or 'MAXIMIZE'."
                )
        if vocs.constraints:
            raise ValueError(
                f"ECPGenerator cannot keep to constraints on outputs: {list(vocs.constraints)}. "
                "Add a penalty to the objective, or make it NaN where they are broken."
            )

    def _point(self, trial: Trial[_Point]) -> _Point:
        x = trial.x
        discrete = {name: levels[x[name]] for name, levels in self._levels.items()}
        constants = {name: constant.value for name, constant in self.vocs.constants.items()}
        return x | discrete | constants | {"_id": trial.id}

    def _read(self, result: Mapping[str, Any]) -> tuple[int | _Point, float | None]:
        """The trial's id, or the point if there is no id, and the value."""
        if not isinstance(result, Mapping):
            raise TypeError(f"ingest takes a list of dicts, and this holds {describe(result)}.")
        if self._objective not in result:
            raise ValueError(
                f"A result has no {self._objective!r}, only {list(result)}. "
                "Give the objective's value, or NaN if the evaluation failed."
            )
        if (value := result[self._objective]) is not None:
            value = real_number(value, f"The objective {self._objective!r}")
        if "_id" not in result:
            return self._locate(result), value
        if result["_id"] not in self._suggested:
            raise ValueError(
                f"This generator suggested no point with _id {result['_id']}. "
                "Leave _id out of results that come from elsewhere."
            )
        return int(result["_id"]), value

    def _locate(self, result: Mapping[str, Any]) -> _Point:
        x = {name: result[name] for name in self.vocs.variables if name in result}
        for name, levels in self._levels.items():
            if name in x:
                if x[name] not in levels:
                    raise ValueError(f"Dimension {name!r}: {x[name]!r} is not one of {levels}.")
                x[name] = levels.index(x[name])
        return self._optimizer.space.check(x)


def _is_ordered(variable: gest.DiscreteVariable) -> bool:
    return all(isinstance(v, numbers.Real) and not isinstance(v, bool) for v in variable.values)


def _dimension(name: str, variable: gest.BaseVariable) -> Dimension:
    dtype = variable.dtype
    if isinstance(dtype, tuple) or np.dtype(dtype).shape:
        raise ValueError(f"Variable {name!r} is an array. Make each element a variable of its own.")
    if isinstance(variable, gest.DiscreteVariable):
        count = len(variable.values)
        return Integer(0, count - 1) if _is_ordered(variable) else Choice(range(count))
    if not isinstance(variable, gest.ContinuousVariable) or isinstance(
        variable, gest.ContextualVariable
    ):
        raise ValueError(
            f"ECPGenerator cannot choose {name!r}, a {type(variable).__name__}. "
            "Give it a range or a set of values, or list it as an observable."
        )
    low, high = variable.domain
    if np.issubdtype(np.dtype(dtype), np.integer):
        return Integer(np.ceil(low), np.floor(high))
    return Real(low, high)
