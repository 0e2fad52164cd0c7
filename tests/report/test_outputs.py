"""The report of studies with outputs, and of studies that have changed."""

import math

import numpy as np
import pytest

import ecp
from ecp.fates import in_general
from ecp.report import render
from tests.plots.runs import LIMITED, beams, estimated, given, trade_off
from tests.report.pages import Page
from tests.support import make


def test_the_best_design_stands_beside_its_bounds_and_limits(words):
    opt = make({"t": (1, 5), "n": ecp.Integer(1, 3), "k": ecp.Choice(["a", "b"])}, **LIMITED)
    opt.add({"t": 2, "n": 1, "k": "a"}, {"mass": 1, "stress": [3, 11]})
    opt.add({"t": 5, "n": 2, "k": "b"}, {"mass": 2, "stress": [3, 9.5], "y": np.arange(9)})
    text = words(opt)
    assert "Trial 1, with value 2.0." in text
    assert "t 5 1 to 5 at the high bound n 2 1 to 3 k b a, b" in text
    assert "stress [3, 9.5] ≤ 10 met, 0.5 to spare y 9 entries, from 0 to 8" in text
    assert words(opt.result()) == text.replace(f" of {opt.budget}", "", 1)
    columns = dict(Page(render(opt)).data["columns"])
    assert (columns["status"], columns["breaks"]) == (
        ["infeasible", "complete"],
        ["stress by 1", ""],
    )


def test_with_nothing_feasible_the_page_shows_the_closest(words):
    text = words(beams((1, 15), (5, 11)))
    assert "Closest design No trial meets the constraints. Trial 1 comes nearest." in text
    assert "≤ 10 broken by 1 log <b>ok</b>" in text


def test_late_progress_gets_a_picture_and_a_sentence(words):
    text = words(given([1000, 9, 8, 8, 8, 8, 6, 4]))
    assert "From evaluation 4 to 8, the best value went from 8 to 4." in text
    assert "[The late progress]" in text
    assert "was reached at evaluation 2 of 8." in words(given([9, *[8] * 7]))


@pytest.mark.parametrize(
    ("last", "tolerance", "verdict", "height"),
    [
        (8 - 1e-7, None, "gained only 1e-07, which is slight.", 0),
        (7.9, 2, "gained only 0.1, which is within the tolerance of 2.", 0),
        (7.9, 0.001, "went from 8 to 7.9.", 0.9),
    ],
)
def test_a_late_gain_is_as_high_as_it_matters(last, tolerance, verdict, height, words, unpainted):
    assert verdict in words(given([30, 20, 10, 8, 8, 8, 8, last], tolerance=tolerance))
    share = (8 - last) / np.ptp(unpainted["The late progress"].get_ylim())
    assert share == pytest.approx(height, abs=0.05)


@pytest.mark.parametrize(("error", "text"), [(0.0314, "2.457 ± 0.031"), (math.inf, "± unknown")])
def test_noise_shows_the_estimate(words, error, text):
    assert words(estimated(2.456789, error)).count(text) == 2


def test_a_fit_is_set_against_its_data(words):
    run = given([{"y": [1, 3]}], objective=ecp.SumOfSquares("y", target=[1, 2]))
    assert "Fit of y [The fit against its data][The fit's residuals]" in words(run).replace(
        "] [", "]["
    )


def test_a_stored_study_with_a_function_for_its_objective_has_a_page(words, tmp_path):
    goal = LIMITED | {"objective": lambda outputs: 2 * outputs["mass"]}
    given([{"mass": 3, "stress": 4}], storage=tmp_path / "s.db", **goal).close()
    text = words(ecp.read_study(tmp_path / "s.db"))
    assert "with value 6.0" in text
    assert "stress 4 ≤ 10 met" in text


