"""Evaluations to size examples/amplifier to within 1% of the least power that is known.

    python -m benchmarks.amplifier [--seeds 5] [--budget 300]

It compares constraints with penalties, and after the gain is tightened, going on with starting
afresh. Every form is judged alike: by its first design that meets the limits at such a power.
"""

import argparse
import math
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ecp
from ecp.cli.studyfile import read_study_file

STUDY = Path(__file__).parents[1] / "examples" / "amplifier" / "study.toml"
GAIN, TIGHTER_GAIN = 24, 25  # dB
# In mW, by gain. SciPy's SLSQP reached each from several starts.
BEST_KNOWN = {GAIN: 3.826769, TIGHTER_GAIN: 4.297157}
TOLERANCE = 0.01
# In mW for each dB or MHz that is lacking. Below about 0.5, breaking the limit on gain would pay.
WEIGHTS = (1, 10, 100)


class Sizing:
    """One seed's runs. Each returns the evaluations that it needed, or infinity."""

    def __init__(self, seed: int, budget: int, folder: Path) -> None:
        self._study = study = read_study_file(STUDY)
        self._simulate = ecp.Command(**study.simulator, base=STUDY.parent, folder=folder)
        self._seed, self._budget, self._folder = seed, budget, folder

    def constrained(self, gain: int, storage: str | None = None, spent: int = 0) -> float:
        limits = self._limits(gain)
        optimizer = self._optimizer(
            self._budget + spent,
            objective="power",
            constraints=limits,
            storage=storage and self._folder / storage,
        )
        return self._count(optimizer, gain, lambda outputs: outputs)

    def penalized(self, weight: float) -> float:
        def cost(outputs: dict[str, float]) -> float:
            return outputs["power"] + weight * self._shortfall(outputs, GAIN)

        return self._count(self._optimizer(self._budget), GAIN, cost)

    def _optimizer(self, budget: int, **options: Any) -> ecp.Optimizer[Any]:
        options |= {"direction": "minimize", "strategies": "auto", "seed": self._seed}
        return ecp.Optimizer(self._study.space, budget=budget, **options)

    def _limits(self, gain: int) -> dict[str, Any]:
        return {**self._study.goal.constraints, "gain": ecp.AtLeast(gain)}

    def _shortfall(self, outputs: dict[str, float], gain: int) -> float:
        limits = self._limits(gain)
        return sum(max(limit.value - outputs[name], 0) for name, limit in limits.items())

    def _is_solved(self, outputs: dict[str, float], gain: int) -> bool:
        frugal = outputs["power"] <= (1 + TOLERANCE) * BEST_KNOWN[gain]
        return frugal and not self._shortfall(outputs, gain)

    def _count(self, optimizer: ecp.Optimizer[Any], gain: int, result: Any) -> float:
        with optimizer:
            if optimizer.best is not None and self._is_solved(optimizer.best.outputs, gain):
                return 0
            for count in range(1, self._budget + 1):
                trial = optimizer.ask()
                try:
                    outputs = self._simulate(trial.x)
                except ecp.EvaluationFailed as error:
                    optimizer.fail(trial, str(error))
                    continue
                optimizer.tell(trial, result(outputs))
                if self._is_solved(outputs, gain):
                    return count
        return math.inf


def measure(seed: int, budget: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        sizing = Sizing(seed, budget, Path(folder))
        first = sizing.constrained(GAIN, "study.db")
        spent = int(min(first, budget))
        return {
            f"{GAIN} dB, constraints": first,
            **{f"{GAIN} dB, penalty of weight {w}": sizing.penalized(w) for w in WEIGHTS},
            f"{TIGHTER_GAIN} dB, going on": sizing.constrained(TIGHTER_GAIN, "study.db", spent),
            f"{TIGHTER_GAIN} dB, starting afresh": sizing.constrained(TIGHTER_GAIN),
        }


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--budget", type=int, default=300)
    arguments = parser.parse_args(argv)
    runs = [measure(seed, arguments.budget) for seed in range(arguments.seeds)]

    def show(count: float) -> str:
        return f"{count:g}" if count < math.inf else f"over {arguments.budget}"

    print("| form | solved | median | each seed |\n| --- | ---: | ---: | --- |")
    for form in runs[0]:
        counts = [run[form] for run in runs]
        solved = f"{sum(map(math.isfinite, counts))} of {len(counts)}"
        each = ", ".join(map(show, counts))
        print(f"| {form} | {solved} | {show(statistics.median(counts))} | {each} |")


if __name__ == "__main__":
    main()
