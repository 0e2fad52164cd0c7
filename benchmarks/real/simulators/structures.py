"""Load-bearing structures, by anaStruct."""

import numpy as np

from benchmarks.real.task import Simulator, task

STEEL_PASCALS, STEEL_DENSITY, ALLOWED_PASCALS = 210e9, 7850, 160e6


@task("limits", "tuning")
def truss() -> Simulator:
    """The kilograms of a 6 m cantilever truss, under limits on stress, buckling and sag.

    The parameters are its depth at the wall and at the inner joints, how far out those are, and
    the six tubes' areas in cm².
    """
    from anastruct import SystemElements

    def weigh(x: np.ndarray) -> tuple[float, np.ndarray]:
        joints = np.array([[0, 0], [x[2], 0], [6, 0], [x[2], -x[1]], [0, -x[0]]])
        bars = joints[[[0, 1], [1, 2], [2, 3], [3, 4], [1, 3], [0, 3]]]
        areas, lengths = 1e-4 * x[3:], np.linalg.norm(bars[:, 0] - bars[:, 1], axis=1)
        frame = SystemElements(mesh=5)
        for bar, area in zip(bars.tolist(), areas, strict=True):
            frame.add_truss_element(bar, EA=STEEL_PASCALS * area)
        frame.add_support_hinged([1, 5])
        frame.point_load([2, 3], Fy=[-40e3, -30e3])
        frame.solve()
        tension = np.array([bar["Nmax"] for bar in frame.get_element_results()])
        critical = np.pi**2 * STEEL_PASCALS * 0.8 * areas**2 / lengths**2  # 20 walls to a diameter
        usage = [
            max(abs(tension) / areas) / ALLOWED_PASCALS,
            max(-2 * tension / critical),
            abs(frame.get_node_displacements(3)["uy"]) / 0.015,
        ]
        return float(STEEL_DENSITY * areas @ lengths), np.array(usage) - 1

    return Simulator([(0.5, 3), (0.2, 3), (1, 5), *[(1, 40)] * 6], weigh)
