"""Wherever a run with a `Fidelity` is shown, cost is counted, and no coarse value is a result."""

import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

import ecp
from ecp import plots
from ecp.problems import Problem
from ecp.report import render

DESIGN = {"a": (0, 1), "b": (0, 1)}
SPACE = {"cells": ecp.Fidelity([20, 80, 320], cost=[1, 2, 4]), **DESIGN}
FLATTERY = 1000
POINTS = [dict(zip("ab", row, strict=True)) for row in np.random.default_rng(0).random((16, 2))]


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    plt.close("all")


def bowl(x):
    return 1 + (x["a"] - 0.3) ** 2 + (x["b"] - 0.6) ** 2 / 4 - FLATTERY * (x["cells"] < 320)


def study(count=16, fun=bowl, levels=(20, 320), **settings):
    """Each design at each level in turn."""
    opt = ecp.Optimizer(SPACE, budget=40, direction="minimize", seed=0, **settings)
    for x in POINTS[:count]:
        for cells in levels:
            opt.enqueue(x | {"cells": cells})
            opt.tell(trial := opt.ask(), fun(trial.x))
    return opt


def rows(page):
    section = page.partition("<h2>Levels</h2>")[2].partition("<h2>")[0]
    return [re.findall("<td.*?>(.*?)</td>", row) for row in section.split("<tr>") if "<td" in row]


def test_a_result_prints_its_cost():
    text = repr(study(3).result())
    assert "3 at cells = 20, 0 at cells = 80, 3 at cells = 320 (full)" in text
    assert "cost  3.75, in full evaluations" in text
    assert "levels  not known" in repr(study(3, keep_history=False).result())


def test_coarse_results_alone_are_none():
    opt = study(levels=[20])
    opt.add({"a": 0, "b": 0, "cells": 20}, None)
    assert "No full trial has a value" in opt.result().message
    assert "-99" not in repr(opt.result()) + repr(ecp.explain(opt))
    assert "No full trial has a value.</p>" in render(opt)
    with pytest.raises(ValueError, match=r"too few full trials \(0,"):
        ecp.predict(opt, {"a": 0.5})
    with pytest.raises(ValueError, match="Evaluate a full trial first"):
        plots.parameters(opt)


def test_the_bar_counts_cost(capsys):
    result = ecp.minimize(bowl, SPACE, budget=5, strategies="auto", seed=0, progress=True)
    cost = sum({20: 0.25, 80: 0.5, 320: 1}[trial.x["cells"]] for trial in result.trials)
    assert result.nfev > 5
    assert f"{cost:.2f}/5.00" in capsys.readouterr().err.split("\r")[-1]


def test_answers_rest_on_the_full_trials_alone():
    mixed, plain = study(), ecp.Optimizer(DESIGN, budget=40, direction="minimize")
    for x in POINTS:
        plain.add(x, bowl(x | {"cells": 320}))
    assert ecp.explain(mixed).importance == ecp.explain(plain).importance
    assert set(ecp.explain(mixed).importance) == {"a", "b"}
    for x in {"a": 0.2}, {"a": 0.2, "b": 0.1}:
        for level in {}, {"cells": 320}:
            ours, theirs = ecp.predict(mixed, x | level), ecp.predict(plain, x)
            assert (ours.x, ours.value) == (theirs.x | {"cells": 320}, theirs.value)
    with pytest.raises(ValueError, match="for the full level, cells = 320"):
        ecp.predict(mixed, {"a": 0.2, "cells": 20})


def test_pictures_have_the_full_trials_at_their_cost():
    opt = study(4)
    ax = plots.convergence(opt)
    assert ax.lines[0].get_xdata().tolist() == [1.25, 2.5, 3.75, 5]
    assert ax.get_xlabel() == "cost, in full evaluations"
    panels = plots.parameters(opt)
    assert [panel.get_xlabel() for panel in panels] == ["a", "b"]
    for one in ax, *panels, plots.region(opt):
        assert min(np.min(line.get_ydata(), initial=0) for line in one.lines) == 0


def test_runs_that_spend_differently_share_an_axis():
    runs = [study(2, lambda x: 1.0), study(2, lambda x: 3.0, levels=[320])]
    spent, median = plots.convergence(runs).lines[0].get_data()
    assert spent.tolist() == [1, 1.25, 2, 2.5]
    np.testing.assert_equal(median, [np.nan, 2, 2, 2])


def test_the_report_compares_the_levels():
    def outputs(x):
        return {"f": bowl(x), "g": x["a"] if x["cells"] == 320 else -x["a"]}

    opt = study(6, outputs, objective="f", constraints={"g": ecp.AtMost(2)})
    for x in POINTS[:4]:
        opt.add(x | {"cells": 80}, outputs(x | {"cells": 80}))
    opt.add({"a": 0, "b": 0, "cells": 80}, None, reason="the mesh folded")
    page = render(opt)
    found = rows(page)
    assert [row[2:] for row in found[:3]] == [["6", "15.0%"], ["5", "25.0%"], ["6", "60.0%"]]
    assert found[3] == ["20", "6", "f", "100% of 15", "-1e+03"]
    assert found[4][:4] == ["20", "6", "g past its limit", "0% of 15"]
    assert found[5] == ["80", "4", "", "not known: it takes 5 designs", ""]
    assert "the mesh folded" in page.partition("<h2>Failures</h2>")[2].partition("<h2>")[0]
    table = dict(json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["columns"])
    assert table["status"][:2] == ["coarse", "complete"]


def test_one_design_at_two_levels_is_two_paths():
    def at(level):
        return lambda fun, space, budget, seed: fun({"a": 0, "b": 0, "cells": level})

    problem = Problem("bowl", bowl, SPACE, "minimize")
    runs = ecp.ablate(problem, {"coarse": at(20), "full": at(320)}, budget=1, runs=1).runs
    assert runs[0].path != runs[1].path


def test_an_ablation_counts_cost_and_only_full_values():
    def coarse_first(fun, space, budget, seed):
        for cells in [20] * 5 + [320] * budget:
            fun({"a": 0.3, "b": 0.6, "cells": cells})

    problem = Problem("bowl", bowl, SPACE, "minimize")
    ours, theirs = ecp.ablate(problem, {"auto": "auto", "x": coarse_first}, budget=6, runs=1).runs
    alone = ecp.minimize(bowl, SPACE, budget=6, strategies="auto", seed=ours.seed)
    assert (ours.best, ours.evaluations) == (alone.fun, 6)
    assert alone.nfev > 6
    assert (theirs.improvements, theirs.evaluations) == (((3, 1.0),), 6)
