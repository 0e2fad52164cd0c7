"""Particle accelerators, by the Accelerator Toolbox."""

import contextlib
import io
from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "tuning")
def beamline() -> Simulator:
    """The share of 500 particles lost in a pipe of 20 mm radius, or at a 3 mm hole behind it.

    The parameters are four quadrupoles' strengths, and the three drifts between them. The beam
    arrives diverging, with 1% of spread in momentum.
    """
    with contextlib.redirect_stdout(io.StringIO()):  # it remarks on missing plotting packages
        import at

    beam = np.random.default_rng(0).standard_normal((6, 500))
    beam *= np.array([[3e-3], [4e-4], [2e-3], [6e-4], [0.01], [0]])
    beam[[1, 3]] += 0.15 * beam[[0, 2]]

    def lost(x: np.ndarray, particles: int = 500) -> float:
        line = []
        for strength, drift in zip(x[:4], [*x[4:], 1.5], strict=True):
            magnet = at.Quadrupole("magnet", 0.3, strength, EApertures=[0.02, 0.02])
            line += [magnet, at.Drift("gap", drift)]
        rays = beam[:, :particles].copy(order="F")
        at.lattice_track(line, rays, in_place=True)
        return float(1 - np.mean(np.hypot(rays[0], rays[2]) < 1.5e-3))

    coarse = [Level(0.1, partial(lost, particles=50))]
    return Simulator([*[(-5, 5)] * 4, *[(0.3, 3)] * 3], lost, coarse=coarse)
