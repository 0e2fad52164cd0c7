"""Heat engines and heat exchangers."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("limits", "tuning")
def rankine() -> Simulator:
    """The kW of an R245fa cycle on 10 kg/s of water at 150 °C, negated, by CoolProp.

    The parameters are the boiler's bar, the superheat, the condenser's °C and the flow in kg/s.
    The boiler and the air-cooled condenser need a pinch, and the turbine limits the expansion.
    """
    import CoolProp.CoolProp as cp

    fluid = cp.AbstractState("HEOS", "R245fa")

    def state(*inputs: float) -> tuple[float, float, float, float]:
        fluid.update(*inputs)
        return fluid.T(), fluid.hmass(), fluid.smass(), fluid.rhomass()

    def cycle(x: np.ndarray) -> tuple[float, np.ndarray]:
        high, superheat, cold, flow = 1e5 * x[0], x[1], x[2] + 273.15, x[3]
        try:
            _, liquid, _, density = state(cp.QT_INPUTS, 0, cold)
            low = fluid.p()
            boiling, bubble, *_ = state(cp.PQ_INPUTS, high, 0)
            hot, vapour, entropy, dense = state(cp.PT_INPUTS, high, boiling + superheat)
            _, ideal, _, thin = state(cp.PSmass_INPUTS, low, entropy)
        except ValueError:
            return np.nan, np.full(3, np.nan)
        turbine, pump = 0.8 * (vapour - ideal), (high - low) / density / 0.7
        water = 423.15 - flow * (vapour - np.array([vapour, bubble, liquid + pump])) / 42_500
        air = 288.15 + flow * (vapour - turbine - liquid) / 250_000
        excess = [8 - min(water - [hot, boiling, cold]), 8 - (cold - air), dense / thin - 8]
        return -flow * (turbine - pump) / 1000, np.array(excess)

    return Simulator([(5, 35), (1, 40), (20, 60), (2, 30)], cycle)


@task("limits", "tuning")
def exchanger() -> Simulator:
    """The m² of a shell-and-tube water cooler by ht and fluids, under limits on duty and pressure.

    The parameters are the shell's diameter, the tubes' diameter, length and pitch ratio, and the
    spacing of the baffles. The number of tubes is what fits, and so moves in steps.
    """
    import fluids
    import ht

    hot_flow, cold_flow, density, heat, conductivity = 12.0, 20.0, 990.0, 4180.0, 0.63
    hot_viscosity, cold_viscosity = 4.5e-4, 8e-4

    def rate(x: np.ndarray) -> tuple[float, np.ndarray]:
        shell, tube, length, ratio, spacing = map(float, x)
        pitch, bore = ratio * tube, tube - 0.003
        count = ht.Ntubes_Phadkeb(shell - 0.02, tube, pitch, Ntp=2, angle=30)
        if count < 2:
            return np.nan, np.full(4, np.nan)
        speed = cold_flow / density / (count / 2 * np.pi * bore**2 / 4)
        reynolds = density * speed * bore / cold_viscosity
        friction = fluids.friction_factor(reynolds, 2e-6 / bore)
        inside = ht.Nu_conv_internal(reynolds, heat * cold_viscosity / conductivity) / bore
        across = hot_flow / (shell * spacing * (1 - 1 / ratio)) * tube / hot_viscosity
        prandtl, rows = heat * hot_viscosity / conductivity, max(int(shell / pitch), 1)
        outside = 0.6 * ht.Nu_Zukauskas_Bejan(across, prandtl, rows, 0.866 * pitch, pitch) / tube
        resistance = (tube / bore / inside + 1 / outside) / conductivity + 3e-4  # with fouling
        area = count * np.pi * tube * length
        units = area / resistance / (hot_flow * heat)
        share = ht.effectiveness_from_NTU(units, hot_flow / cold_flow, "S&T")
        in_tubes = (2 * friction * length / bore + 8) * density * speed**2 / 2
        baffles = max(int(length / spacing) - 1, 0)
        in_shell = ht.dP_Kern(
            hot_flow, density, hot_viscosity, shell, spacing, pitch, tube, baffles
        )
        return area, np.array([0.55 - share, in_tubes / 50e3 - 1, in_shell / 30e3 - 1, 1 - speed])

    return Simulator([(0.2, 1), (0.012, 0.04), (1, 8), (1.25, 2), (0.1, 1)], rate)
