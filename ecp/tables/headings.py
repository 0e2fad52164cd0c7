"""Which cell stands for which heading."""

import re
import unicodedata
from collections.abc import Iterable

from ecp.tables.fields import split_at_spaces
from ecp.tables.grid import SPACES

COMMENTS = "#%!"

_LONGEST = 1000  # characters of a heading
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.+|\sin\s\S+|\s%)\s*$")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")


def loosely(text: str) -> str:
    """What is left of a word when case, spacing and a leading apostrophe do not count."""
    text = unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.casefold().split()).removeprefix("'")


def without_unit(cell: str) -> str:
    """Also without a comment's mark before it."""
    return _UNIT.sub("", cell[:_LONGEST].lstrip(f"{COMMENTS} "))


def match(cells: list[str], headings: Iterable[str]) -> dict[str, list[int]]:
    """The places of each heading that is there.

    A cell stands for the heading that it equals, or else for the only one that it resembles, or
    else for the one that it resembles without its unit. A heading takes only its closest cells.
    """
    alike: dict[str, list[str]] = {}
    for heading in headings:
        alike.setdefault(_shape(heading), []).append(heading)
    found: dict[str, dict[int, list[int]]] = {}
    for place, cell in enumerate(cells):
        for distance, text in ((0, cell[:_LONGEST]), (2, without_unit(cell))):
            if similar := alike.get(_shape(text)):
                is_exact = text.strip() in similar
                if is_exact or len(similar) == 1:
                    places = found.setdefault(text.strip() if is_exact else similar[0], {})
                    places.setdefault(distance + (not is_exact), []).append(place)
                break
    return {heading: places[min(places)] for heading, places in found.items()}


def mention_of(heading: str) -> re.Pattern[str]:
    """A quick search for the lines that may hold a heading, in a text that is in lower case."""
    letters = [re.escape(letter) for letter in re.sub(r"[\s_-]", "", heading.casefold()) or "_"]
    letters[0] += r"(?<![^\W_].)"  # after the letter, where it does not slow the search
    return re.compile(r"(?:[^\S\n]|[_\-\u200b\"])*".join(letters) + r"(?![^\W_])")


def headings_in(cells: list[str], separator: str) -> list[str]:
    """A row's cells as headings. Among spaces, a comment's mark or a unit is no cell."""
    names = [cell.strip() for cell in trimmed(cells)]
    if names and separator:
        names[0] = names[0].lstrip(f"{COMMENTS} ")
    if separator != SPACES or all(map(_BRACKETED.fullmatch, names)):
        return names
    joined: list[str] = []
    for name in filter(None, names):
        if joined and _BRACKETED.fullmatch(name):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined


def split_otherwise(line: str, width: int) -> list[str]:
    """So many headings under any separator, since a program may part its numbers by another."""
    for separator in (";", "\t", ",", SPACES):
        cells = split_at_spaces(line) if separator == SPACES else line.split(separator)
        if len(names := headings_in(cells, separator)) == width:
            return [name.strip('"') for name in names]
    return []


def look_like_units(names: list[str]) -> bool:
    return all(len(name) <= 3 or "/" in name or _BRACKETED.fullmatch(name) for name in names)


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _shape(text: str) -> str:
    return re.sub("[ _-]", "", loosely(text))
