"""Orbits and planets."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("number", "tuning")
def moonshot() -> Simulator:
    """The km/s from a low orbit of the Earth to one of the Moon, by REBOUND.

    The parameters are the place and size of the first burn. The second is at the closest approach
    within six days, and each 10,000 km by which that misses 100 km of height costs 1 km/s more.
    """
    import rebound

    earth, moon, parking, wanted = 398_600.0, 4903.0, 6578.0, 1837.0

    def cost(x: np.ndarray) -> float:
        system = rebound.Simulation()
        system.add(m=earth)
        system.add(m=moon, a=384_400)
        place = np.exp(1j * np.radians(x[0]))
        start, speed = parking * place, 1j * (np.sqrt(earth / parking) + x[1]) * place
        system.add(x=start.real, y=start.imag, vx=speed.real, vy=speed.imag)
        system.dt = 10
        target, craft = system.particles[1], system.particles[2]
        closest = np.inf
        for hour in range(24, 145, 2):
            system.integrate(3600 * hour)
            if (distance := craft**target) < closest:
                closest, orbit = distance, craft.orbit(primary=target)
        if closest < 20_000:  # near enough for a conic to fill in between the samples
            closest = orbit.a * (1 - orbit.e)
        arrival = np.sqrt(max(orbit.v**2 + 2 * moon * (1 / wanted - 1 / orbit.d), 0))
        return float(x[1] + arrival - np.sqrt(moon / wanted) + abs(closest - wanted) / 10_000)

    return Simulator([(0, 360), (3, 3.5)], cost)


@task("residuals", "tuning")
def transit() -> Simulator:
    """A planet's light curve by batman, against its own over ten days with noise added.

    The parameters are the epoch, the period, the planet's radius and distance in those of the star,
    the impact parameter, and the limb darkening.
    """
    import batman

    days = np.linspace(0, 10, 720)

    def flux(x: np.ndarray) -> np.ndarray:
        planet = batman.TransitParams()
        planet.t0, planet.per, planet.rp, planet.a = x[:4]
        planet.inc, planet.ecc, planet.w = np.degrees(np.arccos(x[4] / x[3])), 0, 90
        planet.limb_dark, planet.u = "quadratic", [x[5], 0.2]
        return batman.TransitModel(planet, days).light_curve(planet)

    truth = np.array([1.13, 3.52, 0.121, 8.8, 0.5, 0.35])
    measured = flux(truth) + 5e-4 * np.random.default_rng(0).standard_normal(len(days))
    bounds = [(1, 1.5), (3.3, 3.6), (0.02, 0.2), (3, 20), (0, 1), (0, 0.8)]
    return Simulator(bounds, lambda x: (flux(x) - measured) / 5e-4)
