"""Light scattered by particles, by miepython."""

import os
from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "held-out")
def haze() -> Simulator:
    """The misfit in percent of a haze's extinction and backscatter, against its own with noise.

    The parameters are the volume, median diameter in µm and geometric spread of a fine and a coarse
    mode, and the real and imaginary parts of the particles' refractive index.
    """
    os.environ.setdefault("MIEPYTHON_USE_JIT", "1")
    import miepython

    wavelengths = np.array([0.355, 0.44, 0.532, 0.675, 0.87, 1.064])

    def signals(x: np.ndarray, sizes: int = 300) -> np.ndarray:
        ratios = np.geomspace(0.15, 60, sizes)  # of circumference to wavelength
        extinction, _, back, _ = miepython.efficiencies_mx(x[6] - 1j * x[7], ratios)
        diameters, volumes = np.outer(wavelengths, ratios) / np.pi, 0
        for volume, median, spread in np.reshape(x[:6], (2, 3)):
            scores = np.log(diameters / median) / np.log(spread)
            volumes = volumes + volume * np.exp(-(scores**2) / 2) / np.log(spread)
        return np.trapezoid(
            np.array([extinction, back])[:, None] * volumes / diameters, np.log(ratios)
        )

    measured = signals(np.array([22, 0.31, 1.55, 35, 2.6, 1.8, 1.47, 0.008]))
    measured *= np.random.default_rng(0).normal(1, 0.02, measured.shape)

    def misfit(x: np.ndarray, sizes: int = 300) -> float:
        return float(100 * np.sqrt(np.mean(np.log(signals(x, sizes) / measured) ** 2)))

    modes = [(1, 100), (0.1, 0.6), (1.3, 2.2), (1, 100), (1, 5), (1.3, 2.2)]
    coarse = [Level(0.1, partial(misfit, sizes=30))]
    return Simulator([*modes, (1.33, 1.65), (0.001, 0.05)], misfit, coarse=coarse)
