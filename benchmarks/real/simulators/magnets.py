"""Coils and permanent magnets, by Magpylib."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "tuning")
def coils() -> Simulator:
    """The spread of the field of three pairs of loops over a ball of 10 cm radius, in percent.

    The parameters are each pair's radius and distance from the middle, and two ratios of currents.
    """
    from magpylib.func import circle_field

    polar = np.linspace(0, np.pi / 2, 12)
    probes = 0.1 * np.column_stack([np.sin(polar), 0 * polar, np.cos(polar)])

    def spread(x: np.ndarray) -> float:
        loop = np.repeat(np.arange(6), len(probes))
        heights, currents = np.concatenate([x[3:6], -x[3:6]]), np.array([1, *x[6:]])
        places = np.tile(probes, (6, 1)) - np.outer(heights[loop], [0, 0, 1])
        field = circle_field("B", places, 2 * x[loop % 3], currents[loop % 3])
        strength = np.linalg.norm(field.reshape(6, -1, 3).sum(axis=0), axis=1)
        return float(100 * np.ptp(strength) / strength.mean())

    return Simulator([*[(0.15, 0.3)] * 3, *[(0.01, 0.3)] * 3, *[(0.1, 5)] * 2], spread)


@task("tradeoff", "tuning")
def halbach() -> Simulator:
    """The millitesla in a Halbach magnet of four rings, negated, and their spread in percent.

    The inner and the outer pair of rings each have a radius, a size of cube and a gap, in mm.
    Cubes that would collide make a design fail.
    """
    from magpylib.func import cuboid_field, dipole_field
    from scipy.constants import mu_0

    angles = np.arange(8) * np.pi / 4
    around = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    remanence = 1.3 * np.column_stack([np.cos(2 * angles), np.sin(2 * angles), 0 * angles])
    directions = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]])
    probes = np.vstack([[0, 0, 0], 15 * directions / np.linalg.norm(directions, axis=1)[:, None]])

    def field(x: np.ndarray, as_dipoles: bool = False) -> tuple[float, float]:
        radii, sides, gaps = np.reshape(x, (3, 2))
        if any(sides > radii / np.sqrt(2)):
            return np.nan, np.nan
        heights = gaps[0] / 2 + sides / 2 + [0, sides[0] + gaps[1]]
        rings = [(radii[k], sign * heights[k]) for k in (0, 1) for sign in (1, -1)]
        centres = np.vstack([radius * around + [0, 0, height] for radius, height in rings])
        places = (probes[:, None] - centres).reshape(-1, 3)
        cubes = np.tile(np.repeat(sides, 16)[:, None], (len(probes), 3))
        polarizations = np.tile(remanence, (4 * len(probes), 1))
        if as_dipoles:
            parts = dipole_field("B", places, polarizations * cubes**3 / mu_0)
        else:
            parts = cuboid_field("B", places, cubes, polarizations)
        tesla = np.linalg.norm(parts.reshape(len(probes), -1, 3).sum(axis=1), axis=1)
        return float(-1000 * tesla.mean()), float(100 * np.ptp(tesla) / tesla.mean())

    coarse = [Level(0.5, partial(field, as_dipoles=True))]
    return Simulator([*[(40, 100)] * 2, *[(10, 40)] * 2, *[(0, 50)] * 2], field, coarse=coarse)
