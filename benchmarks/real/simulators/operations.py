"""Stochastic models of operations, from SimOpt."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.real.task import Simulator, task


def drawn(problem: Any, replications: int = 1) -> Callable[[np.ndarray, int], float]:
    """A SimOpt problem as a cost. The draw picks the streams of random numbers."""
    from mrg32k3a.mrg32k3a import MRG32k3a
    from simopt.base import Solution

    def cost(x: np.ndarray, draw: int) -> float:
        streams = [MRG32k3a(s_ss_sss_index=[draw, k, 0]) for k in range(problem.model.n_rngs)]
        solution = Solution(tuple(x), problem)
        solution.attach_rngs(streams, copy=False)
        problem.simulate(solution, replications)
        return -problem.minmax[0] * float(solution.objectives_mean[0])

    return cost


@task("draws", "arena")
def stock() -> Simulator:
    """When to reorder, and how much."""
    from simopt.models.sscont import SSContMinCost

    return Simulator([(0, 1500), (1, 1500)], drawn(SSContMinCost()))


@task("draws", "arena")
def project() -> Simulator:
    """The mean durations of 13 activities, against the longest path through them."""
    from simopt.models.san import SANLongestPath

    return Simulator([(0.1, 6)] * 13, drawn(SANLongestPath(), replications=10))


@task("draws", "arena")
def queue() -> Simulator:
    """A server's rate, against the time that customers spend."""
    from simopt.models.mm1queue import MM1MinMeanSojournTime

    return Simulator([(1.6, 8)], drawn(MM1MinMeanSojournTime()))


@task("draws", "arena")
def ore() -> Simulator:
    """The three prices at which a mine starts, stops and sells."""
    from simopt.models.ironore import IronOreMaxRevCnt

    return Simulator([(0, 200)] * 3, drawn(IronOreMaxRevCnt()))
