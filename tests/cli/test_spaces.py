"""Steps, ordered values, conditions and linear limits, from the shell."""

import json
import re
from pathlib import Path

import pytest

from tests.cli.shell import shell  # noqa: F401

STUDY = """\
budget = 12
direction = "minimize"
seed = 0
[space]
size = { choices = [10, 22, 47], ordered = true, when = { kind = "b" } }
kind = { choices = ["a", "b"] }
p = { low = 0, high = 1, step = 0.1 }
q = [0, 1]
[[linear]]
weights = { p = 1, q = 1 }
equal = 1
"""


@pytest.fixture(autouse=True)
def _study(ecp):
    Path("study.toml").write_text(STUDY)


def test_two_limits_make_an_equality_and_a_new_one_leaves_old_trials_outside(ecp):
    pair = STUDY.replace("equal = 1", "at_most = 1\n[[linear]]\nweights = { p = 1, q = 1 }")
    Path("study.toml").write_text(pair := pair + "at_least = 1\n")
    asked = [json.loads(ecp("ask study.toml").out)["x"] for _ in range(4)]
    for number, x in enumerate(asked):
        assert x["p"] + x["q"] == pytest.approx(1)
        ecp(f"tell study.toml {number} {x['p']}")
    most = max(x["p"] for x in asked)
    Path("study.toml").write_text(pair + f"[[linear]]\nweights = {{ p = 1 }}\nat_least = {most}")
    assert json.loads(ecp("best study.toml --json").out)["x"]["p"] == most


def test_trials_go_out_to_a_sheet_and_come_back(ecp):
    for number in range(12):
        x = json.loads(ecp("ask study.toml").out)["x"]
        assert ("size" in x) == (x["kind"] == "b")
        assert (x["p"], x["p"] + x["q"]) == (round(x["p"], 1), pytest.approx(1))
        ecp(f"tell study.toml {number} {x['p'] + x.get('size', 0)}")
    Path("all.csv").write_text(sheet := ecp("export study.toml").out)
    assert ",,a," in sheet
    Path("copy.toml").write_text(STUDY)
    assert ecp("import copy.toml all.csv").out == "Imported 12 results.\n"
    assert ecp("export copy.toml").out == sheet
    assert ecp("report study.toml").code == 0
    (page,) = Path().glob("*.html")
    assert "in steps of 0.1" in page.read_text(encoding="utf-8")


def test_import_passes_over_absent_cells_and_can_skip_rows_outside_a_limit(ecp):
    rows = "kind,size,p,q,value\na,n/a,0.3,0.7,1\nb,22.0,0.5,0.5,2\na,,0.5,0.9,3\n"
    Path("lab.csv").write_text(rows)
    assert "its sum is 1.4" in ecp("import study.toml lab.csv").err
    assert "Imported 2 results" in ecp("import study.toml lab.csv --skip-outside").out
    Path("lab.csv").write_text("kind,p,q,value\na,0.1,0.9,1\nb,0.1,0.9,1\n")
    assert "row 3: Dimension 'size'" in ecp("import study.toml lab.csv").err


def test_a_front_shows_each_parameter_under_its_name(ecp):
    Path("study.toml").write_text('objective = ["f", "g"]\n' + STUDY)
    Path("lab.csv").write_text("kind,size,p,q,f,g\na,,0.3,0.7,1,2\nb,22,0.5,0.5,2,1\n")
    ecp("import study.toml lab.csv")
    _, heading, first, second = ecp("best study.toml").out.splitlines()
    assert len(heading) == len(second)
    assert (heading.split()[-1], first.split()[-1], second.split()[-1]) == ("size", "0.7", "22")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("equal = 1", "equal = 3", "No point meets"),
        ("equal = 1", "", "linear limit 1"),
        ("weights", "wieghts", "Did you mean 'weights'"),
        ('kind = "b"', 'kind = "c"', "not one of"),
        ("step = 0.1", 'step = "0.1"', "must be a number"),
        ("step = 0.1", "ordered = true", "choices is missing"),
        ("seed = 0", 'x0 = { kind = "a", p = 0, q = 0 }', "x0"),
    ],
)
def test_mistakes_are_explained(ecp, old, new, complaint):
    Path("study.toml").write_text(STUDY.replace(old, new))
    reply = ecp("status study.toml")
    assert (reply.code, complaint in reply.err) == (1, True)


def test_a_listed_number_survives_a_spreadsheets_fifteen_digits(ecp):
    Path("study.toml").write_text(STUDY.replace("22", repr(10**1.5)))
    Path("lab.csv").write_text(f"size,kind,p,q,value\n{10**1.5:.15g},b,0.5,0.5,1\n")
    ecp("import study.toml lab.csv")
    assert json.loads(ecp("best study.toml --json").out)["x"]["size"] == 10**1.5


def test_a_point_that_was_run_past_a_limit_can_be_told_once_that_is_loosened(ecp):
    ecp("ask study.toml")
    tell = "tell study.toml 0 1.5 --x", '{"p": 0.3, "q": 0.69}'
    assert "loosen the limit" in ecp(*tell).err
    Path("study.toml").write_text(f"{STUDY}within = 0.02")
    assert ecp(*tell).code == 0
    assert json.loads(ecp("best study.toml --json").out)["x"]["q"] == 0.69


def test_a_row_past_a_limit_is_offered_to_be_skipped(ecp):
    Path("lab.csv").write_text("kind,p,q,value\na,0.5,0.5,1\na,0.3,0.69,2\n")
    assert re.search(
        r"row 3: its sum is 0\.99.*--skip-outside", ecp("import study.toml lab.csv").err
    )
    assert "Skipped 1 row" in ecp("import study.toml lab.csv --skip-outside").out
