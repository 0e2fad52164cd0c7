"""Calibrate the Lotka-Volterra equations against 21 years of hare and lynx pelts.

The counts, in thousands, are the Hudson's Bay Company's for 1900 to 1920. The `pints` package
ships them, and takes them from P. Howard, "Modeling basics", Texas A&M University, 2009.
"""

import numpy as np
from pints.toy import LotkaVolterraModel
from scipy.integrate import odeint

import ecp

PELTS = LotkaVolterraModel().suggested_values()  # a row for each year: hares, lynxes
YEARS = 1900 + np.arange(len(PELTS))

SPACE = {
    "birth": ecp.Real(0.2, 2, log=True),  # of hares, a year
    "predation": ecp.Real(0.005, 0.1, log=True),
    "death": ecp.Real(0.2, 2, log=True),  # of lynxes, a year
    "conversion": ecp.Real(0.005, 0.1, log=True),
    "hares": ecp.Real(10, 60, log=True),  # in 1900
    "lynxes": ecp.Real(2, 20, log=True),
}


def simulate(x: dict[str, float]) -> dict[str, np.ndarray]:
    """Both populations in each year, as logarithms, since the counts' errors are relative."""

    def growth(logs: np.ndarray, _: float) -> tuple[float, float]:
        hares, lynxes = np.exp(logs)
        return x["birth"] - x["predation"] * lynxes, x["conversion"] * hares - x["death"]

    return {"logs": odeint(growth, np.log([x["hares"], x["lynxes"]]), YEARS).ravel()}


if __name__ == "__main__":
    misfit = ecp.SumOfSquares("logs", target=np.log(PELTS).ravel())
    result = ecp.minimize(simulate, SPACE, budget=150, objective=misfit, seed=0)

    print("year   hares  model  lynxes  model")
    model = np.exp(result.outputs["logs"]).reshape(PELTS.shape)
    for year, counted, fitted in zip(YEARS, PELTS, model, strict=True):
        print(year, *(f"{a:7.1f}{b:7.1f}" for a, b in zip(counted, fitted, strict=True)))
    print(*(f"{name} = {value:.3g}" for name, value in result.x.items()), sep=", ")
    print(f"Sum of squares after {result.nfev} simulations: {result.fun:.4f}")
