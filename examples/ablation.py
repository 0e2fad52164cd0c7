"""Which of ECPv2's strategies matter on your own problem, and how much memory does it want?

Writes a table and a figure to the folder `ablation`. Interrupt it, and the next start goes on.
"""

import math
from pathlib import Path

import matplotlib.pyplot as plt

import ecp

OUT = Path("ablation")


def reactor_yield(x):
    """A stand-in for a simulator: a main peak, and a lower one that is easier to find."""
    heat, dose = (x["temperature"] - 300) / 200, math.log10(x["catalyst"])
    main = math.exp(-40 * (heat - 0.7) ** 2 - 3 * (dose + 1) ** 2)
    decoy = 0.6 * math.exp(-8 * (heat - 0.2) ** 2 - (dose + 2.5) ** 2)
    return main + decoy


reactor = ecp.problems.Problem(
    "reactor",
    reactor_yield,
    {"temperature": (300, 500), "catalyst": ecp.Real(1e-3, 1, log=True)},
    "maximize",
)

if __name__ == "__main__":
    settings = {"budget": 50, "runs": 10, "storage": OUT / "runs.jsonl"}

    toggles = ecp.variants(ecp.LowerBound(), ecp.WorstMMemory(), ecp.RandomProjection())
    ablation = ecp.ablate(reactor, {**toggles, "random": "random"}, **settings)
    print(ablation)
    ablation.to_latex(OUT / "table.tex")

    sweep = ecp.ablate(reactor, {f"m={m}": ecp.WorstMMemory(m) for m in (50, 8, 2)}, **settings)
    print(sweep)

    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
    ecp.plots.convergence(ablation, ax=left)
    ecp.plots.tradeoff(sweep, cost="candidates", ax=right)
    figure.savefig(OUT / "figure.png")
