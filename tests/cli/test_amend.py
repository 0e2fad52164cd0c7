"""revise, retract and retry, and the remedies that lead to them."""

import json
import re
import shlex
from pathlib import Path

import pytest

from ecp import read_study
from ecp.cli.studyfile import read_study_file
from ecp.cli.words import read_ids
from ecp.programs.versions import list_ids
from tests.cli.shell import LAB, shell  # noqa: F401
from tests.cli.test_commands import simulate, status


def follow(ecp, message, verb):
    """Run a command as it was printed."""
    return ecp("", *shlex.split(re.search(rf"ecp ({verb} [^`\n]+)", message)[1]))


def edit(old, new, path="study.toml"):
    Path(path).write_text(Path(path).read_text("utf-8").replace(old, new), "utf-8")


def test_after_init_and_an_edit_every_printed_command_works(ecp):
    path = "my runs/it's.toml"
    begin = ecp("init", path).out
    edit("budget = 30", "budget = 2", path)
    assert follow(ecp, begin, "run").code == 0
    assert follow(ecp, ecp("init", path).err, "init").code == 0
    edit("high = 5", "high = 9", path)
    refusal = ecp("run", path).err
    assert "start afresh" in refusal
    assert "x: -5 to 5, now -5 to 9\n" in follow(ecp, refusal, "revise").out
    assert ecp("run", path).code == 0


def test_a_revision_shows_what_changes_and_asks_for_what_it_needs(ecp):
    ecp("ask study.toml")
    ecp("tell study.toml 0 --x", '{"kind": "a", "r": 7}', "-2.5")
    Path("study.toml").write_text(LAB.replace('"a"', '"b"') + "depth = [0, 1]", "utf-8")
    assert "`ecp revise study.toml depth=VALUE`" in ecp("revise study.toml").err
    assert "never the best: trials 0" in ecp("revise study.toml --dry-run depth=0.5").out
    assert "depth" not in read_study("study.db").space
    ecp("revise study.toml depth=0.5")
    assert (status(ecp)["outside"], status(ecp)["best"]) == (1, None)
    assert ecp("export study.toml").out.endswith(",a,0.5\n")
    edit('"b"', '"a"')
    assert "Inside again: trials 0" in ecp("revise study.toml").out
    assert status(ecp)["best"]["x"]["r"] == 7
    assert "nothing to revise" in ecp("revise study.toml").out


def test_an_edited_simulator_is_noticed_until_its_old_trials_are_retracted(ecp):
    simulate("print({{r}})")
    edit("budget = 6", "budget = 2")
    assert "predate" not in ecp("run study.toml").out
    edit("{{r}}", "-{{r}}")
    edit("budget = 2", "budget = 3")
    for note in (
        ecp("status study.toml").out,
        ecp("best study.toml").err,
        ecp("run study.toml").out,
    ):
        assert "2 trials predate" in note
    assert status(ecp)["outdated"] == [0, 1]
    assert "2 trials predate" in ecp("status study.db").out
    assert "has 2 left" in follow(ecp, note, "retract").out
    assert "predate" not in ecp("run study.toml").out
    assert (status(ecp)["complete"], status(ecp)["retracted"]) == (3, 2)


def test_retry_hands_out_the_failed_points_at_no_cost(ecp):
    asked = [json.loads(line)["x"] for line in ecp("ask study.toml -n 6").out.splitlines()]
    for number, value in enumerate(["nan", 1, "nan", 1, 1, 1]):
        ecp(f"tell study.toml {number} {value}")
    again = follow(ecp, ecp("retry study.toml").out, "ask").out + ecp("ask study.toml -n 9").out
    assert [json.loads(line)["x"] for line in again.splitlines()] == [asked[0], asked[2]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("retract study.toml 0 1", "Trial 1 is pending"),
        ("retract study.toml 0-99999999999", "no trial"),
        ("retract study.toml one", "not a trial's id"),
        ("retry study.toml 0", "only a failed trial"),
        ("tell study.toml 1 2 --x r=0.1", "--x: Dimension 'r'"),
        ("tell study.toml 1 --cancel --x r=1", "goes with a result"),
        ("tell study.toml 1 cost=2", "an objective"),
        ("tell study.toml 1 2 --info " + "[" * 100_000, "nested"),
        ("tell study.toml 1 2 --info " + "[" * 500 + "]" * 500, "nested"),
        ("show study.toml 2", "no trial 2"),
    ],
    ids=lambda text: text[:40],
)
def test_a_refusal_changes_nothing(ecp, line, message):
    ecp("ask study.toml -n 2")
    ecp("tell study.toml 0 1")
    before = read_study("study.db")
    code, _, err = ecp(line)
    assert (code, message in err, read_study("study.db")) == (1, True, before)


