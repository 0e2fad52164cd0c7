"""The Optuna sampler, in real studies."""

import math
import pickle
import threading

import attrs
import numpy as np
import optuna
import pytest
from optuna.distributions import FloatDistribution
from optuna.testing import pytest_samplers
from optuna.trial import TrialState

from ecp.integrations.optuna import ECPSampler

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")

UNIT = {"x": FloatDistribution(0, 1)}


class TestOptunasOwnCases(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.MultiObjectiveSamplerTestCase,
):
    @pytest.fixture
    def sampler(self):
        return lambda: ECPSampler(budget=10, seed=0)


@attrs.define
class Spy:
    """A proposer that shows the test what the search knows, and proposes `at` if it is set."""

    at: float | None = None
    context: object = None

    def propose(self, context):
        self.context = context
        return None if self.at is None else np.full(context.domain.dimension, self.at)

    @property
    def known(self):
        history = self.context.history
        return dict(zip(history.points[:, 0].tolist(), history.values.tolist(), strict=True))


@pytest.fixture
def spy():
    return Spy()


def new_study(strategies="auto", budget=30, seed=0, **options):
    sampler = ECPSampler(budget=budget, strategies=strategies, seed=seed)
    return optuna.create_study(sampler=sampler, **options)


def bowl(trial):
    return (trial.suggest_float("x", -5, 5) - 2) ** 2 + (trial.suggest_float("y", -5, 5) + 1) ** 2


def line(trial):
    return trial.suggest_float("x", 0, 1)


def params(study):
    return [trial.params for trial in study.trials]


def distinct(study):
    return len({tuple(point.values()) for point in params(study)})


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_it_seeks_the_optimum_in_either_direction(direction, sign):
    study = new_study(budget=60, direction=direction)
    study.optimize(lambda trial: sign * bowl(trial), n_trials=60)
    assert study.best_params == pytest.approx({"x": 2, "y": -1}, abs=0.5)


def test_the_seed_decides_the_trials():
    studies = [new_study("ecpv2", seed=seed) for seed in (0, 0, 1)]
    for study in studies:
        study.optimize(bowl, n_trials=8)
    assert params(studies[0]) == params(studies[1]) != params(studies[2])


@pytest.mark.parametrize(
    ("suggest", "low", "high"),
    [
        (lambda t: t.suggest_float("x", 1e-4, 0.2, log=True), 1e-4, 0.2),
        (lambda t: t.suggest_float("x", 0.1, 0.7, step=0.1), 0.1, 0.7),
        (lambda t: t.suggest_float("x", -10.2, 10.2, step=0.1), -10.2, 10.2),
        (lambda t: t.suggest_int("x", 3, 999, log=True), 3, 999),
        (lambda t: t.suggest_int("x", -7, 93, step=5), -7, 93),
        (lambda t: t.suggest_categorical("x", [None, 1.5, math.nan, "a"]), None, "a"),
    ],
)
def test_optuna_takes_the_ends_of_a_range_as_proposed(spy, suggest, low, high):
    study = new_study([spy])
    for spy.at in (0.5, 0.0, 1.0):
        study.optimize(lambda trial: [suggest(trial), 1.0][1], n_trials=1)
    assert params(study)[1:] == [{"x": low}, {"x": high}]


def test_a_grid_is_covered_before_any_point_repeats():
    def objective(trial):
        trial.suggest_categorical("kind", [1, True, "b"])  # to Optuna, the first two are one
        return trial.suggest_float("x", 0, 0.4, step=0.1)

    study = new_study()
    study.optimize(objective, n_trials=13)
    first = {(point["kind"], point["x"]) for point in params(study)[:10]}
    assert first == {(kind, x) for kind in (1, "b") for x in (0, 0.1, 0.2, 0.3, 0.4)}


def test_added_and_enqueued_trials_inform_the_search(spy):
    study = new_study([spy])
    study.optimize(line, n_trials=2)
    study.add_trial(optuna.create_trial(params={"x": 0.125}, distributions=UNIT, value=7))
    study.enqueue_trial({"x": 0.75})
    study.optimize(line, n_trials=2)
    assert spy.known == {t.params["x"]: -t.value for t in study.trials[:4]}
    assert {0.125, 0.75} < spy.known.keys()


