"""Flames, by Cantera."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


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


@task("residuals", "held-out")
def kinetics() -> Simulator:
    """Methane and CO in a lean flow reactor by two global steps, against those by GRI-Mech 3.0.

    For each step, the parameters are the logarithm of its rate at 1,400 K in 1/s, its activation
    energy in kcal/mol, and its order in what it burns.
    """
    import cantera

    detailed = cantera.Solution("gri30.yaml")
    species = [detailed.species(name) for name in ("CH4", "O2", "CO", "CO2", "H2O", "N2")]
    steps, fuel = {"CH4": "CH4 + 1.5 O2 => CO + 2 H2O", "CO": "CO + 0.5 O2 => CO2"}, 0.005

    def profiles(gas: cantera.Solution, tolerance: float = 1e-8) -> np.ndarray:
        found = []
        for kelvin, seconds in (1300, 0.04), (1400, 0.012), (1500, 0.004):
            gas.TPX = kelvin, 1e5, {"CH4": fuel, "O2": 0.05, "H2O": 0.02, "N2": 0.925}
            reactor = cantera.IdealGasConstPressureReactor(gas, energy="off", clone=False)
            network = cantera.ReactorNet([reactor])
            network.rtol, network.atol = tolerance, 1e-4 * tolerance
            for time in np.linspace(0, seconds, 11)[1:]:
                network.advance(time)
                found.append(reactor.phase["CH4", "CO"].X / fuel)
        return np.ravel(found)

    wanted = profiles(detailed)
    inlet = fuel * 1e5 / (cantera.gas_constant * 1400)  # kmol of methane in a m³

    def residuals(x: np.ndarray, tolerance: float = 1e-8) -> np.ndarray:
        reactions = []
        for (burnt, equation), (log_rate, kcal, order) in zip(
            steps.items(), np.reshape(x, (2, 3)), strict=True
        ):
            energy = 4.184e6 * kcal
            factor = (
                10**log_rate * inlet ** (1 - order) * np.exp(energy / cantera.gas_constant / 1400)
            )
            reaction = cantera.Reaction(
                equation=equation, rate=cantera.ArrheniusRate(factor, 0, energy)
            )
            reaction.orders = {burnt: order, "O2": 0}
            reactions.append(reaction)
        gas = cantera.Solution(
            thermo="ideal-gas", kinetics="gas", species=species, reactions=reactions
        )
        try:
            return profiles(gas, tolerance) - wanted
        except cantera.CanteraError:
            return np.nan * wanted

    coarse = [Level(0.4, partial(residuals, tolerance=1e-2))]
    return Simulator([(1, 4), (10, 80), (0.5, 1.5)] * 2, residuals, coarse=coarse)
