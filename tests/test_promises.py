"""What the releases promised: their studies open, and the paper's presets keep their points."""

import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import ecp
from tests.storage import recording, recording_bundles
from tests.storage.recording import BUDGET, FOLDER, PAPER, SPACES, STORED, begin, facts, go_on

RUNS = json.loads((FOLDER / "runs.json").read_text())


def format_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def assert_same_points(found, recorded):
    # The last digit of exp and log differs between platforms.
    np.testing.assert_allclose(found, recorded, rtol=1e-13, atol=0)


@pytest.mark.parametrize("batch", [1, 5])
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("preset", PAPER)
def test_the_papers_presets_ask_the_same_points(preset, space, batch):
    assert_same_points(recording.points(preset, space, batch), RUNS[f"{preset} {space} {batch}"])


def test_the_default_is_still_ecpv2():
    opt = ecp.Optimizer([(0, 1)], budget=5, direction="minimize")
    assert opt.strategies == ecp.PRESETS["ecpv2"]


@pytest.mark.parametrize(("preset", "space"), STORED)
def test_a_study_is_read_whole_and_goes_on(tmp_path, preset, space):
    name = f"{preset}-{space}.db"
    path = shutil.copy(FOLDER / name, tmp_path / name)
    saved = ecp.read_study(path)
    assert (saved.space, saved.budget, saved.seed) == (SPACES[space], BUDGET, 5)
    assert facts(saved.result.trials) == RUNS[name]
    assert path.read_bytes() == (FOLDER / name).read_bytes()
    assert format_of(path) == 1

    with begin(preset, space, storage=path) as opt:
        assert format_of(path) == 3
        assert facts(opt.trials) == RUNS[name]
        assert ecp.read_study(path).result.trials == saved.result.trials
        result = go_on(opt).result()
    assert (result.nfev, result.reason) == (BUDGET, "budget")
    asked = [recording.numbers(trial.x) for trial in result.trials]
    certain = len(RUNS[name]) + 1 if preset == "auto" else None  # up to the enqueued point
    assert_same_points(asked[:certain], RUNS[f"{name} to its end"][:certain])


def test_a_study_whose_objective_edited_its_choices_opens(tmp_path):
    path = shutil.copy(FOLDER / "edited.db", tmp_path)
    opt = ecp.Optimizer(recording.EDITABLE, budget=4, direction="minimize", storage=path)
    for trials in (ecp.read_study(FOLDER / "edited.db").result.trials, opt.trials):
        assert [trial.value for trial in trials] == [0, 1, 2]
        assert [trial.x for trial in trials[:2]] == RUNS["edited.db"][:2]
        assert [trial.outside for trial in trials] == [False, False, True]
    assert opt.tell(opt.ask(), -1) == opt.best


@pytest.mark.parametrize("name", recording_bundles.STUDIES)
def test_a_study_that_holds_an_earlier_trust_regions_state_goes_on(tmp_path, name):
    path = shutil.copy(recording_bundles.FOLDER / f"{name}.db", tmp_path)
    before = ecp.read_study(path).result.trials
    assert format_of(path) == 2
    with recording_bundles.begin(name, path) as opt:
        assert format_of(path) == 3
        recording_bundles.go_on(opt, recording_bundles.BUDGET)
        result = opt.result()
    assert len(before) == recording_bundles.BREAK
    assert result.trials[: len(before)] == before
    assert {"TrustRegion", "LocalSearch"} & {trial.source for trial in result.trials[len(before) :]}
    if name == "trade-off":
        assert len(result.front) > 25
    else:
        np.testing.assert_allclose(result.x, -0.1 if name == "limits" else 0.3, atol=0.1)
