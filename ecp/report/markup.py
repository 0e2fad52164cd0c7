"""Pieces of HTML. Every text of the user's passes through `escape`, or travels as JSON."""

import base64
import io
import json
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.errors import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LETTERS = 500

WIDE, NARROW = (4.6, 3.4), (3.4, 2.5)
"""Pictures' sizes in inches. Each fits a phone alone, and two or three share a desktop's row."""


class Html(str):
    """A cell that is markup already."""


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> str:
    """A table that scrolls if it is large. `kind` is its class."""
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return (
        f'<div class="scroll"><table class="{kind}"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def data(name: str, content: object) -> str:
    """JSON for a script, in the element with this id."""
    # Without a "<", no text can close the element.
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


def panel(size: tuple[float, float] = WIDE) -> "Axes":
    """Axes on a figure of their own, which pyplot does not know."""
    figure = require("matplotlib.figure", extra="plot").Figure(figsize=size, layout="constrained")
    ax: Axes = figure.add_subplot()
    return ax


def image(ax: "Axes", description: str) -> str:
    """An SVG whose text the browser sets, since matplotlib's own font lacks many scripts."""
    svg, settings = io.BytesIO(), {"svg.fonttype": "none", "svg.hashsalt": "ecp"}
    figure: Any = ax.figure
    with require("matplotlib", extra="plot").rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        # A user's savefig.bbox would crop it, and move the points that a click is matched with.
        whole = figure.bbox_inches
        figure.savefig(svg, format="svg", dpi=120, bbox_inches=whole, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'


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


def shorten(text: str) -> str:
    """Keep both ends of a long text: a simulator's last words are often the cause."""
    half = MOST_LETTERS // 2
    return text if len(text) <= MOST_LETTERS else f"{text[:half]} … {text[-half:]}"


def some_ids(ids: Sequence[int], most: int = 8) -> str:
    """The first of some trials' ids."""
    return ", ".join(map(str, ids[:most])) + ", …" * (len(ids) > most)


def _cell(content: object) -> str:
    return f"<td>{content if isinstance(content, Html) else escape(str(content))}</td>"
