"""Whether each value of a parameter fits the format that its placeholder gives it."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ecp.checks import warn
from ecp.programs.templates import LINE, PLACEHOLDER, fill, placeholders
from ecp.tables.cells import parse_number

_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?([1-9]\d*)")
_FREE_FORMAT = re.compile("[=:,;]")
_SHARES = (0.0, 1.0, 1e-7 * math.pi, 1 / math.pi, 1 - 1e-7 * math.pi)  # of a range
_TINY = 1e-5 / 3  # its exponent makes it the longest of the values near 0


def samples_of(kind: Any) -> list[Any]:
    """Values that stand for all of a dimension's, as far as a format can tell."""
    if kind is None or hasattr(kind, "values"):
        return list(getattr(kind, "values", ()))
    samples = [kind.decode(share) for share in _SHARES]
    is_continuous = kind.count == math.inf
    return samples + [x for x in (-_TINY, _TINY) if is_continuous and kind.low < x < kind.high]


def check_widths(text: str, samples: Mapping[str, list[Any]], where: str) -> None:
    """Refuse a field that can overflow where a program would then read another number.

    That is so where fields touch, and on a line that is laid out by columns. Elsewhere a width may
    be only for looks, so there it takes a warning.
    """
    for line in (line for line in LINE.findall(text) if "{{" in line):
        fields = [(m, placeholders(m[0], samples)[0]) for m in PLACEHOLDER.finditer(line)]
        fields = [(m, field) for m, field in fields if field.spec and field.name in samples]
        rest = PLACEHOLDER.sub("", line)
        is_prose = _FREE_FORMAT.search(rest) or (len(fields) < 2 and any(map(str.isalpha, rest)))
        for match, field in fields:
            written = [fill(match[0], {field.name: x}) for x in samples[field.name]]
            if {*map(parse_number, written)} == {0} and any(samples[field.name][1:]):
                warn(f"{where} has {match[0]}, which writes every value as 0. Use the format e.")
            longest, width = max(written, key=len, default=""), _WIDTH.match(field.spec)
            if width is None or len(longest) <= int(width[1]):
                continue
            problem = (
                f"{where} has {match[0]}, and {field.name} can be {longest}, which overflows its "
                f"{width[1]} characters. Give it a wider field, fewer decimals or no width, or "
                "narrow its bounds."
            )
            if not is_prose or _touches(line, match):
                raise ValueError(problem)
            warn(problem)


def _touches(line: str, match: re.Match[str]) -> bool:
    before, after = line[: match.start()], line[match.end() :]
    return before.endswith("}}") or after.startswith("{{") or after[:1].isdigit()