def test_the_page_says_which_trials_do_not_count_or_are_old(words, tmp_path):
    with make([(0, 10)], storage=tmp_path / "s.db") as opt:
        for x, version in [(1, "a"), (2, "a"), (3, "a"), (4, "b"), (9, "b"), (7, "b")]:
            opt.simulator_version = version
            opt.add([x], -x)
        opt.retract(5, "a typo")
    make([(0, 8)], storage=tmp_path / "s.db", revise=True).close()
    text = words(ecp.read_study(tmp_path / "s.db"))
    assert "The simulator has changed since trials 0 to 2" in text
    assert "Outside the present space or limits, and in the table only: trial 4." in text
    assert "Retracted, and in the table only: trial 5." in text
    assert "Trial 3, with value -4.0." in text


CAUSES = [
    [f"sim exited with code 3 (in /a b/{k})\n  step {k}\n  thin mesh: {k}e-3" for k in (1, 25)],
    ["sim exited with code 139 (in /a/7)\n  thin mesh: 0.1"],
    ["sim exited with code 3 (in /a/8)\n  no licence"],
    ["Output 's1' is nan at entry 3.", "Output 's1' is nan at entry 1,200."],
    ["Output 's2' is nan at entry 3."],
    ["OSError: no '/tmp/k3x/out.csv' at 0x7f3a", r"OSError: no 'C:\tmp\out.csv' at 0x11"],
    ["bad element_17", "bad element_204"],
    ["ValueError: t = -0.25", "ValueError: t = 17"],
    ["", " "],
]


def test_failures_are_grouped_by_cause(words):
    assert [len({*map(in_general, reasons)}) for reasons in CAUSES] == [1] * len(CAUSES)
    assert len({in_general(reasons[0]) for reasons in CAUSES}) == len(CAUSES)
    opt = make()
    for reason in ["timed out", *CAUSES[-2]]:
        opt.fail(opt.ask(), reason)
    assert (
        "2 ValueError: t = -0.25 (in trial 1; the others differ in their details) 1, 2 1 timed"
        in words(opt)
    )


def test_an_output_that_could_not_be_read_is_the_cause(words):
    opt = make(objective="mass")
    opt.tell(opt.ask(), {"mass": None}, info={"unread": "out.csv is empty"})
    assert "1 out.csv is empty 0" in words(opt)


# Finds each trial's mark in the picture itself, clicks there, and notes the design that shows.
CLICKS = """
  const view = document.querySelector(".view"), box = view.getBoundingClientRect();
  const svg = new DOMParser().parseFromString(
    atob(view.querySelector("img").src.split(",")[1]), "image/svg+xml");
  const scale = box.width / svg.documentElement.viewBox.baseVal.width;
  const dots = [...svg.querySelectorAll("g[clip-path] > use[style*=e69f00]")].map(
    (dot) => [dot.getAttribute("x"), dot.getAttribute("y")]);
  const lines = [...svg.querySelectorAll("#LineCollection_1 path")].map(
    (line) => line.getAttribute("d").match(/[0-9.]+/g));
  const seen = [...dots, ...lines].map(([x, y]) => {
    view.dispatchEvent(new MouseEvent(
      "click", { clientX: box.left + scale * x, clientY: box.top + scale * y }));
    const rows = [...document.querySelector("#front tbody").rows];
    const x0 = rows.find((row) => row.cells[0].textContent === "x0").cells[1].textContent;
    return `${document.getElementById("chosen").textContent.split(":")[0]} at ${x0}`;
  });
  seen.join("; ");
"""


@pytest.mark.parametrize("rest", [(), (1, 1, 1, 1)])
def test_a_point_of_the_front_leads_to_its_design(rest, unpainted, browser, tmp_path):
    run = trade_off([(a, b, *rest) for a, b in [(3, 9), (4, 1), (1, 2), (2, 7)]])
    clicked = "; ".join(f"Trial {k} at {run.trials[k].x[0]:.7g}" for k in (2, 3, 0))
    browser.show(render(run), tmp_path)
    assert browser.run(CLICKS) == clicked
