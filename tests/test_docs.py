"""The code in the docs and the docstrings runs."""

import doctest
import importlib
import pkgutil
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import ecp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- (?:not run|file: \S+) -->\n)?```python\n(.*?)```", re.DOTALL)


def code_of(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return "\n".join(code for skipped, code in blocks if not skipped)


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links_of(page):
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    return [(page.parent / (path or page.name), anchor) for path, anchor in links]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def briefly(ablate):
    """More runs would only repeat the same code. examples/ablation.py is run in full."""
    return lambda *arguments, runs, **options: ablate(*arguments, runs=min(runs, 3), **options)


@pytest.mark.parametrize("page", [p for p in PAGES if code_of(p)], ids=lambda page: page.name)
def test_a_pages_code_runs(page, tmp_path, monkeypatch):
    """In this process, which has the libraries loaded, unless the page says that it is a script."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    (script := tmp_path / "page.py").write_text(code := code_of(page), encoding="utf-8")
    if "__main__" in code:
        run = subprocess.run([sys.executable, script], capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return
    plt.switch_backend("Agg")
    monkeypatch.setattr(ecp, "ablate", briefly(ecp.ablate))
    runpy.run_path(str(script), run_name="__main__")
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for path, anchor in links_of(page):
        assert path.exists()
        assert not anchor or anchor in anchors_of(path), f"{path.name} has no heading #{anchor}"


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links_of(ROOT / "README.md")}


def test_the_tutorial_shows_what_its_commands_give(tmp_path):
    """Digits vary with the machine, so this compares only what the prose relies on."""

    def answers(page):
        return [float(value) for value in re.findall(r"is spent.\nbest: (\S+)", page)]

    def findings(page):
        page = re.sub(r"\nfinding: .*", "", page)  # those of `status`, which depend on stray trials
        return re.findall(r"(?:low|high) bound of \w+|limit on \w+ holds", " ".join(page.split()))

    tutorial = runpy.run_path(str(ROOT / "scripts" / "tutorial.py"))
    shown = tutorial["PAGE"].read_text(encoding="utf-8")
    fresh = tutorial["follow"](shown, tmp_path)
    assert len(answers(shown)) == 3
    assert answers(fresh) == pytest.approx(answers(shown), rel=0.01)
    assert findings(fresh) == findings(shown) != []
    assert (tmp_path / "study.html").exists()
    assert len((tmp_path / "trials.csv").read_text(encoding="utf-8").splitlines()) == 1 + 70


def test_the_docstrings_examples_hold():
    names = [
        m.name for m in pkgutil.walk_packages(ecp.__path__, "ecp.") if "__main__" not in m.name
    ]
    modules = map(importlib.import_module, names)
    results = [doctest.testmod(m) for m in modules if b">>>" in Path(m.__file__).read_bytes()]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 0
