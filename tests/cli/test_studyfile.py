"""The TOML study file."""

import os
from pathlib import Path

import pytest

from ecp import Choice, Integer, Real
from ecp.cli.studyfile import read_study_file
from tests.cli.shell import LAB, shell  # noqa: F401

SIMULATOR = '[simulator]\ncommand = ["sim"]\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_it_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (path := tmp_path / "study.toml").write_text(LAB, encoding, newline=newline)
    study = read_study_file(path)
    assert (study.budget, study.direction, study.seed, study.workers) == (6, "minimize", 3, 1)
    assert study.space == {
        "r": Real(0.5, 1e5, log=True),
        "stages": Integer(1, 4),
        "kind": Choice(["a", "café"]),
    }


def test_an_old_code_page_is_fine_in_a_comment_and_refused_in_a_value(ecp):
    Path("study.toml").write_text("# café\n" + LAB.replace("é", "e"), "cp1252")
    assert ecp("status study.toml").code == 0
    Path("study.toml").write_text("# café\n" + LAB, "cp1252")
    assert "line 8 is not Unicode text. Save the file as UTF-8" in ecp("status study.toml").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAB.replace("budget", "budjet"), "no key 'budjet'. Did you mean 'budget'?"),
        (LAB.replace("[space]", "[Space]"), "Did you mean 'space'?"),
        (LAB.replace("integer", "interger"), "'stages'. Did you mean 'integer'?"),
        (LAB.replace("choices", "choice"), "Did you mean 'choices'?"),
        (LAB + SIMULATOR + "timout = 1", "Did you mean 'timeout'?"),
        (LAB + SIMULATOR + "workers = 2", "Move it to the top"),
        (LAB + "workers = 2", "Move it to the top"),
        ("timeout = 2\n" + LAB, "Move it under [simulator]"),
        (LAB.replace("direction", "# direction"), "direction is missing"),
        (LAB.replace("minimize", "minimise"), "Did you mean 'minimize'?"),
        ("strategies = 'ecpv3'\n" + LAB, "Did you mean 'ecpv2'?"),
        (LAB.replace("= 6", "= '6'"), "budget must be a whole number"),
        (LAB.replace("= 6", "= 2.5"), "budget must be a whole number"),
        (LAB.replace("0.5", "0"), "'r': a log scale"),
        (LAB.replace("low = 1,", ""), "low is missing"),
        (LAB.replace("log = true", "log = 'no'"), "true or false"),
        (LAB.replace('"a"', "2024-01-01"), "cannot hold"),
        (LAB.replace("choices", "low = 1, choices"), "Keep one"),
        (LAB.replace('"minimize"', "“minimize”"), "straight quotes"),
        (LAB + SIMULATOR + r'pattern = "c=(\S+)"', "single quotes"),
        (LAB + "[simulator]\ncommand = 'sim -b'", "list in [brackets]"),
        (LAB + SIMULATOR, "'sim' cannot be run"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a" + ".a" * 100_000 + " = 1", "dotted parts"),
        ("[a" + " . 'a'" * 100_000 + "]", "dotted parts"),
        (LAB + r"[simulator]" + "\n" + r"command = ['C:\udcb0\sim.exe']", "cannot be run"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_explained_before_any_file_is_made(ecp, text, message):
    Path("study.toml").write_text(text, "utf-8")
    code, _, err = ecp("run study.toml")
    assert (code, os.listdir()) == (1, ["study.toml"])
    assert message in err
