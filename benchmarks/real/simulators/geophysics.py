"""What lies underground, from measurements at the surface."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("residuals", "tuning")
def strata() -> Simulator:
    """The speeds of Rayleigh waves by disba, against its own curve with 1% of noise.

    The parameters are four layers' thicknesses in m, and the shear speeds in and below them.
    """
    from disba import DispersionError, PhaseDispersion

    periods = 1 / np.geomspace(40, 3, 20)

    def speeds(x: np.ndarray) -> np.ndarray:
        thickness, shear = np.array([*x[:4], 1000]) / 1000, x[4:] / 1000
        try:
            curve = PhaseDispersion(thickness, 2 * shear, shear, np.full(5, 1.9), dc=0.002)(periods)
        except (DispersionError, ZeroDivisionError):
            return np.full(len(periods), np.nan)
        return 1000 * curve.velocity if len(curve.velocity) == len(periods) else np.nan * periods

    truth = np.array([3, 7, 6, 22, 170, 290, 230, 480, 900])
    measured = speeds(truth) * np.random.default_rng(0).normal(1, 0.01, len(periods))
    bounds = [(1, 10), (1, 20), (1, 20), (5, 50), (100, 400), *[(100, 800)] * 3, (500, 1500)]
    return Simulator(bounds, lambda x: (speeds(x) - measured) / (0.01 * measured))


@task("residuals", "tuning")
def aquifer() -> Simulator:
    """Heads in a pumping test by AnaFlow, against its own at three wells with 1 cm of noise.

    The parameters are the logarithms of the storage and the transmissivity near the pump and far
    from it, and the radius of the near zone in m.
    """
    from anaflow import get_lap_inv
    from anaflow.flow.laplace import grf_laplace

    seconds, wells = np.geomspace(60, 86_400, 8), np.array([3.0, 12.0, 40.0])

    def heads(x: np.ndarray) -> np.ndarray:
        zones = {"S_part": 10 ** x[:2], "K_part": 10 ** x[2:4], "R_part": [0, x[4], np.inf]}
        return np.ravel(get_lap_inv(grf_laplace, rad=wells, rate=-0.005, **zones)(seconds))

    curve = heads(np.array([-3.4, -2.8, -3.1, -2.4, 18]))
    measured = curve + 0.01 * np.random.default_rng(0).standard_normal(curve.shape)
    bounds = [(-5, -1), (-5, -1), (-4, -1), (-4, -1), (1, 100)]
    return Simulator(bounds, lambda x: (heads(x) - measured) / 0.01)
