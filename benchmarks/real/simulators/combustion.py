"""Flames, by Cantera."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("limits", "arena")
def burner() -> Simulator:
    """The NO from a stirred methane reactor, in ppm. It must stay hot, and leave little CO."""
    import cantera

    gas = cantera.Solution("gri30.yaml")

    def burn(x: np.ndarray) -> tuple[float, np.ndarray]:
        richness, kelvin, steam, residence = *x[:3], 10 ** x[3]
        gas.TP = kelvin, 5e5
        gas.set_equivalence_ratio(richness, "CH4", {"O2": 1, "N2": 3.76, "H2O": 4.76 * steam})
        supply, exhaust = (cantera.Reservoir(gas, clone=True) for _ in range(2))
        gas.equilibrate("HP")  # so that it starts alight
        reactor = cantera.IdealGasReactor(gas, clone=True)
        inflow = cantera.MassFlowController(supply, reactor, mdot=reactor.mass / residence)
        cantera.PressureController(reactor, exhaust, primary=inflow, K=0.01)
        network = cantera.ReactorNet([reactor])
        network.rtol = 1e-5
        network.advance(8 * residence)
        nitric_oxide, carbon_monoxide = 1e6 * reactor.phase["NO", "CO"].X
        return nitric_oxide, np.array([1750 - reactor.T, carbon_monoxide - 600])

    return Simulator([(0.35, 1), (400, 850), (0, 0.3), (-3.5, -1.3)], burn)
