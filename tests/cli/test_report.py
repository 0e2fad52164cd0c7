import os
import sys
import time

import pytest

from ecp.cli import watch
from ecp.cli.main import main
from ecp.errors import StorageError
from tests.support import bowl, finish, make


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    """They are slow, and tests/report has them."""
    from ecp.report import page

    quick = [s for s in page.SECTIONS if s not in (page.convergence, page.parameters)]
    for module in (page, watch):
        monkeypatch.setattr(module, "SECTIONS", quick)


def test_report_writes_a_page_beside_the_study_and_never_over_it(tmp_path, capsys):
    study = tmp_path / "wing.db"
    best = finish(make(budget=5, storage=study), bowl).best
    assert main(["report", str(study)]) == 0
    assert repr(best.value) in (tmp_path / "wing.html").read_text()

    before = study.read_bytes()
    assert main(["report", str(study), "--out", str(study)]) == 1
    assert "another name" in capsys.readouterr().err
    assert study.read_bytes() == before


def test_report_of_a_study_that_has_not_begun(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(
        'direction = "minimize"\nbudget = 5\n[space]\nx = [0, 1]\n'
    )
    assert main(["report", "study.toml", "-o", "pages/early.html"]) == 0
    assert "No trial has a value." in (tmp_path / "pages" / "early.html").read_text()
    assert not (tmp_path / "study.db").exists()


def test_report_shows_limits_and_an_edit_that_no_trial_has_seen(tmp_path, monkeypatch):
    def write(mass):
        program = f"import json; print(json.dumps(dict(mass={mass}, gain=41)))"
        (tmp_path / "study.toml").write_text(
            'direction = "minimize"\nobjective = "mass"\nbudget = 2\n[space]\nx = [0, 1]\n'
            "[constraints]\ngain = { at_least = 40 }\n"
            f"[simulator]\ncommand = [{sys.executable!r}, '-c', {program!r}]\n"
        )

    monkeypatch.chdir(tmp_path)
    write("{{x}}")
    assert main(["run", "study.toml"]) == 0
    write("2 * {{x}}")
    assert main(["report", "study.toml"]) == 0
    page = (tmp_path / "study.html").read_text()
    assert "met, 1 to spare" in page
    assert "ecp retract STUDY 0 1" in page


def test_watching_outlasts_whatever_becomes_of_the_study(tmp_path, capsys, monkeypatch):
    study, page = tmp_path / "s.db", tmp_path / "s.html"
    watcher = watch.Watcher(study, page)
    watcher.refresh()
    watcher.refresh()
    assert (page.exists(), capsys.readouterr().err.count("There is no study")) == (True, 1)
    for budget in (2, 3):  # it ends, and is extended
        finish(make(budget=budget, storage=study), bowl).close()
        assert watcher.has_news()
        watcher.refresh()
        assert f"{budget} of {budget}" in page.read_text()

    written = page.read_bytes()
    watcher.refresh()
    assert not watcher.has_news()
    with monkeypatch.context() as patch:
        patch.setattr(watch, "look_at", fail)
        watcher.refresh()
    assert watcher.page.problem == "a hiccup"
    study.unlink()
    watcher.refresh()
    assert (page.read_bytes(), "no study" in watcher.page.problem) == (written, True)

    with make({"other": (0, 1)}, storage=study) as opt:
        opt.ask()
        watcher.refresh()
        assert ("1 trial: 1 running." in page.read_text(), watcher.page.problem) == (True, "")
    watcher.refresh()
    assert "1 trial: 1 interrupted." in page.read_text()


def test_a_reading_that_ctrl_c_cuts_short_is_still_owed(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(watch, "look_at", interrupt)
    watcher = watch.Watcher(tmp_path / "s.db", tmp_path / "s.html")
    with pytest.raises(KeyboardInterrupt):
        watcher.refresh()
    assert watcher.has_news()


def fail(_):
    raise StorageError("a hiccup")


def test_a_watcher_rests_the_longer_the_more_a_page_costs(tmp_path, monkeypatch):
    now, spent = [0], iter([0, 10])
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "process_time", lambda: next(spent))
    make(storage=tmp_path / "s.db").close()
    watcher = watch.Watcher(tmp_path / "s.db", tmp_path / "s.html")
    watcher.refresh()

    def is_due(moment):
        now[0] = moment
        return watcher.is_due()

    assert [*map(is_due, (499, 501))] == [False, True]
    (tmp_path / "s.db").unlink()
    assert [*map(is_due, (39, 41))] == [False, True]


def test_ctrl_c_leaves_the_latest_page_and_nothing_else(tmp_path, monkeypatch, capsys):
    def meanwhile(_):
        assert main(["report", "s.db", "--watch"]) == main(["report", "s.db"]) == 1
        finish(make(budget=3, storage="s.db"), bowl).close()
        raise KeyboardInterrupt

    monkeypatch.chdir(tmp_path)
    make(budget=3, storage="s.db").close()
    (tmp_path / f"s.html-{'0' * 16}.lock").touch()  # of a watcher that was killed
    monkeypatch.setattr(time, "sleep", meanwhile)
    assert main(["report", "s.db", "--watch"]) == 130
    assert capsys.readouterr().err.count("is keeping s.html up to date") == 2
    assert "3 of 3" in (tmp_path / "s.html").read_text()
    assert sorted(os.listdir()) == ["s.db", "s.html"]


@pytest.mark.parametrize("words", [["s.db", "--out", "s.db"], ["nowhere/s.db"], ["."]])
def test_watching_is_refused_where_it_cannot_work(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (main(["report", *words, "--watch"]), os.listdir()) == (1, [])
