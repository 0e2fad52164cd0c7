"""Slips in a hand-written CSV file, after which it still parses, into something else."""

import re
from collections.abc import Collection, Mapping

from ecp.tables.cells import is_number
from ecp.tables.dialect import Dialect

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}(\.\d+)?")
_DECIMAL = re.compile(r"[+-]?\d+,\d+")


def check_quotes(number: int, text: str, separator: str, width: int, numeric: list[int]) -> None:
    """Refuse a row of several lines if one of them is a row, which a stray quote has swallowed.

    Args:
        text: The row's cells, joined by the separator.
        width: How many cells it takes to be a row.
        numeric: The places of the columns of numbers.
    """
    for line in text.split("\n")[1:]:
        if len(parts := line.split(separator)) >= width:
            there = [parts[place].strip() for place in numeric if place < len(parts)]
            if any(map(is_number, there)) and all(is_number(p) or p in '"' for p in there):
                raise ValueError(
                    f"row {number} has a quote that swallows the row below it. If it is a ditto "
                    "mark, write out what it stands for. If it means inches, write 'in'."
                )


def check_commas(
    rows: Mapping[int, list[str]], numeric: Collection[int], used: Collection[int], dialect: Dialect
) -> None:
    """Refuse a number that its own comma has split, pushing a cell into a column of other things.

    That column is the next that is not `used`. Rows with no such pair of cells show what it holds.
    """
    if dialect.decimal is not None:
        return
    for place in numeric:
        spare = next(i for i in range(place + 1, max(used) + 2) if i not in used)
        suspects, others = {}, 0
        for number, cells in rows.items():
            pair = ",".join(cells[place : place + 2])
            spilt = spare < len(cells) and is_number(cells[spare])
            if _THOUSANDS.fullmatch(pair) or (spare == place + 1 and _DECIMAL.fullmatch(pair)):
                if spilt:
                    suspects[number] = pair
            elif spilt:
                break  # a column of numbers
            else:
                others += 1
        else:
            for number, pair in suspects.items():
                if others or (spare == place + 1 and _THOUSANDS.fullmatch(pair)):
                    raise ValueError(
                        f"row {number} has {pair}, which may be one number or two cells. Write a "
                        "number without a comma. If they are two cells, give "
                        f"{dialect.spell('decimal', 'point')}."
                    )
