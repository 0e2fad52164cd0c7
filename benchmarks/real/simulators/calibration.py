"""Models fitted to data. A task that ends in `_score` gives one number in place of residuals."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.real.task import Level, Simulator, task

HYMOD_BOUNDS = [(1, 500), (0.1, 2), (0.1, 0.99), (0.001, 0.1), (0.1, 0.99)]


def as_one_number(fit: Simulator) -> Simulator:
    """The root mean square of a fit's residuals."""

    def misfit(level: Level, x: np.ndarray) -> float:
        return float(np.sqrt(np.mean(level.run(x) ** 2)))

    *coarse, full = (Level(level.cost, partial(misfit, level)) for level in fit.levels)
    return Simulator(fit.bounds, full.run, coarse=coarse)


@cache
def hymod() -> tuple[Any, np.ndarray]:
    """SPOTPY's model of a catchment, and the river's measured flow."""
    from spotpy.examples.spot_setup_hymod_python import spot_setup

    model = spot_setup()
    return model, np.array(model.evaluation())


@task("residuals", "arena")
def river() -> Simulator:
    model, flow = hymod()
    return Simulator(HYMOD_BOUNDS, lambda x: np.array(model.simulation(x)) - flow)


@task("number", "arena")
def river_score() -> Simulator:
    """By how much the Kling-Gupta efficiency falls short of 1."""
    from spotpy.objectivefunctions import kge

    model, flow = hymod()
    return Simulator(HYMOD_BOUNDS, lambda x: 1 - kge(flow, model.simulation(x)))


@task("residuals", "arena")
def film() -> Simulator:
    """Neutron reflectivity of a polymer on oxidized silicon, against the data in refnx."""
    import refnx.reflect

    data = np.loadtxt(Path(refnx.__file__).parent / "analysis/tests/c_PLP0011859_q.txt")[::4]
    q, measured, error = data.T[:3]

    def residuals(x: np.ndarray, smearing: float = 5) -> np.ndarray:
        oxide, oxide_rough, polymer, density, polymer_rough, water_rough, scale, background = x
        slabs = [
            [0, 2.07, 0, 0],
            [oxide, 3.47, 0, oxide_rough],
            [polymer, density, 0, polymer_rough],
            [0, 6.36, 0, water_rough],
        ]
        found = refnx.reflect.reflectivity(
            q, np.array(slabs), scale=scale, bkg=1e-6 * background, dq=smearing, threads=1
        )
        return (np.log(found) - np.log(measured)) * measured / error

    bounds = [(10, 50), (1, 10), (150, 350), (0.1, 3), (1, 15), (1, 15), (0.6, 1.2), (0.05, 3)]
    coarse = [Level(0.1, partial(residuals, smearing=0))]
    return Simulator(bounds, residuals, coarse=coarse)


def residuals_to_itself(model: Any, truth: Any, times: np.ndarray, noise: float) -> Any:
    """Against a PINTS model's own curve, with `noise` times its spread added."""
    curve = model.simulate(truth, times)
    sigma = noise * curve.std(axis=0)
    readings = curve + sigma * np.random.default_rng(0).standard_normal(curve.shape)
    return lambda x: np.ravel((model.simulate(x, times) - readings) / sigma)


@task("residuals", "arena")
def neuron() -> Simulator:
    """The FitzHugh-Nagumo model of a spiking cell."""
    from pints.toy import FitzhughNagumoModel

    times = np.linspace(0, 20, 100)
    residuals = residuals_to_itself(FitzhughNagumoModel(), [0.1, 0.5, 3], times, noise=0.1)
    return Simulator([(0, 2), (0, 2), (0.5, 8)], residuals)


@task("residuals", "arena")
def channel() -> Simulator:
    """The logarithms of the rates in the Hodgkin-Huxley potassium channel."""
    from pints.toy import HodgkinHuxleyIKModel

    model = HodgkinHuxleyIKModel()
    rates = np.array(model.suggested_parameters())
    residuals = residuals_to_itself(model, rates, model.suggested_times()[::8], noise=0.03)
    bounds = [(log - 0.8, log + 2.2) for log in np.log(rates)]
    return Simulator(bounds, lambda logs: residuals(np.exp(logs)))


@task("number", "arena")
def film_score() -> Simulator:
    return as_one_number(film())


@task("number", "arena")
def neuron_score() -> Simulator:
    return as_one_number(neuron())


@task("number", "arena")
def channel_score() -> Simulator:
    return as_one_number(channel())
