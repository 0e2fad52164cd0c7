"""One run of one variant on one problem, and what is kept of it."""

import contextlib
import math
import time
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from ecp.ablation.design import Rival, Variant, takes_problem
from ecp.ablation.meter import Meter
from ecp.ablation.recheck import recheck
from ecp.arrays import Array
from ecp.errors import BudgetExhausted
from ecp.optimizer import Optimizer
from ecp.problems import Problem
from ecp.result import Result
from ecp.roles import Strategy
from ecp.space import as_space

Values = tuple[float, ...]
"""A value for each objective of a trade-off."""

Label = tuple[str, str, int]
"""A problem's name, a variant's name and a run's number."""


def _pairs(improvements: Iterable[Any]) -> tuple[tuple[int, float], ...]:
    return tuple((int(count), float(value)) for count, value in improvements)


def _tallies(sources: Iterable[Any]) -> tuple[tuple[str, int], ...]:
    return tuple((str(source), int(count)) for source, count in sources)


def _rows(front: Iterable[Any]) -> tuple[Values, ...]:
    return tuple(tuple(map(float, values)) for values in front)


def _counted_rows(advances: Iterable[Any]) -> tuple[tuple[int, Values], ...]:
    return tuple((int(count), tuple(map(float, values))) for count, values in advances)


@attrs.frozen
class Run:
    """What one run found, and what that cost.

    Attributes:
        problem: The problem's name.
        variant: The variant's name.
        run: Its number, from 0. Runs with the same number have the same seed.
        seed: Give it to `Optimizer` to repeat the run.
        evaluations: How many were made, failed ones included. With a `Fidelity`, it is their cost
            in full ones, rounded up, and only full ones fail or improve.
        failed: How many gave no value.
        candidates: Uniform candidates drawn, or `None` for an optimizer other than ecp.
        optimizer_time: Seconds of this process's CPU time, outside the objective.
        objective_time: Seconds by the clock inside the objective, which may wait on others.
        random_search: Whether every point was simply the next uniform candidate.
        improvements: Each new best value, after how many evaluations: (count, value). Only
            trials that meet the constraints count. In a trade-off, the value is the hypervolume.
        path: A digest of the points, equal for two runs that evaluated the same ones.
        front: In a trade-off, the values of the points on the run's front.
        advances: In a trade-off, the values that joined the front on the way: (count, values).
        rechecked: With noise, the value of the run's answer by fresh evaluations.
        sources: How many trials each part chose: (source, count). Empty for another optimizer.
    """

    problem: str
    variant: str
    run: int
    seed: int
    evaluations: int
    failed: int
    candidates: int | None
    optimizer_time: float = attrs.field(eq=False)
    objective_time: float = attrs.field(eq=False)
    random_search: bool
    improvements: tuple[tuple[int, float], ...] = attrs.field(converter=_pairs, repr=False)
    path: str = attrs.field(repr=False)
    front: tuple[Values, ...] = attrs.field(default=(), converter=_rows, repr=False)
    advances: tuple[tuple[int, Values], ...] = attrs.field(
        default=(), converter=_counted_rows, repr=False
    )
    rechecked: float | None = attrs.field(default=None, eq=repr, repr=False)  # NaN equals NaN
    sources: tuple[tuple[str, int], ...] = attrs.field(default=(), converter=_tallies, repr=False)

    @property
    def best(self) -> float:
        """The best value, or with noise the rechecked one. NaN if there is no feasible point."""
        if self.rechecked is not None:
            return self.rechecked
        return self.improvements[-1][1] if self.improvements else math.nan

    def curve(self, length: int) -> Array:
        """The best value after 1, 2, …, `length` evaluations. It is NaN before the first."""
        curve = np.full(length, math.nan)
        for count, value in self.improvements:
            curve[count - 1 :] = value
        return curve


@attrs.frozen
class Job:
    """A run that is yet to be made."""

    problem: Problem
    name: str
    variant: Variant
    budget: int
    run: int
    seed: int

    @property
    def label(self) -> Label:
        return self.problem.name, self.name, self.run

    def __str__(self) -> str:
        return f"run {self.run} (seed {self.seed}) of {self.name!r} on {self.problem.name!r}"

    def perform(self) -> Run:
        """Make the run."""
        meter, result = Meter(self.problem, self.budget), None
        start = time.process_time()
        try:
            if isinstance(self.variant, tuple):
                result = self._optimize(self.variant, meter)
                answers = [result.x] if result.best else [trial.x for trial in result.front]
            else:
                answers = self._call(self.variant, meter)
            elapsed = time.process_time() - start
            findings = self._findings(meter, answers)
        except Exception as error:
            error.add_note(f"This was in {self}. To count an evaluation as failed, return NaN.")
            raise
        return Run(
            problem=self.problem.name,
            variant=self.name,
            run=self.run,
            seed=self.seed,
            evaluations=meter.evaluations,
            failed=meter.failed,
            candidates=None if result is None else result.diagnostics.candidates,
            optimizer_time=max(elapsed - meter.cpu_time, 0.0),
            objective_time=meter.objective_time,
            random_search=result is not None and result.diagnostics.random_search,
            path=meter.path.hexdigest(),
            sources=() if result is None else result.diagnostics.sources.items(),
            **findings,
        )

    def _optimize(self, strategies: tuple[Strategy, ...], meter: Meter) -> Result[Any]:
        problem = self.problem
        optimizer = Optimizer(
            problem.bounds,
            budget=self.budget,
            direction=problem.direction,
            objective=problem.objective,
            constraints=problem.constraints,
            noisy=problem.noisy,
            strategies=strategies,
            seed=self.seed,
            feasible=problem.feasible,
        )
        with contextlib.suppress(BudgetExhausted):
            while not optimizer.done:
                trial = optimizer.ask()
                optimizer.tell(trial, meter.answer(trial.x))
        return optimizer.result()

    def _call(self, rival: Rival, meter: Meter) -> list[Any]:
        """Run another optimizer. Its answer is the point that it returns, or else what led."""
        problem, returned = self.problem, None
        settings: dict[str, Any] = {"budget": self.budget, "seed": self.seed}
        with contextlib.suppress(BudgetExhausted):
            if takes_problem(rival):
                metered = attrs.evolve(problem, fun=meter.answer)
                returned = rival(meter.answer, problem.bounds, problem=metered, **settings)
            else:
                returned = rival(meter.loss, problem.bounds, **settings)
        space = as_space(problem.bounds)
        if problem.noisy and not (problem.goal.is_trade_off or isinstance(returned, float | None)):
            with contextlib.suppress(TypeError, ValueError):
                x = space.check(getattr(returned, "x", returned))
                return [space.fidelities.at(x, space.fidelities.top)]
        return [trial.x for trial in meter.leaders]

    def _findings(self, meter: Meter, answers: list[Any]) -> dict[str, Any]:
        """The fields of a `Run` that say how good it was."""
        problem = self.problem
        values = [trial.value for trial in meter.leaders]
        if problem.noisy:
            values = [value for x in answers if (value := recheck(problem, x)) is not None]
        if problem.goal.is_trade_off:  # its hypervolume has to wait for the other runs' fronts
            return {"improvements": (), "advances": meter.advances, "front": sorted(values)}
        rechecked = next(iter(values), math.nan) if problem.noisy else None
        return {"improvements": meter.advances, "rechecked": rechecked}
