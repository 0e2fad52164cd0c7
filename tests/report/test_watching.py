"""An open page follows its study. The tests step the watcher, and wait for what must come."""

import contextlib
import shutil
import subprocess
import sys

import pytest

from ecp.cli.watch import Watcher
from tests.support import make

HOSTILE = "<b>no</b></script> mesh"

# Each trial waits for its file, which holds its result or else its error.
SIMULATOR = """
import pathlib, sys, time
gate = pathlib.Path(sys.argv[1], pathlib.Path.cwd().name.lstrip("0") or "0")
while not gate.exists():
    time.sleep(0.02)
print(text := gate.read_text())
sys.exit(0 if text.isdigit() else text)
"""


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("ecp.report.live.BEAT", 0.05)
    monkeypatch.setattr("ecp.report.live.SILENCE", 1e4)
    # A picture that is quick, and takes room.
    monkeypatch.setattr("ecp.report.pictures.draw_parameters", lambda *_: None)
    for module in ("convergence", "pictures"):
        monkeypatch.setattr(f"ecp.report.{module}.image", lambda *_: "<p style='height:20rem'></p>")


def shows(browser, text):
    browser.until(f"document.body.innerText.includes({text!r})")


def test_a_phone_follows_a_real_run_and_holds_still(browser, tmp_path):
    def finish(trial, text):
        (tmp_path / "draft").write_text(text)
        (tmp_path / "draft").rename(tmp_path / str(trial))
        assert any(f"trial {trial} " in line for line in run.stdout)

    study = tmp_path / "a #1.toml"
    (tmp_path / "sim.py").write_text(SIMULATOR)
    study.write_text(
        'direction = "minimize"\nbudget = 4\nstrategies = "random"\n[space]\nx = [0, 1]\n'
        f"[simulator]\ncommand = [{sys.executable!r}, '{{{{here}}}}/sim.py', '{{{{here}}}}']\n"
    )
    watcher = Watcher(study, study.with_suffix(".html"))
    with contextlib.ExitStack() as stack:
        stack.enter_context(watcher.page.beating())
        watcher.refresh()
        browser.open(watcher.page.path, 360)
        shows(browser, "Live.")
        command = [sys.executable, "-m", "ecp", "run", study]
        run = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(run.terminate)
        finish(0, "7")
        finish(1, "9")
        watcher.refresh()
        shows(browser, "2 of 4")
        browser.run("""
            const heading = document.querySelectorAll("#trials th")[2];
            heading.click();
            heading.click();
            document.querySelector("#trials tbody tr").click();
            document.getElementById("filter").focus();
            getSelection().selectAllChildren(document.querySelector("h1"));
            scrollTo(0, 1e5);
        """)
        reader = """[
            Math.round(document.getElementById("filter").getBoundingClientRect().top / 3),
            document.querySelector("#trials .open td").textContent,
            `${getSelection()}`,
        ]"""
        before, scrolled = browser.run(reader), browser.run("scrollY")
        finish(2, HOSTILE)
        finish(3, "8")
        assert run.wait() == 0
        watcher.refresh()
    shows(browser, "Not live.")  # the last news comes even if no pulse has announced it
    shows(browser, "4 trials: 3 complete, 1 failed.")
    assert browser.run(reader) == pytest.approx(before, abs=1)
    assert browser.run("scrollY") > scrolled
    ids = "[...document.querySelectorAll('#trials td:first-child')].map((td) => td.textContent)"
    assert browser.run(ids) == ["1", "3", "0", "2"]
    assert HOSTILE in browser.run("document.querySelector('.causes').textContent")
    assert not watcher.page.pulse.exists()


def test_a_design_stays_chosen_as_the_front_grows(browser, tmp_path):
    watcher = Watcher(tmp_path / "s.db", tmp_path / "s.html")
    with make(objective=["a", "b"], storage=tmp_path / "s.db") as opt, watcher.page.beating():
        for a in (5, 6):
            opt.add([a / 10, 0], {"a": a, "b": -a})
        watcher.refresh()
        browser.open(watcher.page.path)
        browser.run("const slider = document.getElementById('along'); slider.value = 1")
        browser.run("document.getElementById('along').dispatchEvent(new Event('input'))")
        for a in (1, 2):
            opt.add([a / 10, 0], {"a": a, "b": -a})
        watcher.refresh()
        shows(browser, "of 4 on the front")
    assert browser.run("document.getElementById('chosen').textContent").startswith("Trial 1: 4 of")


def test_a_page_is_live_only_while_it_hears_its_own_pulse(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("ecp.report.live.SILENCE", 1.0)
    watcher = Watcher(tmp_path / "s.db", tmp_path / "s.html")
    with watcher.page.beating():
        watcher.refresh()
        watcher.page.problem = HOSTILE
        browser.open(watcher.page.path)
        shows(browser, HOSTILE)
        shutil.copy(watcher.page.path, tmp_path / "copy.html")
        make(storage=tmp_path / "s.db").close()
        watcher.refresh()
        shows(browser, "Live.")
        browser.open(tmp_path / "copy.html")
        shows(browser, "Not live.")
        browser.open(watcher.page.path)
        shows(browser, "Live.")
    watcher.page.beat()  # as a watcher leaves it when it is killed
    browser.open(watcher.page.path)
    shows(browser, "Not live.")
