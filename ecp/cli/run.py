"""`ecp run`: run a study's simulator until the budget is spent."""

import argparse
import contextlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from ecp.cli import overview
from ecp.cli.live import Live
from ecp.cli.show import FRONT_ROWS, failure, findings, outdated_note
from ecp.cli.text import blaming, command_line
from ecp.costs import show_cost
from ecp.errors import StorageError
from ecp.optimizer.saved import SavedStudy, read_study
from ecp.outcome import NotStarted
from ecp.programs.versions import predating
from ecp.result import Result, costs_of
from ecp.run.loop import RESULT_NOTE, Loop
from ecp.run.plan import Plan
from ecp.run.starts import enqueue_new
from ecp.timing import timing_of
from ecp.trial import Trial


def register(subparsers: Any) -> None:
    summary = "run a study, or resume it"
    parser = subparsers.add_parser("run", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("--workers", type=int, metavar="N", help="in place of the file's number")
    parser.add_argument("--quiet", action="store_true", help="print no line for each trial")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ecp.cli.studyfile import read_study_file

    study = read_study_file(arguments.study)
    with blaming(study.path):
        command = study.command()
        command.check(study.space)
        plan = Plan(
            command,
            workers=study.workers if arguments.workers is None else arguments.workers,
            target=study.target,
            max_time=study.max_time,
            callback=None if arguments.quiet else lambda trial: live.report(trial),
            progress=False,
        ).serving(study.goal)
    with study.optimizer() as optimizer:
        enqueue_new(optimizer, study.x0)
        evaluated, costs = (result := optimizer.result()).nfev, costs_of(result)
        start = f"Resuming after {show_cost(costs.spent)} of" if evaluated else "Starting"
        unit = "full evaluations' worth of trials" if costs.has_levels else "trials"
        where = study.path.with_name(command.folder.name)
        print(f"{start} {optimizer.budget:,} {unit}, {plan.workers} at a time, in {where}")
        _note_outdated(optimizer.trials, command.version, study.path)
        live = Live(optimizer, plan)
        try:
            with contextlib.nullcontext() if arguments.quiet else live.ticking():
                result = Loop(plan, optimizer).run()
        except Exception as error:
            with contextlib.suppress(AttributeError, ValueError):
                error.__notes__.remove(RESULT_NOTE)  # advice for Python, not for the shell
            if isinstance(error, NotStarted):
                error.add_note("That used no budget. Once it is mended, the same command resumes.")
            raise
    if result.reason == "interrupted":
        print()  # after the terminal's ^C
    has_scrolled = result.nfev > evaluated and not arguments.quiet
    if has_scrolled:
        with contextlib.suppress(StorageError):  # the result is in hand, even if the file is not
            _sum_up(read_study(study.database))
    code = _conclude(result, study.path)
    if has_scrolled:
        _note_outdated(result.trials, command.version, study.path)
    return code


def _sum_up(saved: SavedStudy) -> None:
    """Once the run has let go of the file, the trials that it gave up show as interrupted."""
    result, timing = saved.result, attrs.evolve(timing_of(saved.result, saved.budget), end=None)
    lines = [overview.tally(result, timing), *overview.time_lines(timing)]
    print(*lines, *overview.failure_lines(result), sep="\n", flush=True)


def _note_outdated(trials: Sequence[Trial[Any]], version: str, path: Path) -> None:
    if outdated := predating(trials, version):
        print(outdated_note(outdated, path))
    sys.stdout.flush()


def _conclude(result: Result[Any], path: Path) -> int:
    pending = sum(trial.status == "pending" for trial in result.trials)
    found = findings(result, FRONT_ROWS)
    failed = result.reason == "failing" or (not found and result.nfev > 0 and not pending)
    if result.reason == "running":
        print(f"Nothing is left to ask. Pending in another run or from `ecp ask`: {pending}.")
    elif result.reason == "interrupted":
        print("The run was interrupted. The same command resumes it.")
    elif failed and (failures := [t for t in result.trials if t.status == "failed"]):
        print(
            f"{result.message}{failure(failures[-1]).removeprefix(failures[-1].reason)}",
            file=sys.stderr,
        )
        retry = command_line("retry", path)
        print(f"Once that is mended, `{retry}` queues the failed trials again.", file=sys.stderr)
    else:
        print(result.message.replace("noisy=True", "noisy = true"))
        if result.reason == "converged":
            print(f"To go on, raise patience in {path}, or drop it.")
    if found:
        print(found)
    return 130 if result.reason == "interrupted" else int(failed)
