"""What "auto" promises, on problems that are known to trip optimizers up."""

import math

import numpy as np
import pytest

import ecp
from ecp import problems
from tests.support import bowl, finish, make, points

CUBE = [(-1, 1)] * 4


def lowest(fun, space=CUBE, budget=100, seed=0, batch=1, strategies="auto", target=None, **options):
    return finish(make(space, strategies, budget, seed=seed, **options), fun, batch, target=target)


def reaches(target, fun, *arguments, **options):
    return lowest(fun, *arguments, target=target, **options).best.value < target


def valley(x):
    return float(np.logspace(0, 3, len(x)) @ np.cumsum(x - 0.2) ** 2)


@pytest.mark.parametrize("strategies", ["auto", [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]])
def test_it_converges_in_a_curved_valley(strategies):
    problem = problems.rosenbrock(3)
    assert reaches(1e-6, problem, problem.bounds, 150, strategies=strategies)


@pytest.mark.parametrize("seed", range(3))
def test_it_converges_on_the_kink_of_a_norm(seed):
    assert reaches(1e-5, lambda x: math.sqrt(valley(x)), budget=80, seed=seed)


def test_it_leaves_a_local_optimum():
    def two_basins(x):
        return min(np.sum(x**2), 8 * np.sum((x - [0.7, -0.7]) ** 2) - 1)

    assert reaches(-1 + 1e-6, two_basins, CUBE[:2])


def test_it_reaches_a_corner():
    assert lowest(np.sum, budget=30).best.value == pytest.approx(-4)


@pytest.mark.parametrize("d", [2, 60])
def test_the_rule_keeps_one_trial_in_a_hundred(d):
    trials = lowest(bowl, [(-1, 1)] * d, 200).trials
    assert {trial.source for trial in trials[99::100]} == {"rule"}


def test_by_default_the_proposers_leave_it_one_in_twenty():
    strategies = [*ecp.PRESETS["ecpv2"], ecp.TrustRegion(), ecp.Surrogate()]
    trials = lowest(bowl, strategies=strategies).trials
    assert {trial.source for trial in trials[19::20]} == {"rule"}


@pytest.mark.parametrize("factor", [1e-250, 1e250])
def test_scaling_the_objective_keeps_the_quality(factor):
    assert lowest(lambda x: factor * valley(x)).best.value < 1e-8 * factor


def test_scaling_the_axes_keeps_the_quality():
    units = np.array([1e-9, 1, 1e6, 1e3])
    assert reaches(1e-8, lambda x: valley(x / units), np.outer(units, [-1, 1]))


def test_batches():
    assert reaches(1e-6, valley, budget=160, batch=8)


def test_late_results():
    opt, rng = make(CUBE, "auto", 160), np.random.default_rng(0)
    while opt.pending or not opt.done:
        if len(opt.pending) < 6 and not opt.done:
            opt.ask()
        else:
            trial = opt.pending[rng.integers(len(opt.pending))]
            opt.tell(trial, valley(trial.x))
    assert opt.best.value < 1e-6
    assert len(np.unique(points(opt), axis=0)) == 160


def test_it_goes_on_from_added_results():
    opt = make(CUBE, "auto", 6)
    for x in np.random.default_rng(0).uniform(-1, 1, (40, 4)):
        opt.add(x, bowl(x))
    assert finish(opt, bowl).best.value < 1e-6


def test_it_descends_from_x0():
    def needle(x):
        return -math.exp(-200 * np.sum((x - 0.8) ** 2))

    assert ecp.minimize(needle, CUBE, budget=100, x0=[0.77] * 4, target=-0.999, seed=0).fun < -0.999


@pytest.mark.parametrize("seed", range(3))
def test_integers_choices_and_logs(seed):
    space = {
        "rate": ecp.Real(1e-6, 1, log=True),
        "depth": ecp.Integer(1, 30),
        "width": ecp.Integer(1, 1000, log=True),
        "kind": ecp.Choice(["a", "b", "c", "d"]),
    }

    def loss(p):
        rate = (math.log10(p["rate"]) + 2 + (p["kind"] == "d")) ** 2
        return (
            rate + (p["depth"] - 7) ** 2 / 30 + math.log(p["width"] / 12) ** 2 + (p["kind"] != "d")
        )

    best = lowest(loss, space, seed=seed, target=1e-5).best
    assert best.x == {"rate": pytest.approx(1e-3, rel=0.01), "depth": 7, "width": 12, "kind": "d"}


def test_choices_alone():
    space = {f"c{i}": ecp.Choice(list(range(4))) for i in range(6)}
    assert reaches(1, lambda p: sum(value != 1 for value in p.values()), space, 60)


