"""Pieces of HTML. Every text of the user's passes through `escape`, or travels as JSON."""

import json
import re
import time
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from ecp.plots.labels import JOINTS

MOST_LETTERS = 500

_LONG_WORD = re.compile(r"(\S{20,})")


class Html(str):
    """A cell that is markup already."""


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> str:
    """A table. `kind` is its class. On a phone, its cells may stand under their own headings."""
    head = "".join(f"<th>{breakable(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(map(_cell, headings, row))}</tr>" for row in rows)
    return (
        f'<div class="scroll"><table class="{kind}"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def data(name: str, content: object) -> str:
    """JSON for a script, in the element with this id."""
    # Without a "<", no text can close the element.
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


def grid(parts: Iterable[str], kind: str = "wide") -> str:
    """Set parts side by side where there is room. `kind` is "wide" or "narrow"."""
    return f'<div class="grid {kind}">{"".join(f"<div>{part}</div>" for part in parts)}</div>'


def show(value: Any) -> str:
    """A parameter or an output, briefly."""
    if isinstance(value, np.ndarray):
        if len(value) <= 4:
            return f"[{', '.join(f'{entry:.5g}' for entry in value)}]"
        low, high = np.fmin.reduce(value), np.fmax.reduce(value)
        return f"{len(value):,} entries, from {low:.5g} to {high:.5g}"
    if isinstance(value, list | dict):
        return shorten(json.dumps(value, ensure_ascii=False, default=str))
    return f"{value:.7g}" if isinstance(value, float) else shorten(str(value))


def show_time(moment: float) -> str:
    """With its zone, since a page may be read far from where it was written."""
    return time.strftime("%d %b at %H:%M:%S %Z", time.localtime(moment))


def shorten(text: str) -> str:
    """Keep both ends of a long text: a simulator's last words are often the cause."""
    half = MOST_LETTERS // 2
    return text if len(text) <= MOST_LETTERS else f"{text[:half]} … {text[-half:]}"


def some_ids(ids: Sequence[int], most: int = 8) -> str:
    """The first of some trials' ids."""
    return ", ".join(map(str, ids[:most])) + ", …" * (len(ids) > most)


def breakable(text: str) -> str:
    """Escaped, and with leave to break a long name between its words."""
    pieces = _LONG_WORD.split(text)
    return "".join(
        "<wbr>".join(map(escape, JOINTS.split(piece) if place % 2 else [piece]))
        for place, piece in enumerate(pieces)
    )


def _cell(heading: str, content: object) -> str:
    markup = content if isinstance(content, Html) else breakable(str(content))
    return f'<td data-heading="{escape(heading)}">{markup}</td>'
