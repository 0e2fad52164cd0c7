"""`ecp run`: run a study's simulator until the budget is spent."""

import argparse
import contextlib
import sys
from typing import Any

from ecp.cli.show import as_text
from ecp.optimizer import Optimizer
from ecp.programs.command import Command
from ecp.result import Result
from ecp.run.loop import RESULT_NOTE, Loop
from ecp.run.plan import Plan
from ecp.trial import Trial


def register(subparsers: Any) -> None:
    summary = "run a study, or resume it"
    parser = subparsers.add_parser("run", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("--workers", type=int, metavar="N", help="in place of the file's number")
    parser.add_argument("--quiet", action="store_true", help="print no line for each trial")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ecp.cli.studyfile import blaming, read_study_file

    study = read_study_file(arguments.study)
    if study.simulator is None:
        raise ValueError(
            f"{study.path} has no [simulator] to run. Add one, as `ecp init` shows, or evaluate "
            "by hand with `ecp ask` and `ecp tell`."
        )
    with blaming(study.path):
        folder = f"{study.path.stem}-trials"
        command = Command(**study.simulator, base=study.path.parent, folder=folder)
        command.check(study.space)
    plan = Plan(
        command,
        workers=study.workers if arguments.workers is None else arguments.workers,
        target=study.target,
        max_time=study.max_time,
        callback=None if arguments.quiet else lambda trial: _report(trial, optimizer),
        progress=False,
    )
    with study.optimizer() as optimizer:
        evaluated = optimizer.result().nfev
        start = f"Resuming after {evaluated:,} of" if evaluated else "Starting"
        where = study.path.with_name(folder)
        print(
            f"{start} {optimizer.budget:,} trials, {plan.workers} at a time, in {where}", flush=True
        )
        try:
            result = Loop(plan, optimizer).run()
        except Exception as error:
            with contextlib.suppress(AttributeError, ValueError):
                error.__notes__.remove(RESULT_NOTE)  # advice for Python, not for the shell
            raise
    return _conclude(result)


def _report(trial: Trial[Any], optimizer: Optimizer[Any]) -> None:
    budget, result = optimizer.budget, optimizer.result()
    best = result.best
    line = f"[{result.nfev:>{len(str(budget))}}/{budget}] trial {trial.id:<4}"
    if trial.value is None or best is None:
        line += f" failed: {trial.reason.splitlines()[0]}"
    else:
        line += f" {trial.value:<13.6g} best {best.value:.6g}{'  (new)' * (best.id == trial.id)}"
    print(line, flush=True)


def _conclude(result: Result[Any]) -> int:
    pending = sum(trial.status == "pending" for trial in result.trials)
    failed = result.reason == "failing" or (result.best is None and result.nfev > 0 and not pending)
    if result.reason == "running":
        print(f"Nothing is left to ask. Pending in another run or from `ecp ask`: {pending}.")
    elif result.reason == "interrupted":
        print("\nThe run was interrupted. The same command resumes it.")
    else:
        print(result.message, file=sys.stderr if failed else sys.stdout)
    if result.best is not None:
        print(as_text(result.best))
    return 130 if result.reason == "interrupted" else int(failed)
