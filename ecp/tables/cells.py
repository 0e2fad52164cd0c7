"""What one cell spells: a number, a gap, or an error."""

import re
from typing import Self

_NUMBER = re.compile(
    # Fortran writes D for E, and leaves the letter out of an exponent of three digits.
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?",
    re.IGNORECASE | re.ASCII,
)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE | re.ASCII)
PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_MAY_BE_NUMBER = re.compile(r"[\s'+\-−.,]*(\d|nan|inf)", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = {
    ".": re.compile(
        r"[+\-−]?[1-9]\d{0,2}((,\d{3})+|(?<!\d{3})(,\d{2})+,\d{3})(\.\d*)?"
    ),  # or lakhs
    ",": re.compile(r"[+\-−]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_ERROR = re.compile(r"#(N/A|NV|[A-ZÄÖÜ/0_]+[!?])|N/?A|Err:\d+", re.IGNORECASE)
_GAP = re.compile(r"|-{1,2}|[–—]|nan|null|none|missing|<na>|n\.a\.?", re.IGNORECASE)


class Stored(str):
    """A number that a workbook holds as one. Its point says nothing of how text is written."""

    def strip(self, chars: str | None = None, /) -> Self:
        return self


class Percentage(Stored):
    """One that the workbook shows as this text, such as 45% for 0.45."""


class Uncalculated(Stored):
    """A formula whose result the workbook does not hold."""

    REMEDY = (
        "it has a formula that was never calculated. Open the workbook, have it recalculate all "
        "(Ctrl+Shift+F9 in LibreOffice), and save it."
    )


def parse_number(text: str) -> float | None:
    """The number that all of `text` spells with a decimal point and no grouping, or `None`."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if match := _NUMBER.fullmatch(text):
        digits, exponent, bare_exponent = match.groups()
        if not bare_exponent or "." in digits:
            return float(f"{digits}e{exponent or bare_exponent or 0}")
    return float(text) if _NOT_FINITE.fullmatch(text) else None


def number_with(mark: str, cell: str) -> float | None:
    """The number that a cell spells if this is the decimal mark, or `None`."""
    text = _GROUPING.sub("", cell.strip().removeprefix("'"))
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(other, "")
    if other in text or text.endswith(","):  # Fortran writes 1. for 1, and nobody writes 1,
        return None
    return parse_number(text.replace(mark, "."))


def possible_marks(cell: str) -> list[str]:
    """The decimal marks with which a cell is a number."""
    return [mark for mark in ".," if number_with(mark, cell) is not None]


def is_number(cell: str) -> bool:
    return bool(PLAIN.fullmatch(cell) or (_MAY_BE_NUMBER.match(cell) and possible_marks(cell)))


def is_percentage(cell: str) -> bool:
    return cell.rstrip().endswith("%") and is_number(cell.rstrip()[:-1])


def is_error(cell: str) -> bool:
    """Whether it is a spreadsheet's way to say that there is no value, such as #N/A or #DIV/0!."""
    return bool(_ERROR.fullmatch(cell.strip()))


def is_gap(cell: str) -> bool:
    """Whether it says in any way that there is no value."""
    return bool(_GAP.fullmatch(cell.strip())) or is_error(cell)
