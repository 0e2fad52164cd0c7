"""Files as pandas, openpyxl, XlsxWriter and LibreOffice write them, by data/writers."""

import math
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecp.tables import workbooks
from ecp.tables.columns import Tables
from ecp.tables.dialect import Dialect
from ecp.tables.grids import read_grids
from ecp.tables.writing import as_cell, from_cell, write_workbook

DATA = Path(__file__).parent / "data"
WHOLE = ["openpyxl.xlsx", "xlsxwriter.xlsx", "libreoffice.xlsx", "libreoffice.csv"]


def read(path, column, **given):
    dialect = Dialect(**given)
    return Tables(read_grids(path, dialect), dialect).having(column).read(column, gaps=True)


def save(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize("name", [*WHOLE, *sorted(path.name for path in DATA.glob("pandas*"))])
def test_each_writers_readings_are_the_same(name):
    assert repr(read(DATA / name, "signal")) == repr([1250.5, math.nan, 1.25])


@pytest.mark.parametrize("name", WHOLE)
def test_percentages_and_dates_are_what_the_sheet_shows(name):
    assert read(DATA / name, "p") == read(DATA / name, 3) == [45, 7, 12.5]
    assert read(DATA / name, "p", percent="fraction") == [0.45, 0.07, 0.125]
    with pytest.raises(ValueError, match="'2024-03-05' is not a plain number"):
        read(DATA / name, "day")


def test_a_formula_counts_only_once_it_has_been_calculated():
    assert read(DATA / "libreoffice.xlsx", "double") == [2501, 0, 2.5]
    for name in ("openpyxl.xlsx", "xlsxwriter.xlsx"):
        with pytest.raises(ValueError, match=r"cell E4 of sheet .* never calculated"):
            read(DATA / name, "double")


def test_numeric_cells_say_nothing_of_the_decimal_mark_and_need_none(tmp_path):
    path = save(tmp_path / "a.xlsx", [["v"], [980.25], ["1,250"], [1.125]])
    with pytest.raises(ValueError, match=r"cell A3 .* '1,250' may be"):
        read(path, "v")
    assert read(path, "v", decimal="comma") == [980.25, 1.25, 1.125]
    assert read(path, "v", decimal="point") == [980.25, 1250, 1.125]


def test_a_labelled_row_with_no_reading_keeps_its_place(tmp_path):
    path = save(tmp_path / "a.xlsx", [["day", "v"], ["Mon"], ["Tue", 2], ["Wed"], ["Thu", 4]])
    assert repr(read(path, "v")) == repr([math.nan, 2.0, math.nan, 4.0])


def test_what_is_hidden_is_named(tmp_path):
    def hide(sheet):
        old = sheet.parent.copy_worksheet(sheet)
        old.title, old.sheet_state, old["B2"] = "old", "hidden", 9
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True

    path, notes = save(tmp_path / "a.xlsx", [["t", "v"], [0, 1], [1, 2], [2, 3]], hide), []
    with pytest.raises(ValueError, match=r'hidden rows: 3\. .* hidden = "read" or hidden = "skip"'):
        read(path, "v")
    assert read(path, "v", hidden="skip") == [1, 3]
    assert read(path, "v", hidden="read", note=notes.append) == [1, 2, 3]
    assert ["sheet 'old'" in notes[0], notes[1].endswith(": B.")] == [True, True]
    assert read(path, "v", sheet="old") == [9, 2, 3]


def rewritten(path, member, change):
    with zipfile.ZipFile(DATA / "openpyxl.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if member in name else old.read(name))
    return path


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("sheet1", lambda xml: xml[:-200]),
        ("sheet1", lambda xml: xml.replace(b"1250.5", b"lots")),
        ("sheet1", lambda xml: xml.replace(b'r="B6"', b'r="ZZZZZZZ6"')),
        ("workbook.xml.rels", lambda xml: b"<a/>"),
    ],
)
def test_a_damaged_workbook_is_called_that(tmp_path, member, change):
    with pytest.raises(ValueError, match="damaged"):
        read(rewritten(tmp_path / "a.xlsx", member, change), "signal")


def test_a_workbook_past_a_limit_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "not even XML")
        archive.infolist()[0].file_size = 3 * 10**9  # as its directory will declare
    with pytest.raises(ValueError, match="unpacks to over 500 MB"):
        read(tmp_path / "a.xlsx", "v")
    monkeypatch.setattr(workbooks, "MAX_CELLS", 10)
    with pytest.raises(ValueError, match="over 10 cells"):
        read(DATA / "openpyxl.xlsx", "signal")


@settings(max_examples=20, deadline=None)
@given(st.lists(st.floats(-1e300, 1e300) | st.none(), min_size=1))
def test_a_workbook_comes_back_to_its_fifteen_digits(tmp_path_factory, readings):
    path = tmp_path_factory.getbasetemp() / "round.xlsx"
    with path.open("wb") as file:
        write_workbook(file, "data", [["t", "v"], *enumerate(readings)])
    expected = [math.nan if reading is None else reading for reading in readings]
    assert read(path, "v") == pytest.approx(expected, rel=1e-15, abs=0, nan_ok=True)


@given(st.text("a;\t\n\"'=+-@ ,"))
def test_text_comes_back_and_is_no_formula_wherever_it_is_split(text):
    cell = as_cell(text)
    assert from_cell(cell) == text
    first, *pieces = cell.replace("\t", ";").replace("\n", ";").split(";")
    starts = [first.lstrip(" ")[:1], *(piece.lstrip(' "')[:1] for piece in pieces)]
    assert not set(starts) & set("=+-@")
