"""Appendix D: how many dimensions a projection needs, and how much it distorts."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial.distance import pdist

from benchmarks.paper.lab import Lab, panels
from benchmarks.paper.tables import table
from ecp import RandomProjection
from ecp.arrays import Array

POINTS, DIMENSION, TRIALS = 100, 1000, 1000


def distortion(lab: Lab) -> Iterator[str]:
    """The appendix's four figures, for 100 uniform points in 1000 dimensions and 1000 projections.

    A projection succeeds if it keeps every squared distance within a factor 1 ± δ.
    """
    figure = panels(2, 2)
    yield _scaling(figure[0], figure[1])
    yield _histograms(figure[2], lab.trials(TRIALS))
    yield _success(figure[3], lab.trials(TRIALS))
    yield lab.save(figure, "paper-projection")


def _scaling(by_delta: Axes, by_budget: Axes) -> str:
    deltas = np.linspace(0.01, 0.99, 981)
    # At the largest budget, rounding d′ up flattens the minimum least.
    needed = np.array([RandomProjection(delta).dimension(10_000) for delta in deltas])
    least = deltas[needed == needed.min()]
    by_delta.semilogy(deltas, needed)
    by_delta.axvline(2 / 3, color="grey", linestyle="--")
    by_delta.set(xlabel="δ", ylabel="d′", title="d′ at n = 10,000")

    budgets = np.geomspace(10, 10_000, 40).round().astype(int)
    for delta in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6):
        dimensions = [RandomProjection(delta).dimension(budget) for budget in budgets]
        by_budget.loglog(budgets, dimensions, label=f"δ = {delta}")
    by_budget.set(xlabel="budget n", ylabel="d′", title="d′ at β = 5", ylim=(150, 5e4))
    by_budget.legend(fontsize="small", ncols=2, loc="upper left")
    defaults = ", ".join(f"{RandomProjection().dimension(n)} at n = {n}" for n in (200, 1000, 5000))
    return f"d′ is least for δ from {least[0]:.3f} to {least[-1]:.3f}. By default it is {defaults}."


def _histograms(ax: Axes, trials: int, delta: float = 0.5) -> str:
    rows = []
    for beta in (0.05, 0.5, 5):
        # The library refuses β ≤ 1, which guarantees nothing. But d′ depends on βn alone.
        reduced = int(RandomProjection(delta, beta=5).dimension(round(beta * POINTS / 5)))
        ratios = np.array([ratio for (ratio,) in _ratios([reduced], trials)])
        label = f"β = {beta}, d′ = {reduced}"
        ax.hist(ratios.ravel(), 96, range=(0.4, 1.6), density=True, alpha=0.5, label=label)
        kept = (np.abs(ratios - 1) <= delta).all(axis=1).mean()
        rows.append([f"{beta}", f"{reduced}", f"{ratios.std():.3f}", f"{kept:.1%}"])
    ax.hlines(0, 1 - delta, 1 + delta, color="black", linewidth=5)
    ax.set(xlabel="squared distance, after over before", ylabel="density", title=f"δ = {delta}")
    ax.legend(fontsize="x-small", loc="upper right")
    return table(["β", "d′", "standard deviation of the ratio", "all pairs within 1 ± δ"], rows)


def _success(ax: Axes, trials: int) -> str:
    default = RandomProjection()
    bound = int(default.dimension(POINTS))
    sizes = [40, 60, 80, 90, 100, 110, 120, 140, 160, 200, 260, bound, 400]
    kept = [(np.abs(ratios - 1) <= default.delta).all(axis=1) for ratios in _ratios(sizes, trials)]
    rates = np.mean(kept, axis=0)
    ax.plot(sizes, rates, "o-", markersize=4)
    ax.axhline(1 - 1 / default.beta**2, color="grey", linestyle="--")
    ax.axvline(bound, color="grey", linestyle="--")
    ax.set(xlabel="d′", ylabel="share with all pairs within 1 ± δ")
    ax.set_title(f"δ = 2/3: the bound is {bound}")
    return table(["d′", *map(str, sizes)], [["success", *(f"{rate:.1%}" for rate in rates)]])


def _ratios(sizes: list[int], trials: int) -> Iterator[Array]:
    """For each trial, a row for each size: every pair's squared distance, after over before."""
    rng = np.random.default_rng(0)
    points = rng.random((POINTS, DIMENSION))
    before = pdist(points, "sqeuclidean")
    for _ in range(trials):
        # The first k columns of a Gaussian matrix are a Gaussian matrix, so one serves all sizes.
        image = points @ rng.standard_normal((DIMENSION, max(sizes)))
        yield np.array([pdist(image[:, :size], "sqeuclidean") / size / before for size in sizes])
