"""The lowest point of a quadratic, within a ball and the unit cube."""

import math

import numpy as np

from ecp.arrays import Array, Mask


def lowest_in_ball(gradient: Array, hessian: Array, radius: float) -> Array:
    """Minimize g·s + ½ sᵀHs over ‖s‖ ≤ radius, to within 1% of the radius."""
    curvatures, directions = np.linalg.eigh(hessian)
    slopes = gradient @ directions
    curvatures -= min(curvatures[0], 0)
    # The answer is −g / (H + shift). Newton's method on 1/‖s‖ approaches the shift from below.
    shift = max((abs(slopes) / radius - curvatures).max(), 1e-14 * curvatures[-1], 1e-100)
    for _ in range(20):
        step = -slopes / (curvatures + shift)
        length = math.sqrt(step @ step)
        if length < 1.01 * radius:
            break
        shift += (length / radius - 1) * length**2 / (step @ (step / (curvatures + shift)))
    lowest: Array = directions @ step
    return lowest


def lowest_in_cube(
    gradient: Array, hessian: Array, radius: float, centre: Array, basis: Array, held: Mask
) -> Array:
    """The same, while `centre + basis @ s` stays in the cube and the `held` axes stay put.

    The path heads for the ball's lowest point, and slides along each wall that it meets.
    """
    step, held = np.zeros(len(centre)), held.copy()
    while not held.all():
        if held.any():
            free = np.linalg.qr(basis[held].T, mode="complete")[0][:, held.sum() :]
            foot = step - free @ (step @ free)
            if (room := radius**2 - foot @ foot) <= 0:
                break
            slope, bend = (gradient + hessian @ foot) @ free, free.T @ hessian @ free
            goal: Array = foot + free @ lowest_in_ball(slope, bend, math.sqrt(room))
        else:
            goal = lowest_in_ball(gradient, hessian, radius)
        here, heading = centre + basis @ step, basis @ (goal - step)
        to_wall = np.full(len(here), np.inf)
        np.divide((heading > 0) - here, heading, out=to_wall, where=~held & (heading != 0))
        share = max(to_wall.min(), 0)
        if not share < 1:
            return goal
        step = step + share * (goal - step)
        held |= to_wall <= share + 1e-9
    return step
