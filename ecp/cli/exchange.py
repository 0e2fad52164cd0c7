"""`ecp export` and `ecp import`: trials to and from a spreadsheet."""

import argparse
import contextlib
import csv
import gc
import io
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ecp.cli.cells import spellings
from ecp.cli.sheets.columns import NOTES, Columns, write_data
from ecp.cli.show import parameters
from ecp.cli.text import counted
from ecp.errors import StorageError
from ecp.optimizer.saved import SavedStudy
from ecp.run.progress import open_bar
from ecp.space import Choice, Ordinal, as_space
from ecp.space.named import NamedSpace
from ecp.spreadsheets import as_cell

ROWS_FOR_A_BAR = 10_000


def register(subparsers: Any) -> None:
    summary = "print every trial as CSV"
    parser = subparsers.add_parser("export", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file, or its database")
    parser.add_argument("--all", action="store_true", help="with reasons, info and versions")
    parser.add_argument("--front", action="store_true", help="only the front, or the best trial")
    parser.set_defaults(run=export)

    summary = "add results from a CSV file or a workbook: all of them, or none"
    parser = subparsers.add_parser("import", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("results", help="a table with a column for each parameter and each result")
    parser.add_argument("--value", default="value", metavar="COLUMN", help="the results' heading")
    parser.add_argument("--decimal", choices=["point", "comma"], help="if the file does not show")
    parser.add_argument("--sheet", metavar="NAME", help="if several of a workbook's sheets fit")
    parser.add_argument("--skip-outside", action="store_true", help="skip rows outside the space")
    parser.set_defaults(run=import_)


def export(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    study = look_at(arguments.study)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    # A spreadsheet that splits at semicolons or tabs must not find a formula after one.
    quoting = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in _table(study, arguments.front, arguments.all):
        splits = any(isinstance(cell, str) and set(cell) & set(";\t\r") for cell in row)
        (quoting if splits else writer).writerow(row)


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """Every row is kept to the end, so to look for garbage among them only takes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def import_(arguments: argparse.Namespace) -> None:
    from ecp.cli.sheets.merge import merge
    from ecp.cli.sheets.reading import read_sheet
    from ecp.cli.studyfile import read_study_file

    study = read_study_file(arguments.study)
    try:
        rows, skipped = read_sheet(
            Path(arguments.results),
            NamedSpace(study.space, study.linear),
            study.goal,
            value=arguments.value,
            mark={"point": ".", "comma": ","}.get(arguments.decimal),
            sheet=arguments.sheet,
            skip_outside=arguments.skip_outside,
            watch=_watch,
        )
        if not rows:
            inside = " inside the space" * bool(skipped)
            raise ValueError(f"{arguments.results} has no row with a result{inside}.")
        with study.optimizer() as optimizer, optimizer.transaction():
            new = merge(_watch(rows, len(rows), "entering"), optimizer)
    except (ValueError, StorageError) as error:
        raise ValueError(f"{error} Nothing was imported.") from None
    known = f" The study had {len(rows) - new:,} more already." * (new < len(rows))
    print(f"Imported {counted(new, 'result')}.{known}")
    if skipped:
        listed = ", ".join(map(str, skipped[:20])) + ", ..." * (len(skipped) > 20)
        print(f"Skipped {counted(len(skipped), 'row')} outside the space: {listed}")


def _table(study: SavedStudy, front: bool, everything: bool) -> Iterator[list[Any]]:
    result, dimensions = study.result, as_space(study.space).dimensions
    goal, trials = result.goal, result.trials
    if front:
        trials = result.front if result.best is None else (result.best,)
    columns = Columns(dimensions, goal)
    outputs = list(dict.fromkeys([*goal.names, *(name for t in trials for name in t.outputs)]))
    notes = ["violations"] * bool(goal.constraints) + list(NOTES) * everything
    choices = {
        name: kind for name, kind in dimensions.items() if isinstance(kind, Choice | Ordinal)
    }
    cells = {name: spellings(choice) for name, choice in choices.items()}

    def spell(name: str, value: Any) -> Any:
        if name in choices:
            with contextlib.suppress(ValueError):  # an option that a revision has dropped
                return cells[name][choices[name].index(value)]
        if isinstance(value, str):
            return as_cell(value)
        return value if type(value) in (int, float) else json.dumps(value)

    headings = [*columns.parameters.values(), *map(columns.of_output, outputs)]
    yield ["id", "status", *columns.values, *headings, *map(columns.notes.get, notes)]
    for trial in trials:
        x, told, value = parameters(trial), trial.outputs, trial.value
        if everything and trial.status == "retracted":
            value = trial.former_value
        values = value if isinstance(value, tuple) else [value] * len(columns.values)
        fields = [getattr(trial, name) for name in notes]
        if "violations" in notes:
            fields[0] = fields[0] or None
        yield [
            *(trial.id, trial.status, *values[: len(columns.values)]),
            *(spell(name, x[name]) if name in x else None for name in dimensions),
            *(write_data(told[name]) if name in told else None for name in outputs),
            *(None if field is None or field == "" else write_data(field) for field in fields),
        ]


def _watch(items: Iterable[Any], count: int, doing: str) -> Iterator[Any]:
    bar = open_bar(None if count >= ROWS_FOR_A_BAR else False, count, unit="row")
    if bar is None:
        yield from items
        return
    with bar:
        bar.set_description(doing)
        for item in items:
            yield item
            bar.update()
