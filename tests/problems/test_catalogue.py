import pickle

import numpy as np
import pytest

from ecp import problems

EVERY_PROBLEM = [problems.get(name) for name in problems.names()]
SOLVED = [problem for problem in EVERY_PROBLEM if problem.optimum is not None]


def test_the_names_are_the_public_factories():
    factories = set(problems.__all__) - {"Problem", "get", "names"}
    assert {name.replace("-", "_") for name in problems.names()} == factories


@pytest.mark.parametrize("problem", EVERY_PROBLEM, ids=lambda problem: problem.name)
def test_a_problem_survives_its_name_and_a_pickle(problem):
    x = np.random.default_rng(0).uniform(*np.transpose(problem.bounds))
    assert problems.get(problem.name)(x) == pickle.loads(pickle.dumps(problem))(x) == problem(x)


@pytest.mark.parametrize("problem", SOLVED, ids=lambda problem: problem.name)
def test_nothing_near_or_far_beats_the_solution(problem):
    low, high = np.transpose(problem.bounds)
    assert np.all((low <= problem.solution) & (problem.solution <= high))
    assert problem(problem.solution) == problem.optimum

    rng, shape = np.random.default_rng(0), (200, problem.dimension)
    near = np.clip(rng.normal(problem.solution, 1e-5, shape), low, high)
    sign = 1 if problem.direction == "minimize" else -1
    for x in [*near, *rng.uniform(low, high, shape)]:
        assert sign * (problem(x) - problem.optimum) >= -1e-12


def test_a_factorys_spelling_works_too():
    assert problems.get("Drop_Wave").name == "drop-wave"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rosenbrok-100", "did you mean 'rosenbrock'"),
        ("schubert", "did you mean 'shubert'"),
        ("hartmann-6", "did you mean 'hartmann6'"),
        ("xyz", "choose from ackley, bukin"),
        ("holder-3", "fixed dimension of 2"),
    ],
)
def test_a_wrong_name_gets_a_hint(name, message):
    with pytest.raises(ValueError, match=message):
        problems.get(name)
