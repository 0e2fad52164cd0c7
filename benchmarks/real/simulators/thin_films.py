"""Stacks of thin films, by the transfer matrices of `tmm`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


def reflected(indices: Sequence[float], depths: np.ndarray, wavelength: float) -> float:
    """The share of light that comes back, at normal incidence. Lengths are in nanometres."""
    from tmm import coh_tmm

    return coh_tmm("s", indices, [np.inf, *depths, np.inf], 0, wavelength)["R"]


@task("number", "arena")
def mirror() -> Simulator:
    """The light of 600 nm that five pairs of layers let through."""
    stack = [1, *[1.8, 1.4] * 5, 1.5]
    return Simulator([(20, 220)] * 10, lambda depths: 1 - reflected(stack, depths, 600))


@task("number", "arena")
def coating() -> Simulator:
    """The visible light that three pairs of layers reflect."""
    stack, visible = [1, *[1.38, 2.1] * 3, 1.52], range(420, 701, 35)

    def glare(depths: np.ndarray, colours: Sequence[float] = visible) -> float:
        return np.mean([reflected(stack, depths, colour) for colour in colours])

    coarse = [Level(0.1, partial(glare, colours=(450, 550, 670)))]
    return Simulator([(5, 160)] * 6, glare, coarse=coarse)
