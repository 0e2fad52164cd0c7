"""Follow docs/tutorial.md in an empty folder, and rewrite the output that it shows.

A block after `<!-- file: NAME -->` is saved under that name, a `diff` block edits study.toml, and
the lines of a `console` block that begin with `$` are run.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "tutorial.md"
BLOCK = re.compile(r"(?:<!-- file: (?P<file>\S+) -->\n)?```(?P<kind>\w+)\n(?P<text>.*?)```", re.S)
LONG_PROGRESS = re.compile(r"((?:^\[ *\d+/\d+\].*\n){5})(?:^\[ *\d+/\d+\].*\n)+", re.M)


def follow(page: str, folder: Path) -> str:
    """Do what the page says, and return it with the output that came."""

    def step(block: re.Match[str]) -> str:
        if block["file"]:
            (folder / block["file"]).write_text(block["text"], encoding="utf-8")
        elif block["kind"] == "diff":
            edit(folder / "study.toml", block["text"])
        elif block["kind"] == "console":
            commands = re.findall(r"^\$ (.*)", block["text"], re.M)
            return "```console\n" + "".join(f"$ {c}\n{run(c, folder)}" for c in commands) + "```"
        return block[0]

    return BLOCK.sub(step, page)


def edit(path: Path, diff: str) -> None:
    lines = path.read_text(encoding="utf-8").splitlines()
    for old, new in re.findall(r"^-(.*)\n\+(.*)", diff, re.M):
        lines[lines.index(old)] = new
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def run(command: str, folder: Path) -> str:
    """What a reader sees who types this, in the environment that runs this script."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode:
        raise RuntimeError(f"`{command}` exited with {done.returncode}:\n{done.stdout}")
    return LONG_PROGRESS.sub(r"\1...\n", done.stdout)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PAGE.write_text(follow(PAGE.read_text(encoding="utf-8"), Path(scratch)), encoding="utf-8")
