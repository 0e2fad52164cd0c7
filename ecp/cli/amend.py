"""`ecp revise`, `ecp retract` and `ecp retry`: changes of mind."""

import argparse
import re
from typing import Any

import numpy as np

from ecp.cli.text import command_line, counted, remedied
from ecp.cli.words import read_ids, read_named
from ecp.optimizer import Optimizer
from ecp.programs.versions import list_ids
from ecp.strategies.shared.failures import SAME
from ecp.trial import Trial


def register(subparsers: Any) -> None:
    def add(name: str, run: Any, summary: str) -> Any:
        parser = subparsers.add_parser(name, help=summary, description=summary)
        parser.add_argument("study", help="the study's .toml file")
        parser.set_defaults(run=run)
        return parser

    parser = add("revise", revise, "adopt the file's space, and keep every trial")
    parser.add_argument(
        "values", nargs="*", metavar="NAME=VALUE", help="what an added parameter was so far"
    )
    parser.add_argument("--dry-run", action="store_true", help="only show what would change")
    parser.set_defaults(rest="values")

    parser = add("retract", retract, "take wrong results back, and free their budget")
    parser.add_argument("ids", nargs="+", metavar="ID", help="ids, or ranges such as 3-7")
    parser.add_argument("--reason", default="", help="why, for the record")
    parser.set_defaults(rest="ids")

    parser = add("retry", retry, "have failed trials run again, at no cost in budget")
    parser.add_argument("ids", nargs="*", metavar="ID", help="default: all that failed")


def revise(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import read_study_file
    from ecp.optimizer.saved import preview_revision

    study = read_study_file(arguments.study)
    values = read_named(arguments.values, "A value", study.space)
    if not study.has_begun:
        print("The study has not begun, so there is nothing to revise.")
        return
    try:
        revision = preview_revision(study.database, study.space, study.goal, values, study.linear)
    except ValueError as error:

        def for_the_shell(match: re.Match[str]) -> str:
            return f"`{command_line('revise', study.path, *arguments.values, f'{match[1]}=VALUE')}`"

        message, lacks = re.subn(r"revise=\{'(.*)': \.\.\.\}", for_the_shell, str(error))
        if lacks:
            message += (
                f"\nIf {study.path} is now another study than that of the trials in "
                f"{study.database}, start afresh: {study.fresh_start}."
            )
        raise ValueError(message) from None
    if not revision.changes:
        print("The study is as its file says, so there is nothing to revise.")
        return
    if not arguments.dry_run:
        study.optimizer(revise=values or True).close()
    print("Revising would change:" if arguments.dry_run else "Revised:")
    print("\n".join(f"  {change}" for change in revision.changes))
    if revision.leaving:
        print(f"Outside the study, kept but never the best: trials {list_ids(revision.leaving)}")
    if revision.returning:
        print(f"Inside again: trials {list_ids(revision.returning)}")


def retract(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import read_study_file

    with read_study_file(arguments.study).reopen() as optimizer:
        ids = read_ids(arguments.ids, len(optimizer.trials))
        with remedied("`ecp tell` with --cancel withdraws a pending trial."):
            trials = optimizer.retract(ids, arguments.reason)
        left = optimizer.remaining
    print(f"Retracted {counted(len(trials), 'trial')}. The budget has {left:,} left.")


def retry(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import read_study_file

    study = read_study_file(arguments.study)
    with study.reopen() as optimizer, optimizer.transaction():
        trials = optimizer.trials
        failed = [trial.id for trial in trials if trial.status == "failed"]
        ids = read_ids(arguments.ids, len(trials)) if arguments.ids else _worth_retrying(optimizer)
        with remedied("`ecp retract` takes a result back, and frees its budget."):
            again = optimizer.retry(ids)
    if not arguments.ids and (passed := sorted({*failed} - {*ids})):
        print(f"Left out, as outside the study or tried again already: trials {list_ids(passed)}")
    if not again:
        print(f"No {'other ' * bool(failed)}trial has failed, so there is nothing to retry.")
        return
    following = command_line("run" if study.simulator else "ask", study.path)
    print(f"Queued {counted(len(again), 'point')} again, at no cost. Go on with `{following}`.")


def _worth_retrying(optimizer: Optimizer[Any]) -> list[int]:
    """The failures inside the study, but for those that the search's own `Retry` has repeated."""
    space, trials = optimizer.space, [trial for trial in optimizer.trials if not trial.outside]
    repeats = [t for t in trials if t.source == "Retry" and t.status != "cancelled"]
    places = [(t.id, space.fidelities.level(t.x), space.encode(t.x)) for t in repeats]

    def is_repeated(trial: Trial[Any]) -> bool:
        own, point = space.fidelities.level(trial.x), space.encode(trial.x)
        later = (place for n, level, place in places if n > trial.id and level == own)
        return any(np.abs(place - point).max() < SAME for place in later)

    return [trial.id for trial in trials if trial.status == "failed" and not is_repeated(trial)]
