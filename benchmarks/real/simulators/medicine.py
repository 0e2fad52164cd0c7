"""Epidemics and drugs."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task

CLEARANCE, CENTRAL_LITRES, EXCHANGE, TISSUE_LITRES = 4.0, 30.0, 7.0, 40.0
DRUG_RATES = {
    "blood": "infusion - (clearance + exchange) * blood / central + exchange * tissue / outer",
    "tissue": "exchange * (blood / central - tissue / outer)",
}


@task("number", "held-out")
def outbreak() -> Simulator:
    """The Poisson deviance of PINTS's SIR model from its counts of colds on Tristan da Cunha.

    The parameters are the daily rates of infection and of recovery, and how many could catch it.
    """
    from pints.toy import SIRModel
    from scipy.special import kl_div

    model = SIRModel()
    days, counts = model.suggested_times(), model.suggested_values()

    def deviance(x: np.ndarray) -> float:
        return float(2 * kl_div(counts, np.maximum(model.simulate(x, days), 1e-6)).sum())

    return Simulator([(0.001, 0.1), (0.05, 1), (30, 300)], deviance)


@task("draws", "held-out")
def dosing() -> Simulator:
    """By what factor an antibiotic's levels stray from 20 mg/l over three days, by libRoadRunner.

    The parameters are the mg of the first, the second and the later doses, which are infused every
    12 hours, and the power of kidney function that scales all but the first. A draw is a ward of
    eight patients.
    """
    import roadrunner

    body = roadrunner.RoadRunner()
    for name in *DRUG_RATES, "infusion", "clearance", "central", "exchange", "outer":
        body.addParameter(name, 1.0, False)
    for name, rate in DRUG_RATES.items():
        body.addRateRule(name, rate, False)
    body.regenerateModel()

    def treat(x: np.ndarray, rng: np.random.Generator) -> float:
        kidneys, *spread = rng.lognormal(0, [0.4, 0.25, 0.3, 0.3, 0.3])
        body["clearance"], body["central"], body["exchange"], body["outer"] = np.multiply(
            spread, [CLEARANCE * kidneys, CENTRAL_LITRES, EXCHANGE, TISSUE_LITRES]
        )
        body["blood"] = body["tissue"] = 0
        levels = []
        for dose in x[0], *np.array([x[1], *[x[2]] * 4]) * kidneys ** x[3]:
            for rate, hours in (dose / 2, 2), (0, 4), (0, 6):
                body["infusion"] = rate
                body.oneStep(0, hours)
                levels.append(body["blood"] / body["central"])
        return np.mean(np.log(np.divide(levels, 20)) ** 2)

    def straying(x: np.ndarray, draw: int, patients: int = 8) -> float:
        rng = np.random.default_rng(draw)
        return float(np.exp(np.sqrt(np.mean([treat(x, rng) for _ in range(patients)]))))

    coarse = [Level(0.25, partial(straying, patients=2))]
    return Simulator([*[(250, 3000)] * 3, (0, 2)], straying, coarse=coarse)
