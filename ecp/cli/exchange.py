"""`ecp export` and `ecp import`: trials to and from a spreadsheet."""

import argparse
import contextlib
import gc
import io
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecp.cli.cells import cell_writer
from ecp.cli.sheets.columns import NOTES, OUTSIDE, TIMES, Columns, write_data
from ecp.cli.show import parameters, timestamp
from ecp.cli.text import blaming, counted, flag, note
from ecp.errors import StorageError
from ecp.optimizer.feasibility import Feasibility
from ecp.optimizer.saved import SavedStudy
from ecp.result import space_of
from ecp.run.progress import open_bar
from ecp.space import Space, as_space
from ecp.space.named import NamedSpace
from ecp.tables.dialect import SETTINGS, Dialect
from ecp.tables.grid import listed
from ecp.tables.writing import write_csv
from ecp.trial import EVALUATED, Trial

if TYPE_CHECKING:
    from ecp.cli.sheets.merge import Correction

MOST_LISTED = 10  # rows that contradict their trials
ROWS_FOR_A_BAR = 10_000


def register(subparsers: Any) -> None:
    summary = "print every trial as CSV"
    parser = subparsers.add_parser("export", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file, or its database")
    parser.add_argument("--all", action="store_true", help="with reasons, info, versions and times")
    parser.add_argument("--front", action="store_true", help="only the front, or the best trial")
    parser.set_defaults(run=export)

    summary = "add results from a CSV file or a workbook: all of them, or none"
    parser = subparsers.add_parser("import", help=summary, description=summary)
    parser.add_argument("study", help="the study's .toml file")
    parser.add_argument("results", help="a table with a column for each parameter and each result")
    parser.add_argument("--value", default="value", metavar="COLUMN", help="the results' heading")
    parser.add_argument("--replace", action="store_true", help="take rows that correct a trial")
    parser.add_argument("--skip-outside", action="store_true", help="skip rows outside the space")
    doubts = parser.add_argument_group("where the file leaves it open")
    doubts.add_argument("--decimal", choices=SETTINGS["decimal"], help="the decimal mark")
    doubts.add_argument("--percent", choices=SETTINGS["percent"], help="whether 45%% is 45 or 0.45")
    doubts.add_argument("--hidden", choices=SETTINGS["hidden"], help="a workbook's hidden rows")
    doubts.add_argument("--sheet", metavar="NAME", help="the one to read of a workbook")
    doubts.add_argument("--encoding", metavar="NAME", help="such as cp1251 or gbk")
    parser.set_defaults(run=import_)


def export(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    study = look_at(arguments.study)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    write_csv(sys.stdout, _table(study, arguments.front, arguments.all))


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
    from ecp.cli.sheets.merge import Merger
    from ecp.cli.sheets.reading import read_sheet
    from ecp.cli.studyfile import read_study_file

    study, path, notes = read_study_file(arguments.study), Path(arguments.results), list[str]()
    try:
        rows, outside, marked, waiting, _ = read_sheet(
            path,
            NamedSpace(study.space, study.linear),
            study.goal,
            Dialect.of(vars(arguments), spell=flag, note=notes.append),
            value=arguments.value,
            skip_outside=arguments.skip_outside,
            watch=_watch,
        )
        if not rows:
            raise ValueError(
                f"{path} has no row with a result{' inside the space' * bool(outside or marked)}."
            )
        with study.optimizer() as optimizer, optimizer.transaction(), blaming(path):
            merger = Merger(optimizer, rows)
            new, corrections = merger.enter(_watch(rows, len(rows), "entering"))
            if corrections and not arguments.replace:
                raise ValueError(_refusal(corrections))
            successors = merger.replace(corrections) if corrections else []
    except (ValueError, StorageError) as error:
        raise ValueError(f"{error} Nothing was imported.") from None
    known = len(rows) - new - len(corrections)
    had = f" The study had {known:,} more already." * bool(known)
    left = f" Left for later: {counted(waiting, 'row')} with no result." * bool(waiting)
    print(f"Imported {counted(new, 'result')}.{had}{left}")
    for (_, old, difference), trial in zip(corrections, successors, strict=True):
        print(f"Trial {trial.id} replaces trial {old.id}: {difference}.")
    if outside:
        print(f"Skipped {counted(len(outside), 'row')} outside the space: {listed(outside)}")
    if marked:
        print(
            f"Skipped {counted(len(marked), 'row')} with the status {OUTSIDE}: {listed(marked)}. "
            "Their own study left them out. If they hold for this one, write complete instead."
        )
    if repeats := merger.repeats:
        notes.append(
            f"Rows {listed([*repeats])} repeat the points of trials {listed([*repeats.values()])}, "
            "and both results count. If the old ones were wrong, use `ecp retract`."
        )
    for sentence in notes:
        note(sentence)


def _refusal(corrections: list["Correction"]) -> str:
    lines = [
        f"row {row.number} contradicts trial {trial.id}: {difference}."
        for row, trial, difference in corrections[:MOST_LISTED]
    ]
    lines += [f"So do {len(corrections) - MOST_LISTED:,} more."] * (len(corrections) > MOST_LISTED)
    remedy = (
        "To take the new in place of the old, give --replace. For a repeat, clear the row's id."
    )
    return "\n".join([*lines, remedy])


def _table(study: SavedStudy, front: bool, everything: bool) -> Iterator[list[Any]]:
    result, dimensions = study.result, as_space(study.space).dimensions
    goal, trials = result.goal, result.trials
    if front:
        # A noisy front holds estimates, and a table is for what was measured.
        drawn = {trial.id: trial for trial in result.trials}
        trials = tuple(drawn[trial.id] for trial in result.front)
    columns = Columns(dimensions, goal)
    outputs = list(dict.fromkeys([*goal.names, *(name for t in trials for name in t.outputs)]))
    notes = ["violations"] * bool(goal.constraints) + list(NOTES) * everything
    spell = cell_writer(dimensions)
    headings = [*columns.parameters.values(), *map(columns.of_output, outputs)]
    times = TIMES if everything else {}
    yield ["id", "status", *columns.values, *headings, *map(columns.notes.get, notes), *times]
    for trial in trials:
        x, told, value = parameters(trial), trial.outputs, trial.value
        if everything and trial.status == "retracted":
            value = trial.former_value
        values = value if isinstance(value, tuple) else [value] * len(columns.values)
        fields = [getattr(trial, name) for name in notes]
        if "violations" in notes:
            fields[0] = fields[0] or None
        yield [
            *(trial.id, _status(trial, space_of(result)), *values[: len(columns.values)]),
            *(spell(name, x[name]) if name in x else None for name in dimensions),
            *(write_data(told[name]) if name in told else None for name in outputs),
            *(None if field is None or field == "" else write_data(field) for field in fields),
            *(timestamp(getattr(trial, name)) for name in times.values()),
        ]


def _status(trial: Trial[Any], space: Space[Any]) -> str:
    """A trial may be outside for a reason that no cell shows, such as a dropped parameter."""
    if trial.outside and trial.status in EVALUATED:
        with contextlib.suppress(TypeError, ValueError):
            Feasibility(space).check(space.check(trial.x), recorded=True)
            return OUTSIDE
    return trial.status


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