def test_a_partly_enqueued_trial_is_learnt_where_it_ran(spy):
    study = new_study([spy])
    study.optimize(bowl, n_trials=2)
    study.enqueue_trial({"x": -2.5})
    study.optimize(bowl, n_trials=2)
    assert spy.known[0.25] == -study.trials[2].value
    assert (len(spy.known), len(spy.context.history.pending)) == (3, 1)


@pytest.mark.filterwarnings("ignore:Fixed parameter")
@pytest.mark.parametrize("stray", [7.0, 0.3])
def test_a_trial_out_of_range_or_between_steps_is_left_out(spy, stray):
    study = new_study([spy])
    study.enqueue_trial({"x": stray})
    study.optimize(lambda trial: trial.suggest_float("x", 0, 1, step=0.125), n_trials=4)
    assert list(spy.known.values()) == [-trial.value for trial in study.trials[1:3]]


def test_trials_with_no_usable_value_count_as_failures(spy):
    study = new_study([spy])
    good, failed, pruned, infinite, hopeless = (study.ask(UNIT) for _ in range(5))
    pruned.report(-5.0, step=0)
    hopeless.set_constraint("weight", math.inf)
    good.set_constraint("weight", -0.5)
    study.tell(pruned, state=TrialState.PRUNED)
    study.tell(failed, state=TrialState.FAIL)
    study.tell(infinite, -math.inf)
    study.tell(hopeless, -9.0)
    study.tell(good, 2.0)
    study.ask(UNIT)
    assert spy.known == {good.params["x"]: -2.0}
    assert len(spy.context.history.failures) == 4


def test_a_trial_that_fails_before_its_last_parameter_does_not_shrink_the_space(spy):
    def objective(trial):
        trial.suggest_float("x", -5, 5)
        return math.nan if trial.number in (0, 3) else bowl(trial)

    study = new_study([spy])
    study.optimize(objective, n_trials=6)
    history = spy.context.history
    assert (history.points.shape, len(history.failures)) == ((3, 2), 2)


def test_conditional_parameters_are_searched_too(spy):
    def objective(trial):
        branch = trial.suggest_categorical("branch", ["left", "right"])
        return trial.suggest_float(branch, 0, 1)

    study = new_study([spy])
    study.optimize(objective, n_trials=12)
    assert spy.context.history.points.shape == (11, 3)
    spy.at = 0.875
    study.optimize(objective, n_trials=1)
    assert params(study)[-1] == {"branch": "right", "right": 0.875}


def test_a_narrowed_range_keeps_the_trials_inside_it(spy):
    study = new_study([spy])
    for x in (0.5, 3.0, 0.25):
        study.enqueue_trial({"x": x})
    study.optimize(lambda trial: trial.suggest_float("x", 0, 4), n_trials=3)
    study.optimize(line, n_trials=2)
    assert spy.known.keys() == {0.5, 0.25, study.trials[3].params["x"]}


def test_a_range_that_depends_on_another_parameter():
    study = new_study()
    study.optimize(lambda t: t.suggest_float("below", 0, t.suggest_float("top", 1, 2)), n_trials=15)
    assert all(point["below"] <= point["top"] for point in params(study))
    assert distinct(study) == 15


def test_one_optimizer_serves_the_study_past_its_budget(spy):
    study = new_study([spy], budget=5)
    study.optimize(line, n_trials=3)
    context = spy.context
    assert (context.budget, context.history.remaining) == (5, 3)
    study.optimize(line, n_trials=20)
    assert spy.context is context
    assert len(spy.known) == 22


def test_a_stopping_rule_does_not_stop_the_search(spy):
    class AtOnce:
        def should_stop(self, candidates, context):
            return True

    study = new_study([spy, AtOnce()])
    study.optimize(line, n_trials=6)
    assert len(spy.known) == 5


