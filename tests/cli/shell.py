"""Run the `ecp` command in this process, in a scratch folder."""

from pathlib import Path
from typing import NamedTuple

import pytest

from ecp.cli.main import main

LAB = """\
budget = 6
direction = "minimize"
seed = 3
[space]
r = { low = 0.5, high = 1e5, log = true }
stages = { low = 1, high = 4, integer = true }
kind = { choices = ["a", "café"] }
"""


class Reply(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(name="ecp")
def shell(tmp_path, monkeypatch, capsys):
    """`ecp("status study.toml")`, where study.toml starts as `LAB`."""
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(LAB, encoding="utf-8")

    def run(line, *more):
        try:
            code = main([*line.split(), *more])
        except SystemExit as exit:
            code = exit.code
        return Reply(code, *capsys.readouterr())

    return run
