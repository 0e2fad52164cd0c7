"""Find the value in what a program wrote. Each failure is a `ValueError` that says what it did."""

import json
import re
import reprlib
from pathlib import Path
from typing import Any

from ecp.errors import suggest
from ecp.tables.cells import parse_number
from ecp.tables.text import decode

_MOST_READ = 16 * 10**6  # bytes, from the end of a file
_MOST_OBJECTS = 1000  # how many are searched for a key, from the end
_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


def read_end(path: Path) -> str:
    """A file's text, or the whole lines at its end if it is large."""
    _check_written(path)
    with path.open("rb") as file:
        start = file.seek(max(path.stat().st_size - _MOST_READ, 0) // 4 * 4)
        text = decode(file.read(2 * _MOST_READ))
    return text.partition("\n")[2] if start else text


def check_whole(path: Path) -> None:
    """Refuse a file that is too large to read every row of."""
    _check_written(path)
    if path.stat().st_size > _MOST_READ:
        raise ValueError(f"wrote over {_MOST_READ // 10**6} MB to {path.name}. Thin the table out")


def last_line(text: str) -> float:
    """The number that stands alone on the last line that is not blank."""
    line = without_colour(text).rstrip().rpartition("\n")[2]
    if not line:
        raise ValueError("gave no output")
    if (number := parse_number(line)) is None:
        raise ValueError(
            f"ended with {_brief(line)}, which is not a number. Use `pattern` to pick one out"
        )
    return number


def last_match(pattern: str, *texts: str) -> float:
    """The last match's first group, or all of the match, in the first text that has one."""
    for text in texts:
        match = None
        for match in re.finditer(pattern, without_colour(text), re.MULTILINE):  # noqa: B007
            pass
        if match:
            return as_number(match[1 if match.re.groups else 0])
    raise ValueError(f"gave nothing that matches the pattern '{pattern}'")


def json_objects(text: str) -> list[dict[str, Any]]:
    """The JSON objects that begin a line, in order. There is at least one."""
    text = without_colour(text)
    starts = [match.end() - 1 for match in re.finditer(r"^[ \t]*\{", text, re.MULTILINE)]
    objects, end = [], 0
    for start in starts[:1] + starts[1:][-_MOST_OBJECTS:]:
        if start >= end:  # otherwise it is a part of the last one
            try:
                found, end = json.JSONDecoder().raw_decode(text, start)
            except (ValueError, RecursionError):
                continue
            objects.append(found)
    if not objects:
        raise ValueError("gave no JSON object")
    return objects


def json_key(key: str, text: str) -> Any:
    """The entry at `key` in the last JSON object that has it. Dots lead into nested data."""
    objects = json_objects(text)
    for found in reversed(objects):
        try:
            entry = found[key] if key in found else _descend(found, key)
        except LookupError:
            continue
        return list(map(as_number, entry)) if isinstance(entry, list) else as_number(entry)
    hint = suggest(key, list(objects[-1])[:20]).rstrip(".")
    raise ValueError(f"gave no JSON key {key!r}. {hint}")


def without_colour(text: str) -> str:
    return _COLOUR.sub("", text)


def _check_written(path: Path) -> None:
    if not path.is_file():
        raise ValueError(f"wrote no file {path.name}")


def _descend(data: Any, path: str) -> Any:
    for part in path.split("."):
        if isinstance(data, list) and re.fullmatch(r"-?\d+", part):
            data = data[int(part)]
        elif isinstance(data, dict):
            data = data[part]
        else:
            raise KeyError(part)
    return data


def as_number(found: Any) -> float:
    number = parse_number(str(found)) if type(found) in (str, int, float) else None
    if number is None:
        raise ValueError(f"gave {_brief(found)} as its value, which is not a number")
    return number


def _brief(found: Any) -> str:
    return repr(found) if isinstance(found, str) and len(found) < 80 else reprlib.repr(found)