def test_threads_lose_and_repeat_nothing(spy):
    together = threading.Barrier(4, timeout=60)

    def objective(trial):
        value = bowl(trial)
        together.wait()
        return value

    study = new_study([spy])
    study.optimize(objective, n_trials=24, n_jobs=4)
    study.optimize(bowl, n_trials=1)
    assert distinct(study) == 25
    assert sorted(spy.known.values()) == sorted(-trial.value for trial in study.trials[:24])


def test_a_resumed_study_goes_on_from_its_trials(spy, tmp_path):
    def place():
        file = optuna.storages.journal.JournalFileBackend(str(tmp_path / "study.log"))
        return {"storage": optuna.storages.JournalStorage(file), "study_name": "line"}

    new_study("ecp", **place()).optimize(line, n_trials=6)
    study = new_study([spy], load_if_exists=True, **place())
    study.optimize(line, n_trials=4)
    assert distinct(study) == 10
    assert spy.known == {trial.params["x"]: -trial.value for trial in study.trials[:9]}


def test_workers_with_one_seed_see_each_others_running_trials(spy):
    place = {"storage": optuna.storages.InMemoryStorage(), "study_name": "shared"}
    workers = [new_study(s, load_if_exists=True, **place) for s in ("ecp", "ecp", [spy])]
    running = [worker.ask(UNIT).params["x"] for worker in workers * 2]
    assert len(set(running)) == 6
    assert {point[0] for point in spy.context.history.pending.values()} == set(running)


def test_a_pickled_study_goes_on_to_the_same_trials():
    study = new_study()
    study.optimize(bowl, n_trials=10)
    twin = pickle.loads(pickle.dumps(study))
    for each in (study, twin):
        each.optimize(bowl, n_trials=10)
    assert params(study) == params(twin)


def test_a_sampler_can_go_on_to_another_study_of_the_same_name():
    sampler = ECPSampler(budget=8, seed=0)
    first, second = (optuna.create_study(sampler=sampler, study_name="same") for _ in range(2))
    first.optimize(bowl, n_trials=8)
    second.optimize(bowl, n_trials=8)
    assert params(first) == params(second)


def test_under_hyperband_it_learns_from_every_bracket(spy):
    def objective(trial):
        trial.report(value := line(trial), step=0)
        trial.should_prune()  # sets the brackets up
        return value

    pruner = optuna.pruners.HyperbandPruner(min_resource=1, max_resource=27)
    study = new_study([spy], pruner=pruner, study_name="brackets")
    for finished in range(1, 12):
        study.optimize(objective, n_trials=1 + (finished == 1))
        assert len(spy.known) == finished


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [({"budget": 0}, "budget must"), ({"strategies": "atuo"}, "'auto'"), ({"seed": -1}, "seed")],
)
def test_bad_settings_are_refused_at_once(setting, complaint):
    with pytest.raises(ValueError, match=complaint):
        ECPSampler(**{"budget": 10, **setting})


def test_branches_are_read_off_the_trials(spy):
    def objective(trial):
        loss = trial.suggest_categorical("flag", [0, 1])
        if trial.suggest_categorical("model", ["tree", "net", "line"]) == "net":
            for layer in range(trial.suggest_int("layers", 1, 2)):
                loss += trial.suggest_float(f"width {layer}", 0, 1, step=0.01)
        return loss + trial.suggest_float("x", 0, 1)

    study = new_study([spy], budget=50)
    study.optimize(objective, n_trials=50)
    _, layers, model, first, second, _ = range(6)  # the axes are in the order of the names
    net = {model: {1}}
    assert spy.context.domain.needs == {layers: net, first: net, second: net | {layers: {1}}}


def test_a_finite_tree_is_covered_without_repeats():
    def objective(trial):
        branch = trial.suggest_categorical("branch", ["left", "right"])
        return trial.suggest_int(branch, 0, 10, step=2)

    study = new_study("ecpv2")
    for branch in ("left", "right"):
        study.enqueue_trial({"branch": branch})
    study.optimize(objective, n_trials=12)
    assert distinct(study) == 12
