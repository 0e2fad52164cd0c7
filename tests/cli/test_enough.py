"""`tolerance` and `patience` in a TOML study."""

import json
from pathlib import Path

import pytest

from tests.cli.shell import LAB, shell  # noqa: F401
from tests.run.processes import PYTHON


def write(top):
    command = json.dumps([*PYTHON, "-c", "print(1 + {{stages}} / 100)"])
    Path("study.toml").write_text(f"{top}\n{LAB}[simulator]\ncommand = {command}\n", "utf-8")


def test_every_command_says_that_it_has_converged_until_patience_is_raised(ecp):
    said = "The search has converged: the last 2 trials gained no more than 0.5."
    write("tolerance = 0.5\npatience = 2")
    for _ in range(2):
        code, out, _ = ecp("run study.toml")
        assert (code, said in out, "[4/6]" in out) == (0, True, False)
    for study in ("study.toml", "study.db"):
        assert said in ecp(f"status {study}").out
        assert json.loads(ecp(f"status {study} --json").out)["reason"] == "converged"
    ecp("report study.db")
    assert said in Path("study.html").read_text()
    code, _, err = ecp("ask study.toml")
    assert (code, "raise patience" in err) == (3, True)

    write("tolerance = 0.5\npatience = 3")
    assert "converged" not in ecp("status study.toml").out
    assert "[4/6]" in ecp("run study.toml").out


@pytest.mark.parametrize(
    "line", ["tolerance = -1", "tolerance = nan", "tolerance = true", "patience = 0.5"]
)
def test_a_bad_value_is_refused_before_a_file_is_made(ecp, line):
    write(line)
    code, _, err = ecp("run study.toml")
    assert code
    assert f"study.toml: {line.split()[0]} must be" in err
    assert [path.name for path in Path().iterdir()] == ["study.toml"]
