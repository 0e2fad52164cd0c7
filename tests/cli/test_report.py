import sys

from ecp.cli.main import main
from tests.support import bowl, finish, make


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