def test_an_optimum_on_the_edge_of_the_feasible_set():
    opt = lowest(bowl, feasible=lambda x: x.sum() <= 0.4, target=0.161)
    assert opt.best.value == pytest.approx(4 * 0.2**2, abs=1e-3)


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: np.sum(np.round(8 * (x - 0.3)) ** 2),
        lambda x: bowl(x) + 5 * (x[0] < 0.1) + 3 * (x[1] > 0.5),
        lambda x: 1e20 if x[0] + x[1] < 0.1 else bowl(x),
        lambda x: 1e300 if x[0] > 0.35 else bowl(x),
    ],
    ids=["plateaus", "jumps", "penalty at the centre", "penalty beside the optimum"],
)
def test_hard_landscapes(fun):
    assert reaches(1e-6, fun)


def test_one_huge_value():
    opt = make(CUBE, "auto", 60)
    opt.add([0.25] * 4, 1e20)
    assert finish(opt, lambda x: 1 + bowl(x), target=1 + 1e-6).best.value < 1 + 1e-6


def test_noise_does_not_stall_it():
    def regret(seed):
        rng = np.random.default_rng(seed)
        return bowl(lowest(lambda x: bowl(x) + 0.05 * rng.normal(), seed=seed).best.x)

    assert np.median([regret(seed) for seed in range(3)]) < 0.05


@pytest.mark.parametrize("d", [1, 5, 50])
@pytest.mark.parametrize("edge", [0.0, 0.3], ids=["inside", "on the edge"])
def test_it_steers_clear_of_failures(d, edge):
    def fun(x):
        return math.nan if x[0] < 0 else bowl(x + edge * np.eye(d)[0])

    result = lowest(fun, [(-1, 1)] * d, 150).result()
    assert result.diagnostics.failed < 150 / 4
    assert result.fun < 0.02 * d


@pytest.mark.parametrize(("d", "budget", "share"), [(100, 400, 0.02), (400, 400, 0.6)])
def test_many_dimensions(d, budget, share):
    target = np.random.default_rng(0).uniform(-0.6, 0.6, d)
    opt = lowest(lambda x: np.sum((x - target) ** 2), [(-1, 1)] * d, budget)
    assert opt.best.value < share * np.sum(target**2)


def test_an_optimum_against_a_slanted_wall_of_failures():
    result = lowest(lambda x: bowl(x) if x.sum() < 0.2 else None, [(-1, 1)] * 8, 150).result()
    assert result.diagnostics.failed < 150 / 3  # random search loses 45%, far from the wall
    assert result.fun == pytest.approx(8 * 0.275**2, abs=0.1)


def test_early_penalties_do_not_stall_it():
    def fun(x):
        return bowl(x) if max(x[:2]) < 0.45 else 1e10

    assert all(reaches(1e-6, fun, [(0, 1)] * 4, 80, seed) for seed in range(3))


def test_a_feasible_set_too_small_to_hit_by_chance(monkeypatch):
    monkeypatch.setattr("ecp.search.rule.REFUSALS", 2000)
    simplex = {"x0": np.full(12, 0.05), "feasible": lambda x: x.sum() <= 1}
    result = ecp.minimize(lambda x: bowl(x + 0.23), [(0, 1)] * 12, budget=100, seed=0, **simplex)
    assert (result.nfev, result.trials[99].source) == (100, "capped")
    assert all(trial.x.sum() <= 1 for trial in result.trials)
    assert result.fun < result.trials[0].value / 10


def test_plateaus_in_many_dimensions():
    assert lowest(lambda x: round(4 * bowl(x)), [(0, 1)] * 50, 400).best.value < 4


def test_a_larger_budget_brings_the_full_model():
    opt = lowest(bowl, [(-1, 1)] * 12, 10)
    opt.extend(70)
    assert finish(opt, bowl, target=1e-4).best.value < 1e-4


def broken(*arguments):
    raise np.linalg.LinAlgError


@pytest.mark.parametrize("inv", [broken, lambda matrix: matrix * np.nan])
def test_a_numerical_failure_falls_back_to_the_rule(monkeypatch, inv):
    monkeypatch.setattr(np.linalg, "inv", inv)
    sources = [trial.source for trial in lowest(valley, budget=30).trials]
    assert "rule" in sources[9:]
    assert "LocalSearch" not in sources


def test_a_plane_does_not_flatten_the_region():
    slopes = np.geomspace(1, 10, 10)
    assert reaches(1e-9, lambda x: slopes @ (x + 1), [(-1, 1)] * 10, 60)
