"""The parts of "auto" can be left out, and the lists of earlier releases still do what they did."""

import numpy as np
import pytest

import ecp
from ecp.strategies import InitialDesign, LocalSearch, MultiFidelity
from tests.support import bowl, finish, make, sources

AUTO = ecp.PRESETS["auto"]
PROPOSERS = [part for part in AUTO if isinstance(part, ecp.Proposer)]
CUBE = [(-1, 1)] * 3


def simulate(x):
    return {"f": bowl(x), "g": bowl(-x), "r": x**3 - 0.008}


GOALS = {
    "number": {"objective": "f"},
    "limits": {"objective": "f", "constraints": {"g": ecp.AtMost(0.27)}},
    "fit": {"objective": ecp.SumOfSquares("r")},
    "trade-off": {"objective": ["f", "g"]},
    "noise": {"objective": "f", "noisy": True},
}


def with_noise(seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: {"f": bowl(x) + 0.05 * rng.normal()}


@pytest.mark.parametrize("goal", GOALS)
def test_any_part_can_be_left_out(goal):
    """Each that takes a turn is left out alone, and all the others at once."""

    def proposers_without(*parts):
        opt = make(CUBE, [part for part in AUTO if part not in parts], 12, **GOALS[goal])
        assert finish(opt, with_noise() if goal == "noise" else simulate).result().nfev == 12
        return [part for part in AUTO if type(part).__name__ in sources(opt)]

    busy = proposers_without()
    assert len(busy) > 1
    assert proposers_without(*(part for part in AUTO if part not in busy)) == busy
    for part in busy:
        assert part not in proposers_without(part)


def test_the_local_search_needs_no_other_part():
    assert finish(make(CUBE, [LocalSearch()], 40), bowl).best.value < 1e-8


def test_a_trials_source_names_its_part():
    found = [trial.source for trial in finish(make(CUBE, "auto", 12), bowl).trials]
    assert found[:8] == ["InitialDesign"] * 6 + ["Surrogate", "LocalSearch"]


def test_the_bundle_is_all_the_proposers_but_the_first_and_the_last():
    assert [MultiFidelity(), *ecp.TrustRegion().parts, ecp.Surrogate()] == PROPOSERS
    assert InitialDesign(radius=0.1) in ecp.TrustRegion(radius=0.1).parts


@pytest.mark.parametrize("goal", GOALS)
def test_a_released_list_serves_every_kind_of_goal(goal):
    opt = make(CUBE, [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()], 60, **GOALS[goal])
    result = finish(opt, with_noise() if goal == "noise" else simulate).result()
    assert sources(opt).keys() <= {"TrustRegion", "rule", "initial", "capped"}
    if goal == "trade-off":  # on the true front, √f + √g is the distance between the optima
        gaps = [np.sqrt(trial.value).sum() - 0.6 * 3**0.5 for trial in result.front]
        assert len(gaps) > 20
        assert np.median(gaps) < 0.01
    elif goal == "noise":
        assert bowl(result.x) < 0.05
    else:
        assert result.fun == pytest.approx(0.27 if goal == "limits" else 0, abs=1e-6)


def test_the_bundle_tells_of_noise_too():
    opt = finish(make(CUBE, [ecp.TrustRegion()], 60, objective="f"), with_noise())
    assert opt.result().diagnostics.noise_seen
