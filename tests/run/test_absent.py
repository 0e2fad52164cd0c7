"""Placeholders for parameters that a point lacks."""

import json
import sys
from pathlib import Path

import pytest

import ecp

SPACE = {"on": ecp.Choice([False, True]), "g": ecp.Ordinal([0.5], when={"on": True})}
ECHO = [sys.executable, "-c", "import sys, json; print(json.dumps(sys.argv[1:])); print(1)"]


def command(folder, words=(), template=""):
    (folder / "in.txt").write_bytes(template.encode())
    return ecp.Command([*ECHO, *words], templates=["in.txt"], base=folder)


def test_an_absent_setting_is_left_out_or_has_its_fallback(tmp_path):
    words = ["{{g}}", "--g", "{{g}}", "--g={{g}}", "g={{g}}", "-h", "{{g:.2f|none}}"]
    template = "on {{on}}\r\ng {{g}} {{g}}\r\n{{on}} {{ g | 0 }} {{title|upper}}"
    result = ecp.minimize(command(tmp_path, words, template), SPACE, budget=2, seed=0)
    seen = {}
    for trial in result.trials:
        folder = Path(trial.info["folder"])
        arguments = json.loads((folder / "stdout.txt").read_text().splitlines()[0])
        seen[trial.x["on"]] = arguments, (folder / "in.txt").read_bytes().decode()
    assert seen[False] == (["", "-h", "none"], "on false\r\nfalse 0 {{title|upper}}")
    assert seen[True] == (
        ["0.5", "--g", "0.5", "--g=0.5", "g=0.5", "-h", "0.50"],
        "on true\r\ng 0.5 0.5\r\ntrue 0.5 {{title|upper}}",
    )


@pytest.mark.parametrize(
    ("words", "template"), [(["{{on}},{{g}}"], ""), (["run {{g}}"], ""), ([], "{{on}} {{g}}")]
)
def test_what_cannot_be_left_out_is_refused_at_once(tmp_path, words, template):
    with pytest.raises(ValueError, match=r"cannot be left out.*\{\{g\|0\}\}"):
        ecp.minimize(command(tmp_path, words, template), SPACE, budget=2)
    assert not (tmp_path / "trials").exists()


def test_a_direct_call_takes_the_fallback(tmp_path):
    assert command(tmp_path, template="{{g|7}}")({"on": False}) == 1
    assert (tmp_path / "trials/call/in.txt").read_text() == "7"