def test_many_ids_are_printed_as_ranges_that_read_back():
    ids = [*range(30), 40, 42, 43]
    assert (list_ids(ids), read_ids([list_ids(ids)], 44)) == ("0-29 40 42-43", ids)


def test_a_study_from_init_that_is_made_ones_own_is_offered_a_fresh_start(ecp):
    ecp("init toy.toml")
    ecp("ask toy.toml")
    Path("toy.toml").write_text('budget = 5\ndirection = "minimize"\n[space]\nheight = [1, 2]\n')
    for command in ("ask", "status", "revise"):
        refusal = ecp(f"{command} toy.toml").err
        assert re.search("toy.toml.* the trials in toy.db", refusal)
        assert re.search("start afresh.* move toy.db away", refusal)
        assert ("no parameter in common" in refusal) == (command != "revise")
    Path("toy.db").rename("old.db")
    assert ecp("ask toy.toml").code == 0


@pytest.mark.parametrize(
    ("before", "now", "said"),
    [
        ("[20, 80]", "[20, 90]", "20 to 80, now 20 to 90"),
        ("[0.1, 1]", "{low = 0.1, high = 1, log = true}", "0.1 to 1, now 0.1 to 1 on a log scale"),
        ("[0, 1]", "[0, 1.0000000001]", "0 to 1, now 0 to 1.0000000001"),
        (
            "{low = 0, high = 8, integer = true, step = 2}",
            "{choices = [0, 2.5], ordered = true}",
            "0 to 8 in whole numbers by 2, now one of 0, 2.5 in order",
        ),
        (
            '{choices = ["1", "é"]}',
            '{fidelities = [1, "é"], cost = [1, 9]}',
            'one of "1", "é", now the levels 1, "é" at costs 1, 9',
        ),
        (
            f"{{choices = {[*range(50)]}}}",
            f"{{choices = {[*range(1, 51)]}}}",
            "one of 50 values, now one of 50 values (with 50 and without 0)",
        ),
        (
            "[0, 1]",
            '{low = 0, high = 1, when = {kind = ["a"]}}',
            '0 to 1, now 0 to 1 when kind is "a"',
        ),
    ],
)
def test_a_revision_is_put_in_words(ecp, before, now, said):
    Path("study.toml").write_text(f"{LAB}t = {before}", "utf-8")
    read_study_file("study.toml").optimizer().close()
    edit(before, now)
    assert ecp("revise study.toml").out == f"Revised:\n  t: {said}\n"


def test_a_wider_range_brings_back_no_trial_that_breaks_a_limit(ecp):
    study = 'budget = 5\ndirection = "minimize"\n[space]\na = [0, {}]\n{}'
    Path("study.toml").write_text(study.format(9, ""))
    Path("old.csv").write_text("a,value\n8,1\n3,2\n1,3\n")
    ecp("import study.toml old.csv")
    limit = "[[linear]]\nweights = { a = 1 }\nat_most = 4\n"
    for high in 2, 9:
        Path("study.toml").write_text(study.format(high, limit))
        said = ecp("revise study.toml").out
    assert said.endswith("Inside again: trials 1\n")


def test_retry_runs_a_point_once_though_the_search_has_tried_it_twice(ecp):
    Path("study.toml").write_text('budget = 9\ndirection = "minimize"\n[space]\na = [0, 1]\n')
    for number, result in enumerate(["1", "nan", "nan"]):
        ecp("ask study.toml")
        ecp(f"tell study.toml {number} {result}")
    assert read_study("study.db").result.trials[2].source == "Retry"
    said = ecp("retry study.toml").out
    assert "tried again already: trials 1\nQueued 1 point" in said
