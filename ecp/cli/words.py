"""Results, points and ids, as they are typed on the command line."""

import json
import math
import re
import sys
from collections.abc import Mapping
from typing import Any

from ecp.goal import Goal
from ecp.space import Dimension, Options
from ecp.tables.cells import parse_number

MAX_DEPTH = 100


def read_json(text: str, what: str, example: str) -> Any:
    too_deep = f"{what} is nested over {MAX_DEPTH} deep. Give flatter JSON."
    try:
        level = [data := json.loads(text)]
    except RecursionError:
        raise ValueError(too_deep) from None
    except ValueError as error:
        raise ValueError(f"{what} must be JSON, such as '{example}' ({error}).") from None
    for _ in range(MAX_DEPTH):
        nests = [n.values() if type(n) is dict else n for n in level if type(n) in (dict, list)]
        level = [item for nest in nests for item in nest]
    if level:
        raise ValueError(too_deep)
    return data


def read_named(
    words: list[str], what: str, dimensions: Mapping[str, Dimension] | None = None
) -> dict[str, Any]:
    """One JSON object, or words such as `gain=41.2`, `stress=[180,242]` and `alloy=steel`.

    Given the `dimensions`, `alloy=7075` is text if that is how the option is listed.
    """
    if words and words[0].lstrip().startswith("{"):
        return dict(read_json(" ".join(words), what, '{"name": 1.5}'))
    named = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not (name and equals) or name in named:
            raise ValueError(
                f"{what} must be a JSON object, or name=value once for each name, "
                f"not {word.strip()[:80]!r}."
            )
        is_text = _is_text_option((dimensions or {}).get(name), text)
        named[name] = text if is_text else _read_entry(name, text)
    return named


def read_result(words: list[str], goal: Goal) -> Any:
    """A number, or with an objective, the outputs. A lone `-` stands for standard input."""
    if words == ["-"]:
        piped = sys.stdin.read().strip()
        words = [piped] if piped.startswith("{") else piped.split()
    text = " ".join(words).strip()
    number = parse_number(text)
    if not goal.aims:
        if number is None:
            remedy = "Write it like 1.5 or -1e-3, or use --fail if there is none."
            if re.match(r"\{|\w+=", text):
                remedy = "To tell outputs, give the study file an objective."
            raise ValueError(f"The value {text[:80]!r} is not a number. {remedy}")
        return number
    if number is not None and not math.isfinite(number):
        return number
    return read_named(words, "With an objective, a result")


def read_ids(words: list[str], count: int) -> list[int]:
    """Ids and ranges such as `3-7`, of a study with `count` trials."""
    ids: list[int] = []
    for word in " ".join(words).replace(",", " ").split():
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", word)
        if not match or (first := int(match[1])) > (last := int(match[2] or match[1])):
            raise ValueError(f"{word[:80]!r} is not a trial's id, or a range such as 3-7.")
        if last >= count:
            raise ValueError(f"There is no trial {last}: ids count from 0, and there are {count}.")
        ids += range(first, last + 1)
    return ids


def _is_text_option(kind: Dimension | None, text: str) -> bool:
    """Where both 1 and "1" are options, the text needs its quotes."""
    options = kind.values if isinstance(kind, Options) else ()
    others = (json.dumps(option) for option in options if not isinstance(option, str))
    return text in options and text not in others


def _read_entry(name: str, text: str) -> Any:
    if re.fullmatch(r"-?[0-9]+|true|false|null|[\[{\"].*", text, re.DOTALL) and text[:1] != "0":
        return read_json(text, f"The value of {name!r}", "[1.5, 2]")
    number = parse_number(text)
    return text if number is None else number
