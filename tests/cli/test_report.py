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
