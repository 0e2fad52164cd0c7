"""The sheet for a lab: the pending trials, with room for their results."""

import io
import os
from pathlib import Path
from typing import Any

from ecp.cli.cells import cell_writer
from ecp.cli.sheets.columns import Columns
from ecp.cli.sheets.merge import Correction, Merger
from ecp.cli.sheets.points import Point
from ecp.cli.sheets.reading import read_sheet
from ecp.cli.studyfile import StudyFile
from ecp.cli.text import command_line, flag
from ecp.errors import require
from ecp.optimizer import Optimizer
from ecp.space.named import NamedSpace
from ecp.tables.dialect import Dialect
from ecp.tables.writing import write_csv, write_workbook


def check_name(path: Path) -> None:
    """Refuse a sheet that cannot be written, before anything is asked."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise ValueError(f"--sheet must name a .xlsx or a .csv file, not {path}.")
    if not path.parent.is_dir():
        raise ValueError(f"There is no folder {path.parent} for the sheet. Make it first.")
    if path.suffix.lower() == ".xlsx":
        require("openpyxl", extra="workbooks")


def check_imported(path: Path, study: StudyFile, optimizer: Optimizer[Point]) -> None:
    """Refuse to write over a file, unless the study surely has every result in it."""
    if not path.exists() or not path.stat().st_size:
        return
    remedy = f"Import it with `{command_line('import', study.path, path)}`, or name another file."
    try:
        named = NamedSpace(study.space, study.linear)
        sheet = read_sheet(path, named, study.goal, Dialect(hidden="read", spell=flag))
        lacking = next(Merger(optimizer, sheet.rows).lacking(sheet.rows), None)
    except ValueError as error:
        raise ValueError(
            f"{path} may hold results that have not been imported, so it is not written over. "
            f"Name another file. It cannot be read as it is: {error}"
        ) from None
    if lacking is not None:
        number = (lacking.row if isinstance(lacking, Correction) else lacking).number
        raise ValueError(
            f"{path} has a result in row {number} that has not been imported. {remedy}"
        )
    if sheet.others:
        raise ValueError(f"{path} has a sheet {sheet.others[0]!r} too. Name another file.")


def write_blank(path: Path, study: StudyFile, optimizer: Optimizer[Point]) -> int:
    """Write the pending trials, and count them. With none, nothing is written."""
    pending = [trial for trial in optimizer.trials if trial.status == "pending"]
    if not pending:
        return 0
    is_workbook = path.suffix.lower() == ".xlsx"
    columns, cell = Columns(study.space, study.goal), cell_writer(study.space, typed=is_workbook)
    results = list(map(columns.of_output, study.goal.names)) or ["value"]
    rows: list[list[Any]] = [["id", *columns.parameters.values(), *results]]
    for trial in pending:
        x = trial.x
        settings = [cell(name, x[name]) if name in x else None for name in study.space]
        rows.append([trial.id, *settings, *[None] * len(results)])
    if is_workbook:
        write_workbook(binary := io.BytesIO(), "trials", rows)
        data = binary.getvalue()
    else:
        write_csv(text := io.StringIO(), rows)
        # Excel takes a file for UTF-8 only by its mark, which would puzzle some other readers.
        data = text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return len(pending)
