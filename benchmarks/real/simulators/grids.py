"""Power grids, by PYPOWER."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("limits", "tuning")
def dispatch() -> Simulator:
    """The hourly cost of the 30-bus grid, under limits on lines, voltages and generators.

    The parameters are the megawatts of five generators, and the voltages of all six.
    """
    from pypower import api, idx_brch, idx_bus, idx_cost, idx_gen

    case = api.ext2int(api.case30())
    base, bus, gen, branch = (case[key] for key in ("baseMVA", "bus", "gen", "branch"))
    admittance, at_start, at_end = api.makeYbus(base, bus, branch)
    decoupled, kinds = api.makeB(base, bus, branch, 2), api.bustypes(bus, gen)
    options, sites = api.ppoption(VERBOSE=0), gen[:, idx_gen.GEN_BUS].astype(int)
    starts, ends = branch[:, [idx_brch.F_BUS, idx_brch.T_BUS]].T.astype(int)
    demand = bus[:, idx_bus.PD] + 1j * bus[:, idx_bus.QD]

    def outside(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> float:
        return np.max(np.maximum(low - values, values - high) / (high - low))

    def operate(x: np.ndarray) -> tuple[float, np.ndarray]:
        power, volts = -demand, np.ones(len(bus), complex)
        power[sites[1:]] += x[:5]
        volts[sites] = x[5:]
        volts, solved, _ = api.fdpf(admittance, power / base, volts, *decoupled, *kinds, options)
        if not solved:
            return np.nan, np.full(4, np.nan)
        made = (base * volts * np.conj(admittance @ volts) + demand)[sites]
        flows = np.maximum(
            abs(volts[starts] * (at_start @ volts)), abs(volts[ends] * (at_end @ volts))
        )
        excess = [
            np.max(base * flows / branch[:, idx_brch.RATE_A]) - 1,
            outside(abs(volts), bus[:, idx_bus.VMIN], bus[:, idx_bus.VMAX]),
            outside(made.imag, gen[:, idx_gen.QMIN], gen[:, idx_gen.QMAX]),
            outside(made.real[0], gen[0, idx_gen.PMIN], gen[0, idx_gen.PMAX]),
        ]
        cost = np.polyval(case["gencost"][:, idx_cost.COST :].T, made.real).sum()
        return float(cost), np.array(excess)

    return Simulator([*[(0, top) for top in gen[1:, idx_gen.PMAX]], *[(0.95, 1.05)] * 6], operate)
