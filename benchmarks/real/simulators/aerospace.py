"""Spaceflight, wings and wind."""

import itertools
from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "arena")
def cassini() -> Simulator:
    """The change of velocity that a flight to Saturn takes: ESA's Cassini 1."""
    from fcmaes.astro import Cassini1

    flight = Cassini1()
    bounds = list(zip(flight.bounds.lb, flight.bounds.ub, strict=True))
    return Simulator(bounds, lambda dates: float(flight.fun(dates)))


@task("limits", "arena")
def airfoil() -> Simulator:
    """A section's drag by NeuralFoil, under limits on lift, thickness, moment and confidence."""
    from aerosandbox import KulfanAirfoil
    from neuralfoil import get_aero_from_kulfan_parameters

    def analyse(x: np.ndarray, network: str = "large") -> tuple[float, np.ndarray]:
        section = {"upper_weights": x[:8], "lower_weights": x[8:16]}
        section |= {"leading_edge_weight": 0.0, "TE_thickness": 0.0}
        found = get_aero_from_kulfan_parameters(section, x[16], 5e5, model_size=network)
        drag, lift, moment, trust = (found[k][0] for k in ("CD", "CL", "CM", "analysis_confidence"))
        at_spar, at_tail = KulfanAirfoil(**section).local_thickness(np.array([0.3, 0.9]))
        least = np.array([0.9, 0.12, 0.015, -0.1, 0.9])
        return float(drag), least - [lift, at_spar, at_tail, moment, trust]

    bounds = [*[(0, 0.5)] * 8, *[(-0.3, 0.3)] * 8, (0, 8)]
    coarse = [Level(0.1, partial(analyse, network="xxsmall"))]
    return Simulator(bounds, analyse, start=[*[0.2] * 8, *[-0.12] * 8, 5], coarse=coarse)


@task("limits", "arena")
def wind_farm() -> Simulator:
    """The megawatts of five turbines by FLORIS, negated. They must stand 250 m apart."""
    from floris import FlorisModel

    model, rose = FlorisModel("defaults"), np.array([1, 1, 2, 1, 2, 5, 6, 2]) / 20
    model.set(
        wind_directions=45.0 * np.arange(8),
        wind_speeds=np.full(8, 8.0),
        turbulence_intensities=np.full(8, 0.06),
    )

    def harvest(x: np.ndarray) -> tuple[float, np.ndarray]:
        east, north = x.reshape(2, 5)
        model.set(layout_x=east, layout_y=north)
        model.run()
        gap = min(abs(a - b) for a, b in itertools.combinations(east + 1j * north, 2))
        return -float(model.get_farm_power() @ rose) / 1e6, np.array([250 - gap])

    return Simulator([(0, 800)] * 10, harvest)
