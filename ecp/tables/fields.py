"""Lines with spaces between their cells, and the fixed fields of Fortran, which may touch."""

import re

from ecp.tables.cells import is_number

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_DIGITS = re.compile(r"[-+]?(?:\.?\d|\*)(?:[-+\d.*]|(?<=[\d.])[ed]|nan|inf(?:inity)?)*", re.I)
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?|\d\d?[-.]\d\d?[-.](\d\d){1,2}")
# An exponent has no point. So a sign before one begins a number, and any other sign may.
_SURE_CUT = re.compile(r"(?<=[\d.*])(?=[+-](?:\d*\.|Inf))|(?<=\d)(?=\*)|(?<=\*)(?=[-+\d])")
_ANY_CUT = re.compile(rf"{_SURE_CUT.pattern}|(?<=[\d.])(?=[+-]\d)")
# Fortran's E format writes 0.1000-119 for 1e-120. With other digits, it may as well be two fields.
_MAYBE_EXPONENT = re.compile(r"[-+]?(?!0?\.[1-9])\d*\.\d*[-+]\d{3}")


def split_at_spaces(line: str) -> list[str]:
    """Quotes keep a cell together."""
    return [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()


def is_digits(cell: str) -> bool:
    """Whether it is made of numbers, be it one, several that touch, or the stars of an overflow."""
    return bool(_DIGITS.fullmatch(cell := cell.strip())) and not _DATE.fullmatch(cell)


def parted(cells: list[str], width: int | None = None) -> list[str]:
    """Part the fields that touch: those that surely do, or as many as give this many cells."""
    if len(cells) == width:
        return cells
    pieces = cells
    for cut, spares_numbers in ((_SURE_CUT, True), (_ANY_CUT, True), (_ANY_CUT, False)):
        pieces = [part for piece in pieces for part in _cut(piece, cut, spares_numbers)]
        if width in (None, len(pieces)):
            return pieces
    return cells


def _cut(cell: str, cut: re.Pattern[str], spares_numbers: bool) -> list[str]:
    if len(parts := cut.split(cell)) == 1 or not is_digits(cell):
        return [cell]
    return [cell] if spares_numbers and is_number(cell) else parts


def may_be_several(cell: str) -> bool:
    """Whether it may be fields that touch, so that the cells after it cannot be counted."""
    is_one = is_number(cell) or not cell.strip("*")
    return bool(_MAYBE_EXPONENT.fullmatch(cell)) or (is_digits(cell) and not is_one)
