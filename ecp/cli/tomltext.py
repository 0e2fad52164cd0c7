"""Parse TOML and check a table's keys, with errors that say what to type instead."""

import json
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any

from ecp.checks import describe
from ecp.errors import suggest

WHOLE, NUMBER = ("a whole number", int, float), ("a number", int, float)
TEXT, FLAG = ("a string", str), ("true or false", bool)
LIST, TABLE = ("a list in [brackets]", list), ("a table", dict)
Keys = Mapping[str, tuple[Any, ...]]
"""For each key, what it must be in words, and then its types."""

_MOST_PARTS = 100  # tomllib's time and memory grow with the square of their number
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MOST_PARTS}}}"""
)


def parse(text: str) -> dict[str, Any]:
    if long_key := _LONG_KEY.search(text):
        number = text.count("\n", 0, long_key.start()) + 1
        raise ValueError(f"line {number} has a key of over {_MOST_PARTS} dotted parts. Shorten it.")
    try:
        table = tomllib.loads(text)
        strings = json.dumps(table, ensure_ascii=False, default=str)
    except RecursionError:
        raise ValueError("its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:200] if place else ""
        raise ValueError(f"{str(error)[:300]}.\n  {line}{_hint(line)}".rstrip()) from None
    # An old code page does no harm in a comment. In a name or a value, it would be a guess.
    if stray := re.search("[\udc80-\udcff]", strings):
        lines = enumerate(text.split("\n"), 1)
        number = max(lines, key=lambda line: stray[0] in line[1].partition("#")[0])[0]
        raise ValueError(f"line {number} is not Unicode text. Save the file as UTF-8.")
    return table


def check_table(
    table: Mapping[str, Any],
    keys: Keys,
    where: str,
    needs: tuple[str, ...] = (),
    redirect: Callable[[str], str] = lambda key: "",
) -> None:
    """Refuse unknown keys, wrong types and missing keys. `redirect` says where a key belongs."""
    for key, value in table.items():
        if key not in keys:
            remedy = redirect(key) or suggest(key, keys)
            raise ValueError(f"there is no key {key!r}{where}. {remedy}")
        wanted, *types = keys[key]
        if type(value) not in types:
            raise ValueError(f"{key}{where} must be {wanted}, not {describe(value)}.")
    for key in needs:
        if key not in table:
            raise ValueError(f"{key} is missing{where}. `ecp init` writes an example.")


def _hint(line: str) -> str:
    if re.search("[“”‘’„]", line):
        return "\nUse straight quotes."
    if re.search(r'"[^"]*\\', line):
        return "\nPut text with backslashes in 'single quotes'."
    if re.search(r"[^\S \t]", line):
        return "\nThe line holds a no-break space. Type a plain one."
    if re.search(r"= *-?\d+,\d", line):
        return "\nWrite numbers with a decimal point, and no commas."
    return ""
