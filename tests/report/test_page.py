import pytest

import ecp
from ecp.report import render
from tests.report.pages import Page
from tests.support import bowl, finish, make

HOSTILE = "<b>é</b></script><!--$x"


@pytest.fixture(scope="module")
def study():
    opt = make({HOSTILE: ecp.Choice([HOSTILE, None]), "t": (0, 1)}, "random", budget=250)
    for trial in opt.ask(249):
        if trial.id % 50:
            opt.tell(trial, trial.x["t"], info=HOSTILE)
        else:
            opt.fail(trial, HOSTILE)
    opt.ask()
    return opt


@pytest.fixture(scope="module")
def html(study):
    return render(study, title=HOSTILE)


def test_the_page_has_it_all_and_needs_nothing_else(study, html):
    page = Page(html)
    assert html.isascii()
    assert f"Trial {study.best.id}, with value {study.best.value!r}." in page.texts
    assert "0, 50, 100, 150, 200" in page.texts
    columns = dict(page.data["columns"])
    assert columns["value"] == [trial.value for trial in study.trials]
    assert columns["status"][-1] == "pending"
    links = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert {link[:5] for link in links} == {"data:"}
    assert "live.js" not in html


def test_text_stays_text(html):
    page = Page(html)
    assert (page.count("b"), page.count("script")) == (0, 2)
    assert page.texts.count(HOSTILE) >= 4  # the title twice, a parameter and a reason
    assert dict(page.data["columns"])["reason"][0] == HOSTILE


def test_a_browser_shows_a_page_of_trials_and_filters_them(html, browser, tmp_path):
    browser.show(html, tmp_path)
    shown = "[position.value, trials.tBodies[0].rows.length, document.querySelectorAll('b').length]"
    assert browser.run(shown) == ["1 to 100 of 250", 100, 0]
    assert browser.run(f"next.click(); next.click(); {shown}") == ["201 to 250 of 250", 50, 0]
    assert browser.run(f"filter.value = 'Failed'; filter.oninput(); {shown}")[0] == "1 to 5 of 5"


def test_a_study_without_values_says_so():
    for run in (make(), finish(make(budget=3), lambda x: None).result()):
        page = Page(render(run))
        assert ("No trial has a value." in page.texts, page.count("img")) == (True, 0)


def test_a_wide_space_is_cut_and_says_so(unpainted, monkeypatch):
    monkeypatch.setattr("ecp.report.pictures.panel", lambda _: None)  # 24 are slow to draw
    monkeypatch.setattr("ecp.report.pictures.draw_parameters", lambda *_: None)
    html = render(finish(make([(0, 1)] * 60, budget=3), bowl))
    assert "the first 24 that vary" in html
    assert "the first 50 of 60 parameters" in html
    assert ">x59</td>" in html  # the best point is whole
