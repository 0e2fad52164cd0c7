import csv
import io
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ecp.ablation import Ablation, Run
from ecp.ablation.summary import holm
from ecp.ablation.tables import rounded
from ecp.problems import Problem
from tests.support import SQUARE, bowl


def ablation_of(bests, direction="minimize", problem="p"):
    """An ablation whose runs found these values, by variant."""
    runs = [
        Run(problem, name, k, k, 9, 0, 40 + k, 0.5, 0.25, False, [(1, best)], path=repr(best))
        for name, values in bests.items()
        for k, best in enumerate(values)
    ]
    problems = {problem: Problem(problem, bowl, SQUARE, direction)}
    return Ablation(problems, dict.fromkeys(bests, ()), 9, next(iter(bests)), tuple(runs))


RNG = np.random.default_rng(0)
OLD = RNG.normal(size=12)
NEW = OLD - RNG.uniform(0, 0.1, 12)  # only a paired test can see this


@pytest.mark.parametrize("gaps", [[1, 1, -1, 2, 0, 3], [2, 2, 2, -1, 4], [1, -2, 3, 4, 5, 6]])
def test_a_few_runs_with_ties_have_scipys_p_value(gaps):
    old = np.arange(10.0, 10 * len(gaps) + 1, 10)
    row = ablation_of({"old": old, "new": old - gaps}).summary[1]
    assert row.p_value == pytest.approx(stats.wilcoxon(gaps).pvalue)


def test_the_statistics_are_scipys():
    row = ablation_of({"old": OLD, "new": NEW}).summary[1]
    interval = stats.ttest_1samp(NEW, 0).confidence_interval()
    assert (row.mean, row.std, row.median) == pytest.approx(
        (NEW.mean(), NEW.std(ddof=1), np.median(NEW))
    )
    assert (row.ci_low, row.ci_high) == pytest.approx(tuple(interval))
    assert row.p_value == stats.wilcoxon(NEW, OLD).pvalue
    assert (row.optimizer_time, row.objective_time, row.candidates) == (0.5, 0.25, 45.5)


@pytest.mark.parametrize(
    ("direction", "verdicts"),
    [("minimize", ("better", "worse")), ("maximize", ("worse", "better"))],
)
def test_a_verdict_follows_the_direction_and_the_baseline(direction, verdicts):
    ablation = ablation_of({"old": OLD, "new": NEW}, direction)
    assert (ablation.summary[1].verdict, ablation.against("new").summary[0].verdict) == verdicts


def test_a_verdict_follows_the_ranks_and_not_one_outlier():
    row = ablation_of({"old": np.zeros(20), "new": [1e6, *-np.arange(1, 20)]}).summary[1]
    assert (row.mean > 0, row.verdict) == (True, "better")


def test_copies_do_not_sharpen_the_correction():
    rows = ablation_of({"old": OLD, "same": OLD, "new": NEW, "copy": NEW, "far": OLD + 1}).summary
    assert [row.same_as for row in rows] == [None, "old", None, "new", None]
    assert (rows[1].p_value, rows[1].verdict) == (1, "identical")
    assert rows[2].p_holm == rows[3].p_holm == 2 * rows[2].p_value


def test_holms_correction():
    assert holm({"a": 0.04, "b": 0.01, "c": 0.03, "d": 0.6}) == pytest.approx(
        {"b": 0.04, "c": 0.09, "a": 0.09, "d": 0.6}
    )


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=5))
def test_any_values_make_a_table(values):
    ablation = ablation_of({"a": values, "b": values[::-1]})
    row = ablation.summary[0]
    assert min(values) <= row.mean <= max(values)
    assert math.isnan(row.std) if len(values) == 1 else row.ci_low <= row.mean <= row.ci_high
    assert "nan" not in f"{ablation} {ablation.to_latex()} {ablation.to_csv(summary=True)}"


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (-19.20851, 0.0012, "-19.2085"),
        (-19.20851, 4.0, "-19.2"),
        (821250.4, 5000.0, "821250"),
        (1.3634e17, math.inf, "1.36e+17"),
        (-0.0, 1.0, "0"),
    ],
)
def test_a_mean_is_as_precise_as_its_interval(value, error, text):
    assert rounded(value, error) == text


def test_csv_and_frame_hold_every_run_in_full(tmp_path):
    ablation = ablation_of({"old": OLD, "new": NEW})
    ablation.to_csv(tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    frame = ablation.to_frame()
    assert [float(row["best"]) for row in rows] == [*OLD, *NEW] == frame["best"].tolist()
    assert list(rows[0]) == list(frame)
    assert ablation.to_frame(summary=True)["verdict"].tolist() == ["baseline", "better"]


@given(st.text(st.sampled_from("a =+@-'\",|\\&%$#_{}[]~^<>*`\n\r\t"), min_size=1))
def test_names_stay_text(name):
    ablation = ablation_of({name: [1.0], "b": [1.0]}, problem=name)

    row = next(csv.DictReader(io.StringIO(ablation.to_csv(), newline="")))
    assert row["variant"][0] not in "=+-@\t\r"
    assert row["variant"].removeprefix("'") == re.sub(r"\s", " ", name)

    markdown = re.sub(r"\\.", "", ablation.to_markdown())
    assert [line.count("|") for line in markdown.splitlines()[:5]] == [11, 11, 11, 11, 0]
    assert not set(markdown) & set("<>*_`[$~")

    latex = re.sub(r"\\text\w+\{\}|\\[\\&%$#_{}]|\{[][*]\}|\$[\d.]+\$", "", ablation.to_latex())
    for line in latex.splitlines()[4:6]:
        assert line.count("&") == 9
        assert not set(line) & set("\\%$#_{}[~^<>|")


def test_latex_sets_numbers_and_greek_as_mathematics():
    latex = ablation_of({"δ=0.5": [-1e-7, -4e-7]}).to_latex()
    assert r"$\delta$=0.5 & $-2.50\times 10^{-7}$" in latex


def test_the_table_shows_the_p_that_the_verdict_uses():
    ablation = ablation_of({"old": OLD[:6], "new": NEW[:6], "far": OLD[:6] + 1})
    row = ablation.summary[1]
    assert (row.p_value, row.p_holm) == (1 / 32, 1 / 16)
    assert re.search(r"new .* 0\.062 +unclear", str(ablation))
    assert "takes at least 7 runs" in " ".join(str(ablation).split())
    enough = ablation_of({"old": OLD[:7], "new": NEW[:7], "far": OLD[:7] + 1})
    assert (enough.summary[1].verdict, "takes at" in enough.to_markdown()) == ("better", False)


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'old'"):
        ablation_of({"old": OLD}).select("p", "olt")
