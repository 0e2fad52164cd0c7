"""`ecp ask` and `ecp tell`: for job scripts and lab work."""

import argparse
import json
import sys
from typing import Any

from ecp.checks import whole_number
from ecp.errors import BudgetExhausted
from ecp.programs.text import parse_number

NOTHING_LEFT = 3  # an exit status of its own, so that a script can tell it from a mistake


def register(subparsers: Any) -> None:
    summary = "print a trial to evaluate, as a line of JSON"
    parser = subparsers.add_parser("ask", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("-n", type=int, default=1, help="ask for up to this many")
    parser.set_defaults(run=ask)

    summary = "record what came of a trial"
    parser = subparsers.add_parser("tell", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("id", type=int, help="the id that `ecp ask` printed")
    outcome = parser.add_mutually_exclusive_group(required=True)
    outcome.add_argument("value", nargs="?", help="the value; nan makes it a failed trial")
    outcome.add_argument("--fail", nargs="?", const="", metavar="REASON", help="it gave no value")
    outcome.add_argument("--cancel", action="store_true", help="it was never evaluated")
    outcome.add_argument("--requeue", action="store_true", help="hand it out again")
    parser.add_argument("--info", metavar="JSON", help="data to keep with the result")
    parser.set_defaults(run=tell)


def ask(arguments: argparse.Namespace) -> int:
    from ecp.cli.studyfile import read_study_file

    count = whole_number(arguments.n, "-n")
    with read_study_file(arguments.study).optimizer() as optimizer:
        try:
            trials = optimizer.ask(count, detach=True)
        except BudgetExhausted:
            remedy = "Every possible point has been asked"
            if not optimizer.remaining:
                remedy = f"To go on, raise the budget above {optimizer.budget:,}"
            print(f"ecp: Nothing is left to ask. {remedy}.", file=sys.stderr)
            return NOTHING_LEFT
    for trial in trials:
        print(json.dumps({"id": trial.id, "x": trial.x}))
    return 0


def tell(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import read_study_file

    study, number = read_study_file(arguments.study), arguments.id
    value = None if arguments.value is None else _read_value(arguments.value)
    info = None if arguments.info is None else _read_info(arguments.info)
    if not study.database.exists():
        raise ValueError(f"No trial has been asked yet. Begin with `ecp ask {study.path}`.")
    with study.optimizer() as optimizer:
        try:
            if arguments.requeue:
                optimizer.requeue(number)
            elif arguments.cancel:
                optimizer.cancel(number)
            elif arguments.fail is not None:
                optimizer.fail(number, arguments.fail, info=info)
            else:
                optimizer.tell(number, value, info=info)
        except ValueError as error:
            # The first sentence is the cause. The rest is a remedy in Python's terms.
            cause = str(error).partition(". ")[0]
            raise ValueError(
                f"{cause}. `ecp status` lists the pending trials, and `ecp import` adds results."
            ) from None


def _read_value(text: str) -> float:
    value = parse_number(text)
    if value is None:
        raise ValueError(
            f"The value {text.strip()!r} is not a number. Write it like 1.5 or -1e-3, "
            "or use --fail if there is none."
        )
    return value


def _read_info(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError as error:
        raise ValueError(f"""--info must be JSON, such as '{{"job": 7}}' ({error}).""") from None
