"""The sheets of an .xlsx workbook.

The XML is read here, since openpyxl's streaming reader gives either a formula or its result, and
nothing of hidden rows. It is left to openpyxl to know the number formats and the calendar.
"""

import contextlib
import datetime
import functools
import io
import itertools
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse, parse

from ecp.errors import require, suggest
from ecp.tables.cells import Percentage, Stored, Uncalculated
from ecp.tables.dialect import Dialect
from ecp.tables.grid import Grid, Rows

MAX_UNPACKED_MEGABYTES = 500
MAX_CELLS = 25_000_000  # of a sheet, counting the empty ones to the left of each row's last
HEADINGS_WITHIN = 1000  # rows

_WIDEST = 16_384  # columns, as the format has it
_BOOK = "xl/workbook.xml"
_YES = ("1", "true")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')  # in a number format
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DAMAGE = (
    *(ParseError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(LookupError, ValueError, ArithmeticError),
)


def read_sheets(data: bytes, path: Path, dialect: Dialect) -> list[Grid]:
    """All of them, or the one that the dialect names. There are none if it is no workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        return []
    if _BOOK not in archive.namelist():
        return []
    # A member yields no more than it declares.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
        raise ValueError(f"{path} unpacks to over {MAX_UNPACKED_MEGABYTES} MB. Save it as CSV.")
    with _intact(f"{path} is a damaged workbook"):
        sheets = {sheet.sheet: sheet for sheet in _Book(archive).sheets()}
    if dialect.sheet is not None and dialect.sheet not in sheets:
        raise ValueError(f"{path} has no sheet {dialect.sheet!r}. {suggest(dialect.sheet, sheets)}")
    return [sheet for name, sheet in sheets.items() if dialect.sheet in (None, name)]


class _Book:
    """What the sheets share: texts, number formats and the calendar."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, self._root = archive, parse(archive.open(_BOOK)).getroot()
        self.tag = self._root.tag.removesuffix("workbook")  # the namespace, in braces
        links = parse(archive.open("xl/_rels/workbook.xml.rels")).getroot()
        self._paths = {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
            for link in links
        }
        self._kinds = {link.attrib["Id"]: link.attrib["Type"].rpartition("/")[2] for link in links}
        # A writer that cannot calculate asks the next reader to, and leaves 0 or nothing.
        self._is_stale = self._flag("calcPr", "fullCalcOnLoad")
        self._dates = require("openpyxl.utils.datetime", extra="workbooks")
        from_1904 = self._flag("workbookPr", "date1904")
        self._epoch = self._dates.MAC_EPOCH if from_1904 else self._dates.WINDOWS_EPOCH
        self._texts = [self._text(item) for item in self._elements("sharedStrings", "si")]
        self._formats = self._number_formats()

    def sheets(self) -> Iterator["_Sheet"]:
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            (link,) = (value for key, value in sheet.attrib.items() if key.endswith("}id"))
            if self._kinds[link] == "worksheet":
                is_hidden = sheet.get("state", "visible") != "visible"
                yield _Sheet(self, sheet.attrib["name"], self._paths[link], is_hidden)

    def cell(self, element: Element) -> str:
        kind, value = element.get("t", "n"), element.findtext(self.tag + "v")
        if kind == "inlineStr":
            return "".join(map(self._text, element.iterfind(self.tag + "is")))
        is_blank = (self._is_stale and value in ("0", "")) or (not value and kind != "str")
        if is_blank and (formula := element.findtext(self.tag + "f")) is not None:
            return Uncalculated(f"={formula}")
        if not value or kind != "n":
            if value and kind == "s":
                return self._texts[int(value)]
            return str(value in _YES) if value and kind == "b" else value or ""
        number, shown_as = float(value), self._formats.get(element.get("s", "0"))
        if shown_as == "%":
            return Percentage(f"{Decimal(repr(number)).scaleb(2):f}%")
        if shown_as is not None:
            return self._moment(number, shown_as == "duration")
        return Stored(value if value.lstrip("-").isdecimal() else repr(number))

    def _moment(self, number: float, is_duration: bool) -> str:
        try:
            moment = self._dates.from_excel(number, self._epoch, timedelta=is_duration)
        except (OverflowError, ValueError):
            return "#VALUE!"
        is_day = isinstance(moment, datetime.datetime) and moment.time() == datetime.time()
        return str(moment.date() if is_day else moment)

    def _text(self, item: Element) -> str:
        """Without its phonetic reading."""
        runs = [*item.iterfind(self.tag + "t"), *item.iterfind(f"{self.tag}r/{self.tag}t")]
        text = "".join(run.text or "" for run in runs)
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text

    def _number_formats(self) -> dict[str, str]:
        """For each style that changes a number's meaning: "%", "date" or "duration"."""
        known = require("openpyxl.styles.numbers", extra="workbooks")
        codes, formats = dict(known.BUILTIN_FORMATS), {}
        for styles in self._elements("styles", "styleSheet"):
            for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
                codes[int(entry.attrib["numFmtId"])] = entry.get("formatCode", "")
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                code = codes.get(int(style.get("numFmtId", 0)), "")
                if known.is_date_format(code):
                    formats[str(number)] = "duration" if known.is_timedelta_format(code) else "date"
                elif "%" in _LITERAL.sub("", code):
                    formats[str(number)] = "%"
        return formats

    def _elements(self, kind: str, name: str) -> Iterator[Element]:
        for path in (self._paths[link] for link, its in self._kinds.items() if its == kind):
            for _, element in iterparse(self.archive.open(path)):
                if element.tag == self.tag + name:
                    yield element
                    element.clear()

    def _flag(self, name: str, attribute: str) -> bool:
        return any(it.get(attribute) in _YES for it in self._root.iterfind(self.tag + name))


class _Sheet(Grid):
    def __init__(self, book: _Book, name: str, path: str, is_hidden: bool) -> None:
        self._book, self._path, self.sheet, self.is_hidden = book, path, name, is_hidden
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()

    def rows(self, start: int = 1) -> Rows:
        count = 0
        for number, cells in self._all_rows():
            if (count := count + len(cells)) > MAX_CELLS:
                raise ValueError(
                    f"sheet {self.sheet!r} has over {MAX_CELLS:,} cells. Copy out what is needed."
                )
            if cells and number >= start:
                yield number, cells

    def mentions(self, pattern: re.Pattern[str]) -> list[int]:
        head = itertools.islice(self.rows(), HEADINGS_WITHIN)
        return [number for number, cells in head if pattern.search("\n".join(cells).casefold())]

    def _all_rows(self) -> Rows:
        row, column, dimension = (self._book.tag + name for name in ("row", "col", "dimension"))
        number = 0
        with _intact(f"sheet {self.sheet!r} is damaged"):
            for _, element in iterparse(self._book.archive.open(self._path)):
                if element.tag == row:
                    number = int(element.get("r", number + 1))
                    if element.get("hidden") in _YES:
                        self.hidden_rows.add(number)
                    yield number, self._cells(element)
                    element.clear()
                elif element.tag == column and element.get("hidden") in _YES:
                    first, last = (int(element.attrib[end]) for end in ("min", "max"))
                    self.hidden_columns.update(range(max(first, 1) - 1, min(last, _WIDEST)))
                elif element.tag == dimension:  # which some programs get wrong, so it binds nothing
                    self.size = int(re.sub(r".*\D", "", element.get("ref", "")) or 0)

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        place = -1
        for element in row:
            name = element.get("r")
            place = _place(name.rstrip("0123456789")) if name else place + 1
            if len(element) and (cell := self._book.cell(element)):
                cells += [""] * (place + 1 - len(cells))
                cells[place] = cell
        return cells


@functools.cache
def _place(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:20]!r}")
    return functools.reduce(lambda place, letter: 26 * place + ord(letter) - 64, letters, 0) - 1


@contextlib.contextmanager
def _intact(complaint: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise ValueError(f"{complaint} ({error}). Save it again.") from None
