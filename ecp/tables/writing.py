"""Write tables so that a spreadsheet takes text for text."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from ecp.errors import require

_FORMULA = ("=", "+", "-", "@", "'")
# A spreadsheet that splits at semicolons or tabs begins a cell there, whatever the quotes say.
_INNER_FORMULA = re.compile(r"""(?<=[;\t\r\n])(?=[ "]*[=+\-@'])""")
_INNER_GUARD = re.compile(r"""(?<=[;\t\r\n])'(?=[ "]*[=+\-@'])""")
_NARROWEST, _WIDEST = 12, 40  # letters, of a workbook's column


def as_cell(text: str) -> str:
    """Put an apostrophe in front of what a spreadsheet would take for a formula, or trim."""
    needs_guard = text.startswith(_FORMULA) or not text[:1].strip()
    return "'" * needs_guard + _INNER_FORMULA.sub("'", text)


def from_cell(cell: str) -> str:
    """Undo `as_cell`. Other apostrophes stay."""
    is_guarded = cell[:1] == "'" and (cell.startswith(_FORMULA, 1) or not cell[1:2].strip())
    return _INNER_GUARD.sub("", cell[is_guarded:])


def write_csv(file: IO[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    # Some spreadsheets split at commas and at these too, but not within quotes.
    quoting = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        splits = any(isinstance(cell, str) and set(cell) & set(";\t\r") for cell in row)
        (quoting if splits else writer).writerow(row)


def write_workbook(file: IO[bytes], title: str, rows: Sequence[Sequence[Any]]) -> None:
    """One sheet, whose first row stays in sight."""
    openpyxl = require("openpyxl", extra="workbooks")
    sheet = (book := openpyxl.Workbook()).active
    sheet.title, sheet.freeze_panes = title, "A2"
    for row in rows:
        try:
            sheet.append(list(row))
        except openpyxl.utils.exceptions.IllegalCharacterError:
            raise ValueError("A workbook cannot hold control characters. Write a .csv.") from None
    for column in sheet.columns:
        texts = [cell for cell in column if isinstance(cell.value, str)]
        for cell in texts:
            cell.data_type = "s"  # also where it spells an error, such as #N/A
        column[0].font = openpyxl.styles.Font(bold=True)
        width = max(_NARROWEST, *(len(cell.value) + 2 for cell in texts))
        sheet.column_dimensions[column[0].column_letter].width = min(width, _WIDEST)
    book.save(file)
