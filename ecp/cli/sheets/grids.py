"""A CSV file or a workbook as rows of text, in each of the ways that it might be read."""

import csv
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ecp.cli.cells import unambiguous
from ecp.cli.text import read_text
from ecp.errors import require, suggest

MAX_MEGABYTES = 50
MAX_UNPACKED_MEGABYTES = 500

_DELIMITERS = ",;\t|"

Rows = Iterator[tuple[int, list[str]]]
"""The cells of each row, with its number as a spreadsheet shows it."""


class Grid(NamedTuple):
    """One sheet of a workbook, or a CSV file split at one delimiter.

    Attributes:
        size: About how many rows there are.
    """

    rows: Callable[[], Rows]
    size: int
    delimiter: str = ""
    sheet: str = ""


def read_grids(path: Path, sheet: str | None) -> list[Grid]:
    if path.is_file() and path.stat().st_size <= MAX_MEGABYTES * 10**6 and _is_workbook(path):
        return _sheets(path, sheet)
    text = read_text(path, MAX_MEGABYTES)
    if sheet is not None:
        raise ValueError(f"{path} is text, and has no sheets. Leave --sheet out.")
    if re.search("[\udc80-\udcff]", text):
        # A guess, but a checked one: a parameter's text must match a name in the study.
        text = text.encode(errors="surrogateescape").decode("cp1252", "replace")
    csv.field_size_limit(MAX_MEGABYTES * 10**6)  # a cell may hold a long array
    size = text.count("\n")
    return [Grid(functools.partial(_csv_rows, text, mark), size, mark) for mark in _DELIMITERS]


def _csv_rows(text: str, delimiter: str) -> Rows:
    """A quote left open would swallow the rows below it, so an end mark shows whether one is."""
    reader = csv.reader(io.StringIO(f"{text}\n\0"), delimiter=delimiter, skipinitialspace=True)
    for number in itertools.count(1):
        try:
            cells = next(reader)
            if cells != ["\0"] and cells and cells[-1].endswith("\0"):
                raise csv.Error("it never ends")
        except csv.Error as error:
            raise ValueError(f"row {number} is not CSV ({error}). Is a quote left open?") from None
        if cells == ["\0"]:
            return
        yield number, cells


def _is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if "xl/workbook.xml" not in archive.namelist():
                return False
    except zipfile.BadZipFile:
        return False
    if unpacked > MAX_UNPACKED_MEGABYTES * 10**6:
        raise ValueError(f"{path} unpacks to over {MAX_UNPACKED_MEGABYTES} MB. Save it as CSV.")
    return True


def _sheets(path: Path, wanted: str | None) -> list[Grid]:
    openpyxl = require("openpyxl", extra="workbooks")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and such, which do not matter
            data = io.BytesIO(path.read_bytes())
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
    except Exception as error:
        raise ValueError(f"{path} is a damaged workbook ({error}). Save it again.") from None
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in sheets:
        raise ValueError(f"{path} has no sheet {wanted!r}. {suggest(wanted, sheets)}")
    return [
        Grid(functools.partial(_sheet_rows, sheet), sheet.max_row or 0, sheet=title)
        for title, sheet in sheets.items()
        if wanted in (None, title)
    ]


def _sheet_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs record a size that would cut rows off
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield number, list(map(_as_text, values))
    except Exception as error:
        raise ValueError(f"sheet {sheet.title!r} is damaged ({error}). Save it again.") from None


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return unambiguous(value)
    return "" if value is None else str(value)
