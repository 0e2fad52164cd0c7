import functools
import json
import os
import subprocess
import sys
import threading
import types

import numpy as np
import pytest

import ecp
from ecp.ablation.fingerprint import fingerprint
from ecp.problems import Problem
from tests.support import SQUARE, bowl


@pytest.fixture
def path(tmp_path):
    return tmp_path / "deep" / "runs.jsonl"


def experiment(fun=bowl, bounds=SQUARE, direction="minimize", m=2, **options):
    variants = {"plain": "ecp", "memory": [ecp.WorstMMemory(m)]}
    problem = Problem("bowl", fun, bounds, direction)
    return ecp.ablate(problem, variants, **{"budget": 10, "runs": 3} | options)


def times(ablation):
    """Equal only for runs that were recalled."""
    return [run.objective_time for run in ablation.runs]


def test_an_interrupted_experiment_goes_on(path):
    calls = []

    def fun(x):
        calls.append(x)
        if len(calls) == 45:
            raise KeyboardInterrupt
        return bowl(x)

    with pytest.raises(KeyboardInterrupt):
        experiment(fun, storage=path)
    assert experiment(fun, storage=path).runs == experiment().runs
    assert len(calls) == 45 + 2 + 20  # the check of the objective, and the two runs left


def test_more_runs_add_to_those_saved(path):
    few = experiment(storage=path, runs=2)
    assert set(times(few)) < set(times(experiment(storage=path)))


@pytest.mark.parametrize(
    "change",
    [
        {"fun": lambda x: min(bowl(x), 3.0) + (x[0] > 0.9)},
        {"bounds": [(-1, 1), (-1, 2)]},
        {"direction": "maximize"},
        {"m": 3},
        {"budget": 11},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_change_is_never_mixed_up_and_destroys_nothing(path, change):
    before = experiment(storage=path)
    with pytest.warns(UserWarning, match="made afresh"):
        assert experiment(storage=path, **change).runs == experiment(**change).runs != before.runs
    assert times(experiment(storage=path)) == times(before)


def test_a_change_in_what_the_objective_reads_is_seen(path, monkeypatch):
    def fun(x):
        return bowl(x) + float(os.getenv("OFFSET", "0"))

    experiment(fun, storage=path)
    monkeypatch.setenv("OFFSET", "100")
    with pytest.warns(UserWarning, match="made afresh"):
        assert min(run.best for run in experiment(fun, storage=path).runs) >= 100


def test_a_noisy_objective_resumes(path):
    def noisy(x):
        return bowl(x) + np.random.default_rng().normal()

    assert experiment(noisy, storage=path).runs == experiment(noisy, storage=path).runs


@pytest.mark.parametrize("length", [0, 9, 100, -30])
def test_a_file_that_was_cut_off_is_completed(path, length):
    whole = experiment(storage=path)
    path.write_bytes(path.read_bytes()[:length])
    mended = experiment(storage=path)
    assert mended.runs == whole.runs
    assert times(experiment(storage=path)) == times(mended)


def test_lines_as_the_first_release_wrote_them_are_recalled(path):
    before = experiment(storage=path)
    header, *entries = map(json.loads, path.read_text().splitlines())
    for entry in entries:
        for added in ("front", "advances", "rechecked"):
            del entry["run"][added]
    path.write_text("\n".join(map(json.dumps, [header, *entries])))
    after = experiment(storage=path)
    assert (after.runs, times(after)) == (before.runs, times(before))


def test_another_file_is_left_alone(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("precious")
    with pytest.raises(ValueError, match="left alone"):
        experiment(storage=notes)
    assert notes.read_text() == "precious"
    with pytest.raises(ValueError, match="is a folder"):
        experiment(storage=tmp_path)


SOURCES = {
    "body": "f = lambda x: x + {}",
    "global": "K = {}\nf = lambda x: [K for _ in x]",
    "helper": "def g(x): return g(x) * {}\nf = lambda x: g(x)",
    "closure": "f = (lambda k: lambda x: k)({})",
    "default": "f = lambda x, *, k={}: k",
    "dict": "D = dict(a=[{}])\nf = lambda x: D",
    "array": "A = np.zeros(5000); A[2500] = {}\nf = lambda x: A",
    "partial": "f = functools.partial(max, {})",
    "cached": "f = functools.cache(lambda x: {})",
    "vectorized": "f = np.vectorize(lambda x: {})",
    "method": "class C:\n    def go(self): return {}\nf = C().go",
    "inherited": "class B:\n    k = property(lambda s: {})\nclass C(B): ...\nf = C()",
    "static": "class C:\n    go = staticmethod(lambda: {})\nf = C()",
    "attribute": "class C: ...\nf = C(); f.lock = threading.Lock(); f.k = {}",
    "module": "m, n = map(types.ModuleType, 'mn'); m.n = n.n = n; n.k = {}\nf = lambda x: m.n.k",
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=list(SOURCES))
def test_a_fingerprint_follows_code_and_data_but_not_layout(source):
    def of(text):
        modules = {"np": np, "functools": functools, "threading": threading, "types": types}
        exec(text, namespace := {"__name__": "__main__", **modules})
        return fingerprint(namespace["f"])

    assert of(source.format(1)) == of("# moved\n\n" + source.format(1)) != of(source.format(2))


def test_a_fingerprint_is_the_same_in_another_process():
    code = (
        "import attrs, dataclasses, ecp\n"
        "from ecp.ablation.fingerprint import fingerprint\n"
        "@attrs.frozen\nclass A: k: int = 1\n"
        "@dataclasses.dataclass\nclass B: k: int = 1\n"
        "f = lambda x: x in {'a', 'b', 'c', 'd'}\n"
        "print(fingerprint([f, A(), B(), object(), ecp.problems.holder(), ecp.Choice(['a', 1])]))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    )
    assert first == second
