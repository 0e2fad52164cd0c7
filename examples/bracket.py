"""Shape a bracket for the least weight, on a coarse mesh and a fine one, and count the time saved.

A steel plate sticks out from a wall, and a load hangs from its tip, which may sag only so far. Its
top is level, and its depth is free at six places. scikit-fem solves for plane stress. The coarse
mesh is too stiff, so its best design breaks the limit on the fine one.

    python examples/bracket.py [SEED]
"""

import sys
import time
from typing import Any

import numpy as np
import skfem

import ecp

LENGTH, THICKNESS, LOAD = 500.0, 10.0, 10_000.0  # mm, mm and N
MODULUS, POISSON, DENSITY = 210_000.0, 0.3, 7.85e-6  # MPa, and kg/mm³

DEPTHS = {f"depth{place}": (20.0, 200.0) for place in range(6)}  # mm, from the wall to the tip
LIMITS = {"sag": ecp.AtMost(2.0)}  # mm
COARSE, FINE = 4, 34  # cells through the depth, with five times as many along the length
CLOSE = 0.01  # a design within this share of the best weight counts as the same


@skfem.BilinearForm
def stiffness(u: Any, v: Any, _: Any) -> Any:
    """Hooke's law in plane stress."""
    (uxx, uxy), (uyx, uyy) = u.grad
    (vxx, vxy), (vyx, vyy) = v.grad
    stretch = (uxx + POISSON * uyy) * vxx + (uyy + POISSON * uxx) * vyy
    shear = (1 - POISSON) / 2 * (uxy + uyx) * (vxy + vyx)
    return THICKNESS * MODULUS / (1 - POISSON**2) * (stretch + shear)


def solve(x: dict[str, Any]) -> dict[str, float]:
    """The weight, the sag of the tip, and the CPU time that the solver took."""
    start = time.process_time()
    stations, depths = np.linspace(0, LENGTH, len(DEPTHS)), [x[name] for name in DEPTHS]
    grid = skfem.MeshTri.init_tensor(
        np.linspace(0, LENGTH, 5 * x["mesh"] + 1), np.linspace(-1, 0, x["mesh"] + 1)
    )
    along, down = grid.p
    mesh = skfem.MeshTri(np.array([along, down * np.interp(along, stations, depths)]), grid.t)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP1()), intorder=1)
    wall, tip = basis.nodal_dofs[:, along == 0].ravel(), basis.nodal_dofs[1, along == LENGTH]
    forces = basis.zeros()
    forces[tip] = -LOAD / len(tip)
    moves = skfem.solve(*skfem.condense(stiffness.assemble(basis), forces, D=wall))
    return {
        "weight": DENSITY * THICKNESS * basis.dx.sum(),
        "sag": -moves[tip].mean(),
        "seconds": time.process_time() - start,
    }


def measure(mesh: int) -> float:
    """The usual time of a solve on this mesh."""
    plate = dict.fromkeys(DEPTHS, 100.0) | {"mesh": mesh}
    return float(np.median([solve(plate)["seconds"] for _ in range(5)]))


def design(mesh: ecp.Choice, budget: int, seed: int) -> ecp.Result:
    space = DEPTHS | {"mesh": mesh}
    return ecp.minimize(
        solve, space, budget=budget, objective="weight", constraints=LIMITS, seed=seed
    )


def seconds_to(weight: float, result: ecp.Result) -> float:
    """The solver's time until the best mesh showed a design this light to meet the limit."""
    seconds = 0.0
    for trial in result.trials:
        seconds += trial.outputs["seconds"]
        if trial.x["mesh"] == result.x["mesh"] and not trial.violations and trial.value <= weight:
            return seconds
    return np.inf


def main(seed: int = 0, budget: int = 40, fine: int = FINE) -> dict[str, ecp.Result]:
    cost = [measure(COARSE), measure(fine)]
    print(f"A solve takes {1000 * cost[0]:.1f} ms if coarse, and {1000 * cost[1]:.0f} ms if fine.")
    results = {
        "both meshes": design(ecp.Fidelity([COARSE, fine], cost=cost), budget, seed),
        "fine only": design(ecp.Choice([fine]), budget, seed),
    }
    best = min(result.fun for result in results.values())
    times = [seconds_to((1 + CLOSE) * best, result) for result in results.values()]
    print(f"The solver's CPU time to come within {CLOSE:.0%} of {best:.3f} kg:")
    for (name, result), seconds in zip(results.items(), times, strict=True):
        took = f"{seconds:.2f} s" if seconds < np.inf else "never"
        depths = " ".join(f"{result.x[depth]:.0f}" for depth in DEPTHS)
        print(f"  {name:12} {took:>7}, and it ends at {result.fun:.3f} kg, with depths {depths} mm")
    if max(times) < np.inf:
        print(f"Ratio: {times[0] / times[1]:.2f}")
    return results


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
