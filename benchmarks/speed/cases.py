"""Runs that are recorded once and then replayed, so that the objective takes no time."""

from collections.abc import Sequence
from typing import Any

import attrs

import ecp
from ecp import problems
from tests import reference

SEEDS = range(3)


@attrs.frozen
class Case:
    problem: problems.Problem
    budget: int
    preset: str
    schedule: str = "program"
    seeds: Sequence[int] = SEEDS

    def __str__(self) -> str:
        printed = ", printed schedule" * (self.schedule == "printed")
        return f"{self.problem.name}, n = {self.budget}, {self.preset}{printed}"

    def optimizer(self, seed: int) -> ecp.Optimizer[Any]:
        growth = ecp.GeometricGrowth(schedule=self.schedule)
        return ecp.Optimizer(
            self.problem.bounds,
            budget=self.budget,
            direction="minimize",
            strategies=[*ecp.PRESETS[self.preset], growth],
            seed=seed,
        )

    def record(self) -> list[ecp.Result[Any]]:
        results = []
        for optimizer in map(self.optimizer, self.seeds):
            while not optimizer.done:
                trial = optimizer.ask()
                optimizer.tell(trial, self.problem(trial.x))
            results.append(optimizer.result())
        return results

    def replay(self, recorded: list[ecp.Result[Any]]) -> None:
        """The same runs through `ask` and `tell`, setting up included."""
        for optimizer, result in zip(map(self.optimizer, self.seeds), recorded, strict=True):
            for trial in result.trials:
                optimizer.tell(optimizer.ask(), trial.value)

    def replay_plainly(self, recorded: list[ecp.Result[Any]]) -> list[Any]:
        """The same runs, one candidate at a time. Returns the points of each."""
        settings = {"lower_bound": True, "m": 8, "delta": 2 / 3} if self.preset == "ecpv2" else {}
        points = []
        for seed, result in zip(self.seeds, recorded, strict=True):
            values = (-trial.value for trial in result.trials)
            arguments = (
                lambda x, values=values: next(values),
                self.problem.bounds,
                self.budget,
                seed,
            )
            points.append(
                reference.ecp(*arguments, printed=self.schedule == "printed", **settings)[0]
            )
        return points


SEVEN = [
    Case(problems.holder(), 200, "ecpv2"),
    Case(problems.holder(), 1000, "ecpv2"),
    Case(problems.hartmann6(), 200, "ecp"),
    Case(problems.holder(), 1000, "ecp"),
    Case(problems.rosenbrock(100), 200, "ecpv2"),
    Case(problems.rosenbrock(500), 200, "ecpv2"),
    Case(problems.powell(1000), 200, "ecpv2"),
]
PRINTED = Case(problems.hartmann6(), 200, "ecpv2", "printed", seeds=[0])
