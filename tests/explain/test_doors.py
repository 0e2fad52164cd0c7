"""What is withheld, and where the answers are shown."""

import json
import pickle
import subprocess
import sys

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.cli.main import main
from ecp.report import render
from tests.report.pages import Page
from tests.support import SQUARE, bowl, finish, make

NAME = "<b>$x$</b>"
ANSWERS = ["improving", "on_bounds", "importance", "tolerances"]


def sloped(x):
    return {"cost": 3 + x["a"] ** 2 - x[NAME], "a": x["a"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("explain") / "study.db"
    goal = {"objective": "cost", "constraints": {"a": ecp.AtLeast(0.5)}}
    with make({"a": (-1, 1), NAME: (0, 1)}, "auto", storage=path, **goal) as opt:
        yield finish(opt, sloped), path


@pytest.mark.parametrize("first", ["import ecp.explain.local", "from ecp.explain import advise"])
def test_explain_is_the_function_whatever_is_imported(first):
    program = f"{first}; import ecp, ecp.explain.slices; assert callable(ecp.explain)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_every_form_of_a_run_gets_the_same_explanation(study):
    opt, path = study
    forms = [opt.result(), ecp.read_study(path), pickle.loads(pickle.dumps(opt.result()))]
    assert [ecp.explain(form) for form in forms] == [ecp.explain(opt)] * 3
    with pytest.raises(TypeError, match="Expected an Optimizer"):
        ecp.explain(str(path))


def test_the_shell_explains(study, capsys):
    opt, path = study
    assert main(["explain", str(path)]) == 0
    assert capsys.readouterr().out == f"{ecp.explain(opt)}\n"
    assert main(["explain", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["improving"], found["on_bounds"]) == (False, {NAME: "high"})
    assert found["binding"] == pytest.approx({"a": 1}, rel=0.01)
    assert main(["status", str(path)]) == 0
    assert (
        f"finding: The result is held back by the high bound of {NAME}" in capsys.readouterr().out
    )


def test_a_printed_result_gives_two_findings(study):
    text = " ".join(repr(study[0].result()).split())
    assert f"high bound of {NAME} (1)" in text
    assert text.endswith("The limit on a holds the result back.")


def test_a_notebook_and_the_report_keep_text_as_text(study):
    result = study[0].result()
    for html in (result._repr_html_(), ecp.explain(result)._repr_html_(), render(result)):
        page = Page(html)
        assert page.count("b") == 0
        assert f"high bound of {NAME} (1)" in "".join(page.texts)


def test_the_report_opens_on_the_answers_and_slices_each_parameter(study):
    page = Page(render(study[0]))
    order = ["Should I go on?", "Best design", "Convergence", "Slices through the best point"]
    assert [text for text in page.texts if text in order] == order
    assert {"A slice along a", f"A slice along {NAME}"} < {a.get("alt") for _, a in page.tags}


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, 'ecpv2, since none was chosen. strategies="auto"'),
        ({"strategies": "ecpv2"}, "ecpv2 candidates"),
        ({"strategies": list(ecp.PRESETS["ecp"])}, "ecp candidates"),
        ({"strategies": [ecp.LowerBound()]}, "LowerBound candidates"),
        ({"objective": "mass"}, "auto candidates"),
    ],
)
def test_a_printed_result_names_its_algorithm(options, name):
    result = ecp.Optimizer(SQUARE, budget=5, direction="minimize", **options).result()
    assert f"algorithm {name}" in " ".join(repr(result).split())


def test_a_result_prints_even_if_explaining_fails(study, monkeypatch):
    monkeypatch.setattr(sys.modules["ecp.emulator.surface"], "Regression", None)
    text = repr(study[0].result())
    assert ("lowest" in text, "findings" in text) == (True, False)


@pytest.mark.parametrize(
    ("options", "fun", "reason"),
    [
        ({"budget": 3}, bowl, "too few trials (3"),
        ({"keep_history": False}, bowl, "keep_history=False"),
        ({}, lambda x: None, "trials"),
    ],
)
def test_what_the_trials_cannot_support_is_withheld(options, fun, reason):
    found = ecp.explain(finish(make(**options), fun))
    for name in ANSWERS:
        assert getattr(found, name) is None
        assert reason in found.text[name]


def test_a_speck_of_trials_says_nothing_of_the_whole_space():
    opt = make()
    for x in 0.3 + 1e-3 * np.random.default_rng(0).standard_normal((40, 2)):
        opt.add(x, 1 + bowl(x))
    assert ecp.explain(opt).importance is None


def test_retracted_trials_count_for_nothing():
    opt = finish(make(strategies="random"), lambda x: 1 + bowl(x))
    before = ecp.explain(opt)
    opt.retract(opt.add([1, 1], -50))
    assert ecp.explain(opt) == before


@settings(max_examples=12)
@given(
    st.lists(st.floats(allow_infinity=False) | st.sampled_from([0, 1]), min_size=12, max_size=20),
    st.sampled_from([SQUARE, {"n": ecp.Integer(0, 30), "c": ecp.Choice([1, "b"])}]),
)
def test_any_values_get_sound_answers_or_none(values, space):
    opt = make(space, "random", len(values))
    for value in values:
        opt.tell(opt.ask(), value)
    found = ecp.explain(opt)
    json.dumps(attrs.asdict(found), allow_nan=False)
    assert found.importance is None or sum(found.importance.values()) == pytest.approx(1)
    for name, (low, high) in (found.tolerances or {}).items():
        assert low <= opt.best.x[name if name == "n" else int(name[1])] <= high
