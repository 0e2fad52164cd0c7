"""Fermentation, by libRoadRunner."""

import numpy as np

from benchmarks.real.task import Simulator, task

STARTS = {"cells": 10.5, "sugar": 0.0, "product": 0.0, "litres": 7.0, "feed": 0.0}
GROWTH = "0.11 * cells * sugar / (0.006 * cells + sugar)"
MAKING = "0.0055 * cells * (sugar / litres) / (0.0001 + sugar / litres + 10 * (sugar / litres)^2)"
UPKEEP = "0.029 * cells * sugar / (0.0001 * litres + sugar)"
RATES = {
    "cells": GROWTH,
    "sugar": f"feed - {GROWTH} / 0.47 - {MAKING} / 1.2 - {UPKEEP}",
    "product": f"{MAKING} - 0.01 * product",
    "litres": "feed / 500",
}


@task("number", "tuning")
def penicillin() -> Simulator:
    """The grams of penicillin from a fed batch, negated. Too much sugar inhibits its making.

    The parameters are the feeds of 13 equal periods in g/h, and the hours in all. The feed stops
    when the vessel holds 10 litres.
    """
    import roadrunner

    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    vessel = roadrunner.RoadRunner()
    for name, value in STARTS.items():
        vessel.addParameter(name, value, False)
    for name, rate in RATES.items():
        vessel.addRateRule(name, rate, False)
    vessel.regenerateModel()
    vessel.integrator.absolute_tolerance, vessel.integrator.relative_tolerance = 1e-9, 1e-6

    def harvest(x: np.ndarray) -> float:
        for name, value in STARTS.items():
            vessel[name] = value
        hours = x[-1] / 13
        try:
            for feed in x[:-1]:
                vessel["feed"] = min(feed, max(500 * (10 - vessel["litres"]) / hours, 0))
                vessel.oneStep(0, hours)
        except RuntimeError:
            return np.nan
        return -vessel["product"]

    return Simulator([*[(0, 30)] * 13, (70, 200)], harvest)
