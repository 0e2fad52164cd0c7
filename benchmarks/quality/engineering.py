"""Applied problems: fitting, control and design. The seed draws the data or the specification."""

import math
from collections import deque
from functools import cache

import numpy as np
from scipy.integrate import odeint

from benchmarks.quality.spaces import Array, Real


def varied(seed: int, *nominal: float, spread: float = 0.3) -> list[float]:
    """Each nominal value times a factor of its own, between e^-spread and e^spread."""
    # A stream apart from the optimizers', which start from the bare seed.
    exponents = np.random.default_rng([seed, 2]).uniform(-spread, spread, len(nominal))
    return (nominal * np.exp(exponents)).tolist()


PREDATOR_PREY_SPACE = {
    "birth": Real(0.2, 3, log=True),
    "predation": Real(0.005, 0.2, log=True),
    "death": Real(0.2, 3, log=True),
    "conversion": Real(0.005, 0.2, log=True),
    "prey": Real(5, 80, log=True),
    "predators": Real(1, 30, log=True),
}


def log_populations(
    birth: float, predation: float, death: float, conversion: float, prey: float, predators: float
) -> Array:
    def rates(logs: Array, _: float) -> tuple[float, float]:
        return birth - predation * math.exp(logs[1]), conversion * math.exp(logs[0]) - death

    return odeint(rates, np.log([prey, predators]), np.arange(21.0), rtol=1e-9, atol=1e-9)


@cache
def census(seed: int) -> Array:
    exact = log_populations(*varied(seed, 0.55, 0.028, 0.8, 0.024, 33, 6))
    return exact + np.random.default_rng([seed, 3]).normal(0, 0.1, exact.shape)


def predator_prey_misfit(seed: int, x: dict[str, float]) -> float:
    """Squared error of the Lotka-Volterra equations against 21 yearly counts, in logarithms."""
    return float(np.mean((log_populations(**x) - census(seed)) ** 2))


PID_SPACE = {
    "proportional": Real(0.05, 20, log=True),
    "integral": Real(0.005, 5, log=True),
    "derivative": Real(0.01, 20, log=True),
    "smoothing": Real(0.05, 5, log=True),
}


def pid_cost(seed: int, x: dict[str, float]) -> float:
    """Absolute error plus valve travel, over a step in the set point and then in the load.

    The plant is two lags and a dead time, behind a valve that saturates.
    """
    gain, slow_lag, fast_lag, dead_time = varied(seed, 1.5, 4, 1.5, 1, spread=0.5)
    step = 0.05
    in_transit = deque([0.0] * round(dead_time / step))
    inner = output = smoothed = accumulated = valve = cost = 0.0
    for tick in range(1200):
        error = 1 - output
        trend = (output - smoothed) / (x["smoothing"] + step)
        smoothed += step * trend
        demand = x["proportional"] * error + x["integral"] * accumulated - x["derivative"] * trend
        previous, valve = valve, min(max(demand, -3), 3)
        if valve == demand:
            accumulated += step * error
        in_transit.append(valve)
        load = -0.5 if tick >= 600 else 0.0
        inner += step * (gain * (in_transit.popleft() + load) - inner) / fast_lag
        output += step * (inner - output) / slow_lag
        cost += step * abs(error) + 0.1 * abs(valve - previous)
    return cost


BEAM_SPACE = {
    "weld": Real(0.125, 2),
    "length": Real(0.1, 10),
    "height": Real(0.1, 10),
    "thickness": Real(0.1, 2),
}


def beam_cost(seed: int, x: dict[str, float]) -> float:
    """Cost of a welded cantilever, with a penalty for each limit that it exceeds (inches, lb)."""
    load, span = varied(seed, 6000, 14)
    young, rigidity = 30e6, 12e6
    weld, length, height, thickness = (x[name] for name in BEAM_SPACE)

    reach = math.hypot(length, weld + height) / 2
    polar_moment = math.sqrt(8) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct = load / (math.sqrt(2) * weld * length)
    torsional = load * (span + length / 2) * reach / polar_moment
    shear = math.sqrt(direct**2 + direct * torsional * length / reach + torsional**2)
    bending = 6 * load * span / (thickness * height**2)
    deflection = 4 * load * span**3 / (young * height**3 * thickness)
    buckling = 4.013 * young * height * thickness**3 / (6 * span**2)
    buckling *= 1 - height / (2 * span) * math.sqrt(young / (4 * rigidity))

    usage = shear / 13_600, bending / 30_000, deflection / 0.25, load / buckling, weld / thickness
    cost = 1.10471 * weld**2 * length + 0.04811 * height * thickness * (span + length)
    return cost + 10 * sum(max(share - 1, 0) for share in usage)


COATING_SPACE = {f"layer{i}": Real(5, 200) for i in range(8)}


def coating_reflectance(seed: int, x: dict[str, float]) -> float:
    """Mean reflectance, in percent, of glass under alternating films of the given nanometres."""
    glass, high_index, shortest = varied(seed, 1.6, 2.2, 420, spread=0.1)
    wavelengths = np.linspace(shortest, 1.7 * shortest, 40)
    admittance = np.full(wavelengths.shape, complex(glass))
    for index, thickness in zip([high_index, 1.38] * 4, x.values(), strict=True):
        phase = 2 * np.pi * index * thickness / wavelengths
        cos, sin = np.cos(phase), 1j * np.sin(phase)
        admittance = (admittance * cos + index * sin) / (cos + admittance * sin / index)
    return float(100 * np.mean(np.abs((1 - admittance) / (1 + admittance)) ** 2))


REACTOR_SPACE = {
    "first_temperature": Real(300, 400),
    "second_temperature": Real(300, 400),
    "minutes": Real(2, 120, log=True),
    "catalyst": Real(0.1, 10, log=True),
    "excess": Real(0.8, 3),
}


def reactor_loss(seed: int, x: dict[str, float]) -> float:
    """Percent of yield lost, plus running costs, in a batch reactor with two heating stages.

    A and B give the product, which B degrades; A also decomposes by itself.
    """
    constants = np.array(varied(seed, 0.08, 0.006, 0.003, spread=0.7))
    constants[0] *= 2 * x["catalyst"] / (1 + x["catalyst"])
    activation = np.array([5000.0, 9000.0, 7000.0])

    def rates(amounts: Array, _: float, k: list[float]) -> tuple[float, float, float]:
        a, b, product = amounts
        made, degraded = k[0] * a * b, k[1] * product * b
        return -made - k[2] * a, -made - degraded, made - degraded

    amounts = np.array([1, x["excess"], 0])
    for kelvin in x["first_temperature"], x["second_temperature"]:
        k = (constants * np.exp(activation * (1 / 340 - 1 / kelvin))).tolist()
        amounts = odeint(rates, amounts, [0, x["minutes"] / 2], (k,), rtol=1e-9, atol=1e-9)[-1]
    return float(100 * (1 - amounts[2]) + 1.5 * x["catalyst"] + 4 * x["excess"] + x["minutes"] / 8)
