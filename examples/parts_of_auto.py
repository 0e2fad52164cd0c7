"""What is each part of "auto" worth on a real simulator, and does a part of our own add to it?

The simulator is the PINTS model of Hodgkin and Huxley's potassium channel. Five rates are fitted to
its own current, with noise added, and it reports only the root mean square error.

Prints a table, and writes a figure to the folder `ablation`. It needs the `examples` extra.
"""

from pathlib import Path

import attrs
import matplotlib.pyplot as plt
import numpy as np
from pints.toy import HodgkinHuxleyIKModel

import ecp

OUT = Path("ablation")

CHANNEL = HodgkinHuxleyIKModel()
TIMES, RATES = CHANNEL.suggested_times()[::8], CHANNEL.suggested_parameters()
CURRENT = np.random.default_rng(0).normal(CHANNEL.simulate(RATES, TIMES), 30)
SPACE = {f"p{k}": ecp.Real(rate / 2, 10 * rate, log=True) for k, rate in enumerate(RATES, 1)}


def misfit(x: dict[str, float]) -> float:
    with np.errstate(invalid="ignore"):  # a few rates give 0 / 0, and NaN counts as a failure
        current = CHANNEL.simulate(list(x.values()), TIMES)
    return float(np.sqrt(np.mean((current - CURRENT) ** 2)))


@attrs.frozen
class Momentum:
    """When the last trial was the best so far, take the step that led to it once more."""

    needs_history = True

    def propose(self, context: ecp.Context) -> np.ndarray | None:
        history = context.history
        was_mine = context.state.get("trial") == history.next_id - 1
        if was_mine or history.count < 2 or history.values[-1] < history.best:
            return None  # pass to the next part
        context.state["trial"] = history.next_id
        return 2 * history.points[-1] - history.points[history.values[:-1].argmax()]


def main(runs: int = 12, budget: int = 60) -> "ecp.ablation.Ablation":
    proposers = [part for part in ecp.PRESETS["auto"] if isinstance(part, ecp.Proposer)]
    variants = ecp.variants(Momentum(), base="auto", without=proposers)
    problem = ecp.problems.Problem("channel", misfit, SPACE, "minimize")
    ablation = ecp.ablate(problem, variants, budget=budget, runs=runs)
    print(ablation)

    figure, ax = plt.subplots(figsize=(8, 6), layout="constrained")
    ecp.plots.convergence(ablation, ax=ax)
    OUT.mkdir(exist_ok=True)
    figure.savefig(OUT / "parts.png")
    return ablation


if __name__ == "__main__":
    main()
