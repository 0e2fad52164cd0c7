"""The standard's side of the adapter: what a workflow asks of its generator."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import gest_api
import numpy as np
from gest_api.vocs import VOCS

from ecp.checks import describe, real_number, whole_number
from ecp.errors import BudgetExhausted
from ecp.goal import Outputs, read_outputs
from ecp.integrations._overtime import keep_asking
from ecp.integrations._results import translate
from ecp.integrations.gest._vocs import Point, Variables, read_constraints, read_objectives
from ecp.optimizer import Optimizer, Seed
from ecp.presets import Strategies
from ecp.result import Result
from ecp.trial import Trial

_FAILURES_BEFORE_WARNING = 5  # more would waste evaluations, and fewer can well be chance


@attrs.frozen
class _Evaluation:
    """A result, read and checked. `x` holds only the variables that it gave."""

    id: int | None
    x: Point
    outputs: Outputs

    @property
    def fingerprint(self) -> str:
        """Equal for two results that say the same, NaN included."""
        outputs = {name: np.asarray(value, object).tolist() for name, value in self.outputs.items()}
        return repr((self.id, self.x, outputs))


class ECPGenerator(gest_api.Generator):  # type: ignore[misc]
    """Suggests points over continuous and discrete variables.

    Args:
        vocs: The variables, one objective or several, and any constraints and constants.
            Observables are passed over.
        budget: How many points you plan to have suggested. The search paces itself by this, and
            goes on if the workflow does.
        noisy: Whether the same point can give other results. `result()` is then an estimate.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same results, in the same order, give the same points.

    >>> from gest_api.vocs import VOCS
    >>> vocs = VOCS(variables={"x": [-5, 5]}, objectives={"f": "MINIMIZE"})
    >>> generator = ECPGenerator(vocs, budget=50, seed=0)
    >>> points = generator.suggest(4)
    >>> generator.ingest([point | {"f": point["x"] ** 2} for point in points])
    >>> generator.result().nfev
    4
    """

    returns_id = True

    def __init__(
        self,
        vocs: VOCS,
        *,
        budget: int,
        noisy: bool = False,
        strategies: Strategies = "auto",
        seed: Seed = None,
    ) -> None:
        super().__init__(vocs)
        self.vocs = vocs
        self._variables = Variables(vocs)
        self._settings: dict[str, Any] = {
            "budget": budget,
            "objective": read_objectives(vocs),
            "constraints": read_constraints(vocs),
            "noisy": noisy,
            "strategies": strategies,
            "seed": seed,
        }
        self._start()

    def suggest(self, num_points: int | None = None) -> list[Point]:
        """Return exactly `num_points` new points, or else one, with the constants and an `"_id"`.

        Raises:
            ValueError: The space does not hold that many new points.
        """
        wanted = 1 if num_points is None else whole_number(num_points, "num_points", least=0)
        trials: list[Trial[Point]] = []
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
        self._suggested |= {trial.id: trial.x for trial in trials}
        constants = {name: constant.value for name, constant in self.vocs.constants.items()}
        return [self._variables.values(t.x) | constants | {"_id": t.id} for t in trials]

    def ingest(self, results: Iterable[Mapping[str, Any]]) -> None:
        """Learn from results, in any order and from anywhere.

        An objective or a constraint that is missing, NaN, ±inf or `None` makes a failed trial.
        If the first five all fail, a warning gives the cause. If one result is malformed, none is
        taken in.

        A result with the `"_id"` of a point in flight is that point's, and its variables may be
        left out, or rounded by up to 1% of their ranges. Any other is from elsewhere, such as an
        earlier run: the standard asks for an error on an unknown id, but Xopt sends old ones. Such
        a result is passed over, with a warning, if it lies outside the ranges or sets. One with the
        id, point and outputs of an earlier result counts once.
        """
        self._take([self._read(result, self._suggested) for result in results])

    def result(self) -> Result[Point]:
        """Sum up the results so far: the best point or the front, and any estimate of noise."""
        return translate(
            self._optimizer.result(),
            lambda trial: attrs.evolve(trial, x=self._variables.values(trial.x)),
        )

    # Xopt takes any generator of the standard, but also makes these three calls of its own.

    def generate(self, n_candidates: int) -> list[Point]:
        """`suggest`, under the name that `AsynchronousXopt` calls."""
        return self.suggest(n_candidates)

    def add_data(self, new_data: Any) -> None:
        """`ingest` for a pandas DataFrame, which is how Xopt passes on its `data=`."""
        self.ingest(_rows(new_data))

    def _replace_data(self, data: Any) -> None:
        evaluations = [self._read(row, {}) for row in _rows(data)]
        self._start()
        self._take(evaluations)

    data = property(
        fset=_replace_data,
        doc="Xopt's `remove_data` and `reset_data` set this, to start afresh from a DataFrame.",
    )

    def _validate_vocs(self, vocs: VOCS) -> None:
        """The rest is checked as it is read."""
        if not isinstance(vocs, VOCS):
            raise TypeError(f"Expected a gest_api.vocs.VOCS, not {describe(vocs)}.")

    def _start(self) -> None:
        """Become a generator that knows of no trial."""
        self._optimizer = Optimizer(self._variables.space, direction="minimize", **self._settings)
        self._suggested: dict[int, Point] = {}
        self._fingerprints: set[str] = set()
        self._failures, self._succeeded = 0, False

    def _read(self, result: Mapping[str, Any], suggested: Mapping[int, Point]) -> _Evaluation:
        if not isinstance(result, Mapping):
            raise TypeError(f"ingest takes a list of dicts, and this holds {describe(result)}.")
        number, x = _read_id(result.get("_id")), self._variables.read(result)
        if missing := [name for name in self._variables.space if name not in x]:
            known = None if number is None else suggested.get(number)
            if known is None or not self._variables.agree(x, known):
                raise ValueError(
                    f"A result has no {missing[0]!r}, only {list(result)}. Give every variable, "
                    "or the '_id' of a point that this generator suggested."
                )
            x = known | x
        outputs = {name: result[name] for name in self.vocs.constraints if name in result}
        for name in self.vocs.objectives:
            if result.get(name) is not None:
                outputs[name] = real_number(result[name], f"The objective {name!r}")
        return _Evaluation(number, x, read_outputs(outputs))

    def _take(self, evaluations: list[_Evaluation]) -> None:
        strays, complaints = [], []
        for evaluation in evaluations:
            if evaluation.id is not None:
                if evaluation.fingerprint in self._fingerprints:
                    continue
                self._fingerprints.add(evaluation.fingerprint)
            if (trial := self._record(evaluation)) is None:
                strays.append(evaluation)
                continue
            self._failures += trial.status == "failed"
            self._succeeded |= trial.status == "complete"
            if self._failures == _FAILURES_BEFORE_WARNING and not self._succeeded:
                complaints.append(
                    f"The first {self._failures} results all failed. The last: {trial.reason} "
                    "A result needs every objective and constraint, under its name in the VOCS. "
                    "Optimas passes on a constraint only if it is among the observables too."
                )
        if strays:
            complaints.append(
                f"ECPGenerator passes over {len(strays)} of these results, which lie outside its "
                "variables' ranges or sets. Widen those to use them."
            )
        for complaint in complaints:  # last, since a filter may turn a warning into an error
            warnings.warn(complaint, stacklevel=3)

    def _record(self, evaluation: _Evaluation) -> Trial[Point] | None:
        """Settle the point that awaits this result, or else add it, if it is in the space."""
        optimizer, (number, x, outputs) = self._optimizer, attrs.astuple(evaluation, recurse=False)
        try:
            inside = optimizer.space.check(x)
        except ValueError:
            inside = None
        pending = optimizer.pending
        awaiting = [t for t in pending if t.id == number and self._variables.agree(x, t.x)]
        for trial in awaiting or [t for t in pending if t.x == x]:
            return optimizer.tell(trial, outputs, x=None if inside == trial.x else inside)
        return None if inside is None else optimizer.add(inside, outputs)


def _read_id(given: Any) -> int | None:
    """Optimas has `None` for no id. A table has NaN, which makes floats of the other ids."""
    try:
        return whole_number(given, "_id", least=0)
    except (TypeError, ValueError):
        return None


def _rows(table: Any) -> list[Point]:
    if table is None:
        return []
    if not hasattr(table, "to_dict"):
        raise TypeError(f"Expected a DataFrame, not {describe(table)}. For dicts, use ingest.")
    return list(table.to_dict(orient="records"))
