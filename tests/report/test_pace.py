"""The counts, and the times."""

import time

import pytest

import ecp
from ecp.cli.overview import tally
from ecp.report import render
from ecp.timing import timing_of
from tests.plots.runs import LIMITED
from tests.report.pages import Page
from tests.support import make


@pytest.fixture(autouse=True)
def _no_parameters(monkeypatch):
    monkeypatch.setattr("ecp.report.pictures.draw_parameters", lambda *_: None)


def test_the_counts_add_up_and_are_those_of_status(words, tmp_path):
    with make(strategies="random", storage=tmp_path / "s.db", **LIMITED) as opt:
        trials = opt.ask(5)
        for trial, stress in zip(trials, (1, 20, 30), strict=False):
            opt.tell(trial, {"mass": 1, "stress": stress})
        opt.fail(trials[3], "no licence")
        counts = "5 trials: 1 feasible, 2 infeasible, 1 failed, 1 running."
        assert counts in words(opt)
        assert counts in words(ecp.read_study(tmp_path / "s.db"))
    saved = ecp.read_study(tmp_path / "s.db")
    text = words(saved)
    assert "1 failed, 1 interrupted." in text
    assert tally(saved.result, timing_of(saved.result, saved.budget)) in text
    assert "handed out again when the run is resumed: trial 4." in text
    assert dict(Page(render(saved)).data["columns"])["status"][3:] == ["failed", "interrupted"]


def test_the_page_tells_the_pace_and_the_end(words, tmp_path, monkeypatch):
    now = [6e8]
    monkeypatch.setattr(time, "time", lambda: now[0])
    with make(strategies="random", budget=10, storage=tmp_path / "s.db") as opt:
        for seconds in (50, 60, 70):
            trial = opt.ask()
            now[0] += seconds
            opt.tell(trial, 1)
        opt.ask()
        now[0] += 20
        text = words(opt)
        assert "A trial takes about 1 min: 3 took from 50 s to 1 min 10 s." in text
        assert time.strftime("ends at about %H:%M", time.localtime(6e8 + 600)) in text
        assert "trial time so far 3 20 s" in text
        assert dict(Page(render(opt)).data["columns"])["seconds"] == [50, 60, 70, ""]
        assert "ends at" not in words(ecp.read_study(tmp_path / "s.db").result)  # it has no budget
        now[0] += 3600
        text = words(opt)
        assert ("far longer than any before" in text, "ends at" in text) == (True, False)


def test_trials_without_times_have_none(words):
    opt = make()
    opt.add([0, 0], 1)
    assert "A trial takes" not in words(opt)
    assert "seconds" not in dict(Page(render(opt)).data["columns"])
