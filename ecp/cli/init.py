"""`ecp init`: write a study to start from."""

import argparse
import itertools
import json
import sys
from pathlib import Path
from typing import Any

from ecp.cli.text import command_line

_STUDY = """\
# Run this study with `ecp run`. Its trials are kept beside it, so running it again resumes.

budget = 30             # how many evaluations in all; raise it to go on
direction = "minimize"  # or "maximize"
workers = 2             # how many run at once
seed = 0                # with one worker, the same seed gives the same points
# target = 0.01         # stop at a value this good
# tolerance = 0.001     # a smaller gain is not worth a trial
# patience = 20         # stop once so many trials in a row have gained no more than that
# max_time = 3600       # start no trial after this many seconds
# noisy = true          # the same point can give other values
# x0 = [{ x = 0, rate = 0.1, stages = 2 }]  # points to try first

# If the program gives several outputs, name the one to optimize, and put limits on others:
# objective = "cost"
# [constraints]
# gain = { at_least = 40 }

# After a change here, `ecp revise` keeps the trials. To start afresh, delete the .db file.
[space]
x = { low = -5, high = 5 }
rate = { low = 0.001, high = 1, log = true }
stages = { low = 1, high = 4, integer = true }
# kind = { choices = ["a", "b"] }
# size = { choices = [10, 22, 47], ordered = true }
# gap = { low = 0, high = 2, step = 0.1, when = { kind = ["b"] } }  # exists only for that kind

# A limit on a weighted sum of parameters, which every trial keeps to:
# [[linear]]
# weights = { x = 1, stages = 2 }
# at_most = 9

# Leave this table out to evaluate by hand, with `ecp ask` and `ecp tell`.
[simulator]
# The program and its arguments: put yours in place of this toy. It runs with no shell, in a new
# folder for each trial. {{name}} becomes a parameter's value, and {{here}} is this file's folder.
command = [
    PYTHON,
    "-c",
    "print(({{x}} - 1) ** 2 + abs({{rate}} - 0.1) + abs({{stages}} - 3))",
]
timeout = 60                    # seconds, after which the trial fails
# templates = ["input.txt"]     # files to fill in and put in the trial's folder

# The value is the last line that the program prints, unless you say otherwise:
# pattern = 'cost\\s*=\\s*(\\S+)'  # the last match of a regular expression
# key = "cost"                  # or an entry of a JSON object
# file = "result.txt"           # read this file in place of the output
# With an objective, the outputs are the program's last JSON object, or else:
# outputs = { cost = 'cost\\s*=\\s*(\\S+)', gain = { file = "ac.txt", column = 2 } }
"""


def register(subparsers: Any) -> None:
    summary = "write a commented study that runs as it is"
    parser = subparsers.add_parser("init", help=summary, description=summary)
    parser.add_argument("study", nargs="?", default="study.toml", help="default: study.toml")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    path = Path(arguments.study)
    if path.is_dir() or not path.suffix:
        path /= "study.toml"
    if path.exists():
        names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        free = command_line("init", next(name for name in names if not name.exists()))
        raise ValueError(f"{path} exists already. Give another name, as in `{free}`.")
    if path.suffix.lower() == ".db":
        raise ValueError(f"{path} is a database's name. Give the study one that ends in .toml.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(_STUDY.replace("PYTHON", json.dumps(sys.executable, ensure_ascii=False)))
    print(f"Wrote {path}. Try it with `{command_line('run', path)}`, and then edit it.")
    print(f"The toy's trials are kept in {path.with_suffix('.db')}: delete it to start afresh.")
