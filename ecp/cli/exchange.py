"""`ecp export` and `ecp import`: trials to and from a spreadsheet."""

import argparse
import csv
import io
import math
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecp.cli.cells import RESERVED, column_name, spellings
from ecp.cli.show import parameters
from ecp.errors import StorageError
from ecp.optimizer import Optimizer
from ecp.space import Choice, as_space
from ecp.trial import Trial

if TYPE_CHECKING:
    from ecp.cli.sheet import Row


def register(subparsers: Any) -> None:
    summary = "print every trial as CSV"
    parser = subparsers.add_parser("export", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file, or its database")
    parser.set_defaults(run=export)

    summary = "add results from a CSV file: all of them, or none"
    parser = subparsers.add_parser("import", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("results", help="a CSV file with a column for the value and each parameter")
    parser.add_argument("--value", default="value", metavar="COLUMN", help="the results' heading")
    parser.add_argument("--decimal", choices=["point", "comma"], help="if the file does not show")
    parser.set_defaults(run=import_)


def export(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    study = look_at(arguments.study)
    dimensions = as_space(study.space).dimensions
    choices = {name: kind for name, kind in dimensions.items() if isinstance(kind, Choice)}
    cells = {name: spellings(choice) for name, choice in choices.items()}
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    # A spreadsheet that splits at semicolons or tabs must not find a formula after one.
    quoting = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)

    def write(row: list[Any]) -> None:
        splits = any(isinstance(cell, str) and set(cell) & set(";\t\r") for cell in row)
        (quoting if splits else writer).writerow(row)

    write([*RESERVED, *map(column_name, dimensions)])
    for trial in study.result.trials:
        x = parameters(trial)
        x |= {name: cells[name][choice.index(x[name])] for name, choice in choices.items()}
        write([trial.id, trial.status, trial.value, *x.values()])


def import_(arguments: argparse.Namespace) -> None:
    from ecp.cli.sheet import read_sheet
    from ecp.cli.studyfile import read_study_file

    study = read_study_file(arguments.study)
    mark = {"point": ".", "comma": ","}.get(arguments.decimal)
    try:
        rows = read_sheet(Path(arguments.results), study.space, arguments.value, mark)
        if not rows:
            raise ValueError(f"{arguments.results} has no row with a result.")
        with study.optimizer() as optimizer, optimizer.transaction():
            new = _enter(rows, optimizer)
    except (ValueError, StorageError) as error:
        raise ValueError(f"{error} Nothing was imported.") from None
    known = f" The study had {len(rows) - new:,} more already." * (new < len(rows))
    print(f"Imported {new:,} result{'s' * (new != 1)}.{known}")


def _enter(rows: "list[Row]", optimizer: Optimizer[dict[str, Any]]) -> int:
    """Enter each row that the study lacks, so that importing a file twice does no harm."""
    space, trials = optimizer.space, {trial.id: trial for trial in optimizer.trials}
    finished = [trial for trial in trials.values() if trial.status in ("complete", "failed")]
    known = Counter((space.key(trial.x), trial.value) for trial in finished)
    pending = {space.key(trial.x): trial for trial in optimizer.pending}
    new = 0
    for row in rows:
        x = space.check(row.x)
        value = row.value if row.value is not None and math.isfinite(row.value) else None
        if row.id in trials and _is_rounded(x, trial := trials[row.id]):
            x = trial.x
            value = trial.value if _close(value, trial.value) else value
        if known[space.key(x), value]:
            known[space.key(x), value] -= 1
            continue
        new += 1
        if asked := pending.pop(space.key(x), None):
            optimizer.tell(asked, row.value)
        else:
            optimizer.add(x, row.value)
    return new


def _is_rounded(x: dict[str, Any], trial: Trial[dict[str, Any]]) -> bool:
    """Whether a point is a trial's own, after a spreadsheet has dropped its last digits."""
    return all(_close(x[name], exact) for name, exact in trial.x.items())


def _close(a: Any, b: Any) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=1e-6)
    return type(a) is type(b) and bool(a == b)
