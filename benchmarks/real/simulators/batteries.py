"""Lithium-ion cells."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("number", "tuning")
def spectrum() -> Simulator:
    """The misfit in percent of a cell's circuit by impedance.py, against its own noisy spectrum.

    All parameters but the exponents of the two constant-phase elements are logarithms.
    """
    from impedance.models.circuits.elements import CPE, L, R, Wo, p, s

    hertz = np.logspace(-2, 4, 40).tolist()

    def ohms(x: np.ndarray) -> np.ndarray:
        leads, bulk, film, film_q, transfer, layer_q, warburg, seconds = (10 ** x[:8]).tolist()
        surface = p([R([film], hertz), CPE([film_q, float(x[8])], hertz)])
        reaction = s([R([transfer], hertz), Wo([warburg, seconds], hertz)])
        electrode = p([reaction, CPE([layer_q, float(x[9])], hertz)])
        return s([L([leads], hertz), R([bulk], hertz), surface, electrode])

    truth = np.array([*np.log10([2e-7, 0.016, 0.006, 0.5, 0.011, 4.5, 0.06, 220]), 0.78, 0.9])
    noise = np.random.default_rng(0).standard_normal((len(hertz), 2)) @ [1, 1j]
    measured = ohms(truth) * (1 + 0.005 * noise)

    def misfit(x: np.ndarray) -> float:
        return float(100 * np.sqrt(np.mean(abs(ohms(x) / measured - 1) ** 2)))

    bounds = [(-8, -5), (-3, -1), (-4, -1), (-2, 1), (-4, -1), (-1, 2), (-3, 0), (0, 3)]
    return Simulator([*bounds, (0.5, 1), (0.5, 1)], misfit)


@task("tradeoff", "tuning")
def charging() -> Simulator:
    """The minutes that a charge from 10% to 80% takes, and the cell's peak in °C, by thevenin.

    The parameters are the currents of three equal stages. A charge fails if one ends above 4.2 V.
    """
    import thevenin

    def warmth(kelvin: float) -> float:
        return np.exp(2500 * (1 / kelvin - 1 / 298))

    capacity, ambient = 5.0, 298.0
    cell = thevenin.Prediction(
        {
            "num_RC_pairs": 1,
            "soc0": 0.1,
            "capacity": capacity,
            "ce": 1.0,
            "gamma": 0.0,
            "mass": 0.07,
            "isothermal": False,
            "Cp": 1000.0,
            "T_inf": ambient,
            "h_therm": 25.0,
            "A_therm": 0.0053,
            "ocv": lambda soc: 3.4 + 0.55 * soc + 0.22 * soc**2,
            "M_hyst": lambda soc: 0.0,
            "R0": lambda soc, kelvin: (0.016 + 0.02 * np.exp(-6 * soc)) * warmth(kelvin),
            "R1": lambda soc, kelvin: 0.012 * warmth(kelvin),
            "C1": lambda soc, kelvin: 5000.0,
        }
    )

    def charge(amperes: np.ndarray) -> tuple[float, float]:
        state = thevenin.TransientState(soc=0.1, T_cell=ambient, hyst=0.0, eta_j=[0.0])
        durations, peak = 3600 * capacity * 0.7 / len(amperes) / amperes, ambient
        for current, seconds in zip(amperes, durations, strict=True):
            state = cell.take_step(state, -float(current), float(seconds))
            if state.voltage > 4.2:
                return np.nan, np.nan
            peak = max(peak, state.T_cell)
        return float(durations.sum() / 60), float(peak - 273.15)

    return Simulator([(2, 20)] * 3, lambda x: charge(np.asarray(x)))
