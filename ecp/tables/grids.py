"""A file as rows of cells, in each of the ways that it might be read."""

import csv
import functools
import itertools
import operator
import re
from collections.abc import Iterator
from pathlib import Path

from ecp.tables.dialect import Dialect
from ecp.tables.fields import split_at_spaces
from ecp.tables.grid import SPACES, Grid, Rows
from ecp.tables.text import read_bytes, text_of

MAX_MEGABYTES = 50

FALLBACK = "cp1252"
"""The encoding that is taken for text that is not Unicode."""

SEPARATORS = f";\t,|{SPACES}"  # the comma comes late, since it may be a decimal mark

_NOT_UNICODE = re.compile("[\udc80-\udcff]")


def read_grids(path: Path, dialect: Dialect, most_megabytes: int = MAX_MEGABYTES) -> list[Grid]:
    """A workbook's sheets, or a text under each separator that it has."""
    data = read_bytes(path, most_megabytes)
    if data.startswith(b"PK\x03\x04"):
        from ecp.tables.workbooks import read_sheets  # here, so that `import ecp` leaves out XML

        if sheets := read_sheets(data, path, dialect):
            return sheets
    text = text_of(data, path, dialect.encoding)
    if dialect.sheet is not None:
        setting = dialect.spell("sheet", dialect.sheet)
        raise ValueError(f"{path} is text, and has no sheets. Do without {setting}.")
    return text_grids(text)


def text_grids(text: str) -> list[Grid]:
    """The first is at semicolons, also if there are none: a single column is read by that."""
    is_guess = not text.isascii() and bool(_NOT_UNICODE.search(text))
    if is_guess:
        text = text.encode(errors="surrogateescape").decode(FALLBACK, "replace")
    csv.field_size_limit(MAX_MEGABYTES * 10**6)  # a cell may hold a long array
    shared = _Text(text)
    marks = [mark for mark in SEPARATORS if mark in text or mark in (";", SPACES)]
    return [TextGrid(shared, mark, is_guess) for mark in marks]


def encoding_advice(grid: Grid, dialect: Dialect) -> str:
    """A sentence to add to a message, if the encoding was a guess."""
    return grid.encoding_is_guess * (
        " The file is not Unicode, and was read as Windows-1252. For another encoding, give its "
        f"name, as in {dialect.spell('encoding', 'cp1251')}."
    )


class _Text:
    """What the grids of one text share."""

    def __init__(self, text: str) -> None:
        self.lines, self._text = text.split("\n"), text
        self.mentions = functools.cache(self._mentions)

    def _mentions(self, pattern: re.Pattern[str]) -> list[int]:
        text, line, place = self._text.casefold(), 1, 0
        found: dict[int, None] = {}
        for match in pattern.finditer(text):
            line, place = line + text.count("\n", place, match.start()), match.start()
            found[line] = None
        return list(found)


class TextGrid(Grid):
    """A text, split at one separator."""

    def __init__(self, text: _Text, separator: str, encoding_is_guess: bool) -> None:
        self._text, self.separator, self.size = text, separator, len(text.lines)
        self.encoding_is_guess = encoding_is_guess

    def rows(self, start: int = 1) -> Rows:
        lines = map(self._text.lines.__getitem__, range(start - 1, self.size))
        if self.separator == SPACES:
            return enumerate(map(split_at_spaces, lines), start)
        return self._csv_rows(lines, start)

    def line(self, number: int) -> str:
        return self._text.lines[number - 1]

    def mentions(self, pattern: re.Pattern[str]) -> list[int]:
        return self._text.mentions(pattern)

    def _csv_rows(self, lines: Iterator[str], start: int) -> Rows:
        """A quote left open would swallow the rows below it, so an end mark shows if one is."""
        ended = itertools.chain(map(operator.add, lines, itertools.repeat("\n")), ["\0"])
        reader = csv.reader(ended, delimiter=self.separator, skipinitialspace=True)
        number = start - 1
        try:
            for number, cells in enumerate(reader, start):
                if cells and cells[-1].endswith("\0"):
                    if cells == ["\0"]:
                        return
                    raise ValueError(f"row {number} is not CSV. Is a quote left open?")
                yield number, cells
        except csv.Error as error:
            raise ValueError(f"row {number + 1} is not CSV ({error}).") from None
