"""`ecp ask` and `ecp tell`: for job scripts and lab work."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecp.checks import whole_number
from ecp.cli.sheets.points import Point
from ecp.cli.text import blaming, command_line, counted, remedied
from ecp.cli.words import read_json, read_named, read_result
from ecp.errors import BudgetExhausted
from ecp.goal import Goal, read_outputs
from ecp.optimizer import Optimizer
from ecp.optimizer.convergence import CONVERGED
from ecp.run.starts import enqueue_new
from ecp.trial import Trial

if TYPE_CHECKING:
    from ecp.cli.studyfile import StudyFile

NOTHING_LEFT = 3  # an exit status of its own, so that a script can tell it from a mistake


def register(subparsers: Any) -> None:
    summary = "print a trial to evaluate, as a line of JSON"
    parser = subparsers.add_parser("ask", help=summary, description=summary)
    # --fixed may have taken it, with the other words that follow.
    parser.add_argument("study", help="the study's .toml file").required = False
    parser.add_argument("-n", type=int, default=1, help="ask for up to this many")
    parser.add_argument("--sheet", type=Path, metavar="FILE", help="a .xlsx or .csv to fill in")
    parser.add_argument(
        "--fixed",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="values that the search does not choose, such as today's humidity or a level",
    )
    parser.set_defaults(run=ask, refuse=parser.error)

    summary = "record what came of a trial"
    parser = subparsers.add_parser("tell", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("id", type=int, help="the id that `ecp ask` printed")
    outcome = parser.add_mutually_exclusive_group()
    parser.add_argument(
        "value",
        nargs="*",
        default=[],
        help="the value, or the outputs as JSON or NAME=VALUE; nan fails it, and - reads stdin",
    )
    outcome.add_argument("--fail", nargs="?", const="", metavar="REASON", help="it gave no value")
    outcome.add_argument("--cancel", action="store_true", help="it was never evaluated")
    outcome.add_argument("--requeue", action="store_true", help="hand it out again")
    parser.add_argument("--info", metavar="JSON", help="data to keep with the result")
    parser.add_argument("--x", metavar="JSON", help="the parameters that were really run")
    parser.set_defaults(run=tell, rest="value", refuse=parser.error)


def ask(arguments: argparse.Namespace) -> int:
    from ecp.cli.sheets.blank import check_name
    from ecp.cli.studyfile import read_study_file

    sheet = arguments.sheet
    count = whole_number(arguments.n, "-n", least=0 if sheet else 1)
    study = read_study_file(arguments.study or _take_study(arguments))
    fixed = read_named(arguments.fixed, "--fixed", study.space) or None
    if sheet:
        check_name(sheet)
    try:
        if fixed and not study.has_begun:  # or a refusal would leave a database behind
            _new_trials(study.optimizer(stored=False), min(count, 1), fixed)
        trials, written = _hand_out(study, study.x0, count, fixed, sheet)
    except BudgetExhausted as refusal:
        print(f"ecp: {refusal}", file=sys.stderr)
        trials, written = _hand_out(study, [], 0, None, sheet) if sheet and not fixed else ([], 0)
    for trial in trials:
        print(json.dumps({"id": trial.id, "x": trial.x}))
    if written:
        next_step = f"Fill it in, and run `{command_line('import', study.path, sheet)}`."
        print(f"{sheet} has {counted(written, 'pending trial')}. {next_step}", file=sys.stderr)
    elif not count:
        print("ecp: No trial is pending, so no sheet was written.", file=sys.stderr)
    return 0 if trials or written else NOTHING_LEFT


def _take_study(arguments: argparse.Namespace) -> str:
    """Remove the study from the words of --fixed. A folder's name may have = in it too."""
    words: list[str] = arguments.fixed
    named = [word for word in words if "=" not in word and not word.lstrip().startswith("{")]
    if not (found := named or [word for word in words if os.path.isfile(word)]):
        arguments.refuse("the following arguments are required: study")
    words.remove(found[-1])
    return found[-1]


def _hand_out(
    study: "StudyFile", starts: list[Point], count: int, fixed: Point | None, sheet: Path | None
) -> tuple[list[Trial[Any]], int]:
    """The new trials, and how many the sheet has. If any step is refused, nothing has changed."""
    from ecp.cli.sheets.blank import check_imported, write_blank

    with study.optimizer() as optimizer, optimizer.transaction():
        if sheet:
            check_imported(sheet, study, optimizer)
        enqueue_new(optimizer, starts)
        trials = _new_trials(optimizer, count, fixed)
        return trials, write_blank(sheet, study, optimizer) if sheet else 0


def _new_trials(optimizer: Optimizer[Any], count: int, fixed: Point | None) -> list[Trial[Any]]:
    """A refusal is in the shell's words."""
    try:
        return optimizer.ask(count, detach=True, fixed=fixed)
    except BudgetExhausted as refusal:
        more = f"raise the budget above {optimizer.budget:,}"
        if str(refusal) == CONVERGED:
            reason = f"Nothing is left to ask. {CONVERGED}"
        elif not optimizer.remaining:
            reason = f"Nothing is left to ask. To go on, {more}."
        elif optimizer.done:
            reason = "Nothing is left to ask. Every possible point has been asked."
        else:  # but not with these values
            reason = str(refusal).replace("call extend(n) for more", more)
        raise BudgetExhausted(reason) from None


def tell(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import read_study_file

    instead = arguments.fail is not None or arguments.cancel or arguments.requeue
    if instead and arguments.value:
        arguments.refuse("a value is not allowed with --fail, --cancel or --requeue")
    if not (instead or arguments.value):
        arguments.refuse("a value, or one of --fail, --cancel and --requeue, is required")
    study, number = read_study_file(arguments.study), arguments.id
    told = read_result(arguments.value, study.goal) if arguments.value else None
    info = None if arguments.info is None else read_json(arguments.info, "--info", '{"job": 7}')
    x = None if arguments.x is None else read_named([arguments.x], "--x", study.space)
    if x is not None and told is None:
        raise ValueError("--x goes with a result. If there was none, give nan.")
    with study.reopen() as optimizer, optimizer.transaction():
        if isinstance(told, dict):
            _check_outputs(told, study.goal)
        if x is not None:
            with blaming("--x"):
                asked = next((t.x for t in optimizer.trials if t.id == number), None)
                if asked is not None:
                    # A blank study refuses the same points, and its remedy is the one that fits.
                    study.optimizer(stored=False).add(asked | x, None)
        with remedied(
            "`ecp status` lists the pending trials. See also `ecp retract` and `import`."
        ):
            if arguments.requeue:
                optimizer.requeue(number)
            elif arguments.cancel:
                optimizer.cancel(number)
            elif arguments.fail is not None:
                optimizer.fail(number, arguments.fail, info=info)
            elif (trial := optimizer.tell(number, told, info=info, x=x)).outputs and trial.reason:
                print(f"ecp: Trial {number} has failed. {trial.reason}", file=sys.stderr)


def _check_outputs(told: dict[str, Any], goal: Goal) -> None:
    """Refuse a slip of the keyboard. Nothing is lost, since the result can be typed again."""
    outputs = read_outputs(told)
    for name in goal.names:
        if name not in outputs:
            raise ValueError(
                f"The result lacks {name!r}, and has {', '.join(list(outputs)[:20]) or 'nothing'}. "
                f"Add it, as {name}=nan if the evaluation did not give it."
            )
        if isinstance(outputs[name], str):
            raise ValueError(
                f"Output {name!r} is {outputs[name][:80]!r}, which is not a number. "
                "Write it like 1.5, or like [1.5,2] for an array."
            )
