"""The shell counts cost, never shows a coarse value as a result, and takes fixed values."""

import json
import re
import sys
from pathlib import Path

import pytest

from ecp.cli.studyfile import look_at
from tests.cli.shell import shell  # noqa: F401

LEVELS = "{ fidelities = [20, 320], cost = [1, 4] }"
STUDY = f"""\
budget = 4
direction = "minimize"
seed = 3
x0 = {{ a = 0.5, alloy = "7075" }}
[space]
a = [0, 1]
alloy = {{ choices = ["7075", "007", "true", "mild steel", 1, "1"] }}
cells = {LEVELS}
"""
STUDY_FILE = Path("study.toml")


@pytest.fixture(autouse=True)
def study(ecp):
    STUDY_FILE.write_text(STUDY)


def change(old, new):
    STUDY_FILE.write_text(STUDY_FILE.read_text().replace(old, new))


def asked(reply):
    assert reply.code == 0, reply.err
    return [json.loads(line)["x"] for line in reply.out.splitlines()]


def status(ecp, path="study.toml"):
    return json.loads(ecp(f"status {path} --json").out)


def flatter(ecp):
    """Two coarse trials, whose values no full one will match."""
    ecp("ask study.toml -n 2 --fixed cells=20")
    ecp("tell study.toml 0 -100"), ecp("tell study.toml 1 -200")


def test_coarse_values_are_no_result(ecp):
    flatter(ecp)
    text = ecp("status study.toml").out
    assert "0.50 of 4 full evaluations spent, on 2 trials" in text
    assert "levels: 2 at cells = 20, 0 at cells = 320 (full)\nbest: none yet" in text
    assert "No full trial has a value yet" in ecp("best study.toml").err
    assert "-200.0 (coarse: cells = 20)" in ecp("show study.toml 1").out
    assert json.loads(ecp("show study.toml 1 --json").out)["coarse"] is True


def test_the_status_counts_cost(ecp):
    flatter(ecp)
    assert asked(ecp("ask study.toml")) == [{"a": 0.5, "alloy": "7075", "cells": 320}]
    ecp("tell study.toml 2 5"), ecp("ask study.toml -n 3 --fixed cells=20")
    for path in "study.toml", "study.db":
        found = status(ecp, path)
        counts = [found[key] for key in ("evaluated", "coarse", "cost", "pending", "remaining")]
        assert counts == [3, 2, 1.5, 3, 1]
        assert found["best"]["value"] == 5
    assert "coarse" not in json.loads(ecp("show study.toml 2 --json").out)


def test_a_run_counts_cost_and_resumes(ecp):
    Path("deck.txt").write_text("{{a}} {{cells}}")
    Path("solve.py").write_text(
        "a, cells = map(float, open('deck.txt').read().split())\n"
        "print((a - 0.3) ** 2 - 200 / cells)"
    )
    command = json.dumps([sys.executable, "-S", str(Path("solve.py").resolve())])
    STUDY_FILE.write_text(f'{STUDY}[simulator]\ncommand = {command}\ntemplates = ["deck.txt"]\n')
    out = ecp("run study.toml").out
    assert re.search(r"\[1.00/4\] trial 0 +-0.585 +best -0.585", out)
    assert re.search(r"\[1.25/4\] trial 1 +-9.96 +\(coarse: cells = 20\)", out)
    assert "best -9" not in out
    assert "best: -0." in out
    first = status(ecp)
    assert 3 < first["cost"] <= 4 < first["evaluated"]
    assert first["remaining"] == 0
    change("budget = 4", "budget = 5")
    assert look_at(STUDY_FILE).result.reason == "running"
    assert f"Resuming after {first['cost']:.2f}".removesuffix(".00") in ecp("run study.toml").out
    assert len(re.findall(r",0.5,'?7075,320", ecp("export study.toml").out)) == 1


def test_choices_are_revised_into_fidelities(ecp):
    change(LEVELS, "{ choices = [20, 320] }")
    change("x0", "# x0")
    flatter(ecp)
    assert status(ecp)["best"]["value"] == -200
    change("{ choices = [20, 320] }", LEVELS)
    assert "ecp revise" in ecp("status study.toml").err
    assert "cells" in ecp("revise study.toml").out
    assert [status(ecp)[key] for key in ("best", "cost", "remaining")] == [None, 0.5, 3]


def test_a_round_trip_keeps_the_levels(ecp):
    flatter(ecp)
    ecp("ask study.toml"), ecp("tell study.toml 2 5")
    Path("all.csv").write_text(sheet := ecp("export study.toml").out)
    Path("new.toml").write_text(STUDY)
    Path("bare.csv").write_text("a,alloy,value\n0.1,007,-100\n")
    assert "'cells'" in ecp("import new.toml bare.csv").err
    assert "Imported 3 results" in ecp("import new.toml all.csv").out
    assert ecp("export new.toml").out == sheet
    assert ecp("best new.toml").out == ecp("best study.toml").out
    assert "Imported 0 results" in ecp("import study.toml all.csv").out


@pytest.mark.parametrize(
    ("typed", "option"),
    [*((text, text) for text in ("7075", "007", "true", "mild steel")), ("1", 1), ('"1"', "1")],
)
def test_a_fixed_option_is_read_as_it_is_listed(ecp, typed, option):
    points = asked(ecp("ask study.toml -n 2 --fixed", f"alloy={typed}"))
    assert [x["alloy"] for x in points] == [option, option]


@pytest.mark.parametrize(
    "words", ["a=0.25 cells=20", "a=0.25 --fixed cells=20", '{"a": 0.25, "cells": 20}']
)
def test_a_sheet_shares_its_fixed_values(ecp, words):
    points = asked(ecp(f"ask study.toml -n 3 --sheet next.csv --fixed {words}"))
    assert [(x["a"], x["cells"]) for x in points] == [(0.25, 20)] * 3
    assert Path("next.csv").read_text().count(",0.25,") == 3


@pytest.mark.parametrize(
    ("words", "code", "reason"),
    [
        ("aloy=007", 1, "no dimension 'aloy'"),
        ("a=2", 1, "Dimension 'a'"),
        ("cells=80", 1, "not one of [20, 320]"),
        ("a", 1, "name=value once for each name"),
        ("a=0 --fixed a=1", 1, "name=value once for each name"),
        ("cells=20", 3, "Ask without fixing 'cells', or raise the budget above 1."),
    ],
)
def test_a_refusal_changes_nothing(ecp, words, code, reason):
    change("budget = 4", "budget = 1")
    reply = ecp(f"ask study.toml --sheet next.csv --fixed {words}")
    assert (reply.code, reply.out) == (code, "")
    assert reason in reply.err
    assert [path.name for path in Path().iterdir()] == ["study.toml"]

    change("x0", "# x0")
    ecp("ask study.toml"), ecp("tell study.toml 0 --cancel")
    change("# x0", "x0")
    assert ecp(f"ask study.toml --sheet next.csv --fixed {words}") == reply
    change("x0", "# x0")
    assert asked(ecp("ask study.toml"))[0] != {"a": 0.5, "alloy": "7075", "cells": 320}


def test_the_shell_says_why_fixed_values_leave_nothing(ecp):
    line = "ask study.toml --fixed a=0.1 alloy=007 cells=320"
    ecp(line)
    assert "Every point with a = 0.1, alloy = '007', cells = 320 has been asked" in ecp(line).err
    ecp("ask study.toml -n 3 --fixed cells=320"), ecp("tell study.toml 1 --requeue")
    reply = ecp("ask study.toml --fixed a=0.9")
    assert reply.code == 3
    assert "cancel them, or raise the budget above 4." in reply.err
