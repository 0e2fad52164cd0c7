"""The docs' examples for Xopt and Optimas. Too heavy for CI: run `scripts/check-workflows`."""

import re
import runpy
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "integrations.md"


@pytest.mark.parametrize("heading", ["Xopt", "Optimas"])
def test_the_example_spends_its_budget(heading, tmp_path, monkeypatch, capsys):
    pattern = rf"### {heading}\n.*?```python\n(.*?)```"
    (tmp_path / "page.py").write_text(re.search(pattern, PAGE.read_text("utf-8"), re.DOTALL)[1])
    monkeypatch.chdir(tmp_path)
    runpy.run_path("page.py", run_name="__main__")
    assert re.search(r"lowest .*evaluations  30\n", capsys.readouterr().out, re.DOTALL)
