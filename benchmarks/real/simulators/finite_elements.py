"""Heat, stress and vibration, by scikit-fem."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.real.task import Level, Simulator, task

CHIP_WATTS, CHIP_RADII = (3, 2, 1.5, 1), (8, 6, 6, 4)
BUSES = [0, 0, 0, 1], [1, 2, 3, 2]
"""The chips at the two ends of each bus."""


def strip(length: float, depth: Callable[[np.ndarray], np.ndarray], along: int, across: int) -> Any:
    """Elements for the displacements of a flat-topped sheet, given its depth from 0 to 1 along."""
    import skfem

    square = skfem.MeshQuad.init_tensor(np.linspace(0, 1, along + 1), np.linspace(0, 1, across + 1))
    u, v = square.p
    mesh = skfem.MeshQuad(np.array([length * u, (v - 1) * depth(u)]), square.t)
    return skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad1()), intorder=2)


@task("number", "held-out")
def board() -> Simulator:
    """The kelvins by which a circuit board's hottest spot is warmed, plus 1 for each cm of bus.

    The parameters are the places of four chips in mm. The board is 120 by 80 mm, with a cold rail
    along one end and a connector, wired to the first chip, at the other. Each mm by which two chips
    overlap costs 1 more.
    """
    import skfem
    from skfem.models.poisson import laplace, mass

    sheet, film = 0.06, 2e-5  # W/K along the board, and W/K from each mm² to the air

    def cost(x: np.ndarray, cell: float = 2.5) -> float:
        chips = x[::2] + 1j * x[1::2]
        mesh = skfem.MeshTri.init_tensor(*(np.arange(0, side + 1, cell) for side in (120, 80)))
        basis = skfem.Basis(mesh, skfem.ElementTriP1())
        areas, nodes = mass.assemble(basis), mesh.p[0] + 1j * mesh.p[1]
        loads = areas @ np.exp(-((abs(nodes[:, None] - chips) / CHIP_RADII) ** 2))
        heat = loads / loads.sum(axis=0) @ CHIP_WATTS
        conduction = sheet * laplace.assemble(basis) + film * areas
        rise = skfem.solve(*skfem.condense(conduction, heat, D=np.flatnonzero(nodes.real == 0)))
        buses = abs(chips[BUSES[0]] - chips[BUSES[1]]).sum() + abs(chips[0] - (120 + 40j))
        overlaps = np.add.outer(CHIP_RADII, CHIP_RADII) - abs(chips[:, None] - chips)
        return float(rise.max() + buses / 10 + np.triu(overlaps, 1).clip(0).sum())

    coarse = [Level(0.25, partial(cost, cell=10)), Level(0.4, partial(cost, cell=5))]
    return Simulator([(10, 110), (10, 70)] * 4, cost, coarse=coarse)


@task("limits", "held-out")
def bracket() -> Simulator:
    """The grams of a 200 mm aluminium arm with 2 kN at its tip, under limits on stress and sag.

    The parameters are the sheet's thickness, and its depth at six stations, in mm. Its top is flat,
    and it must not buckle sideways.
    """
    import skfem
    from skfem.helpers import sym_grad
    from skfem.models.elasticity import linear_elasticity, linear_stress, plane_stress

    length, newtons, young, poisson = 200, 2000, 70e3, 0.33
    allowed_stress, allowed_sag = 140, 1
    lame, stations = plane_stress(young, poisson), np.linspace(0, 1, 6)

    def weigh(x: np.ndarray, along: int = 40) -> tuple[float, np.ndarray]:
        thickness, depths = x[0], x[1:]
        basis = strip(length, lambda u: np.interp(u, stations, depths), along, along // 5)
        wall, tip = (basis.nodal_dofs[:, basis.mesh.p[0] == end] for end in (0, length))
        load = basis.zeros()
        load[tip[1]] = -newtons / thickness / len(tip[1])
        stiffness = linear_elasticity(*lame).assemble(basis)
        shift = skfem.solve(*skfem.condense(stiffness, load, D=wall.ravel()))
        (xx, xy), (_, yy) = linear_stress(*lame)(sym_grad(basis.interpolate(shift)))
        von_mises = np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2).max()
        sag, depth = -shift[tip[1]].mean(), np.trapezoid(depths, stations)
        # Prandtl's load for a narrow cantilever, at the mean depth
        critical = 4.013 * young * depth * thickness**3 / (6 * np.sqrt(2 + 2 * poisson) * length**2)
        usage = von_mises / allowed_stress, sag / allowed_sag, 2 * newtons / critical
        return float(2.7e-3 * length * thickness * depth), np.array(usage) - 1

    coarse = [Level(0.6, partial(weigh, along=10))]
    return Simulator([(2, 12), *[(10, 80)] * 6], weigh, coarse=coarse)


@task("number", "held-out")
def marimba() -> Simulator:
    """The cents by which a rosewood bar's first three tones miss 220 Hz times 1, 4 and 10.

    The parameters are its length, and its thickness at five stations from the middle out, in mm.
    """
    import skfem
    from scipy.sparse.linalg import eigsh
    from skfem.helpers import dot
    from skfem.models.elasticity import linear_elasticity, plane_stress

    lame, density, blank = plane_stress(16e3, 0.3), 1e-9, 22  # in N, mm and tonnes
    inertia = skfem.BilinearForm(lambda u, v, _: density * dot(u, v))
    stations, wanted = np.linspace(0, 0.75, 6), 220 * np.array([1, 4, 10])

    def mistuning(x: np.ndarray, along: int = 80) -> float:
        def thickness(u: np.ndarray) -> np.ndarray:
            return np.interp(abs(2 * u - 1), stations, [*x[1:], blank])

        basis = strip(x[0], thickness, along, 2)
        stiffness, masses = linear_elasticity(*lame).assemble(basis), inertia.assemble(basis)
        guess = np.cos(np.arange(basis.N))  # ARPACK's own is random
        squares, _ = eigsh(stiffness, 6, masses, sigma=-1e5, v0=guess)
        hertz = np.sqrt(np.sort(squares)[3:]) / (2 * np.pi)  # after the three rigid motions
        return float(1200 * np.sqrt(np.mean(np.log2(hertz / wanted) ** 2)))

    coarse = [Level(0.8, partial(mistuning, along=20))]
    return Simulator([(300, 480), *[(5, blank)] * 5], mistuning, coarse=coarse)
