"""Size the ten bars of a cantilever truss for the least weight, within limits on stress and sag.

This is the classic test of structural optimization, in its customary inches and pounds.

    wall 0 ----- 2 ----- 4      Each bay is also braced by both of its diagonals.
                 |       |
    wall 1 ----- 3 ----- 5      A load hangs from joints 3 and 5.
"""

from typing import Any

import numpy as np

import ecp

JOINTS = 360.0 * np.array([(0, 1), (0, 0), (1, 1), (1, 0), (2, 1), (2, 0)])  # in
BARS = np.array([(0, 2), (2, 4), (1, 3), (3, 5), (2, 3), (4, 5), (0, 3), (1, 2), (2, 5), (3, 4)])
LOADS = np.array([0, 0, 0, -1e5, 0, 0, 0, -1e5])  # lb, along x and y at joints 2 to 5
MODULUS, DENSITY = 1e7, 0.1  # psi and lb/in³: aluminium

ENDS = np.eye(len(JOINTS))[BARS[:, 1]] - np.eye(len(JOINTS))[BARS[:, 0]]
SPANS = ENDS @ JOINTS
LENGTHS = np.linalg.norm(SPANS, axis=1)
# Each bar's strain for a unit move of each joint that is free to move.
STRAINS = np.einsum("bj,bx,b->bjx", ENDS[:, 2:], SPANS, LENGTHS**-2).reshape(len(BARS), -1)

AREAS = [(0.1, 35.0)] * len(BARS)  # in²
LIMITS = {"stress": ecp.Between(-25_000, 25_000), "deflection": ecp.Between(-2, 2)}
BUDGET = 150


def analyse(areas: np.ndarray) -> dict[str, Any]:
    """A finite-element analysis, which gives every bar's stress and every joint's deflection."""
    volumes = areas * LENGTHS
    deflection = np.linalg.solve(MODULUS * STRAINS.T * volumes @ STRAINS, LOADS)
    return {
        "weight": DENSITY * volumes.sum(),
        "stress": MODULUS * STRAINS @ deflection,
        "deflection": deflection,
    }


def design(strategies: str) -> ecp.Result:
    return ecp.minimize(
        analyse,
        AREAS,
        budget=BUDGET,
        objective="weight",
        constraints=LIMITS,
        strategies=strategies,
        seed=0,
    )


if __name__ == "__main__":
    ours, chance = design("auto"), design("random")
    print(f"The lightest truss that meets every limit, after {BUDGET} analyses:")
    for name, result in ("random search", chance), ("ecp", ours):
        print(f"  {name:14}", f"{result.fun:6,.0f} lb" if result.success else "none found")
    if ours.success:
        print("Areas in in²:", *(f"{area:.2f}" for area in ours.x))
        print(f"Largest stress: {np.abs(ours.outputs['stress']).max():,.0f} psi of 25,000")
        print(f"Largest deflection: {np.abs(ours.outputs['deflection']).max():.3f} in of 2")
