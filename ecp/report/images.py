"""Pictures as parts of the page."""

import base64
import contextlib
import io
import warnings
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any

from ecp.errors import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import Bbox

WIDE, NARROW = (3.1, 2.3), (2.8, 1.9)
"""The axes' sizes in inches. Each fits a phone alone, and two or three share a desktop's row."""

MARGINS = ((0.7, 0.45), (0.1, 0.1))
"""Inches to the left and below, and to the right and above. Usual labels fit, so rows line up."""

_PADDING = 0.04  # inches, since the browser's font may be wider than matplotlib's


def panel(size: tuple[float, float] = WIDE) -> "Axes":
    """Axes that fill a figure of their own, which pyplot does not know. The labels lie outside."""
    figure = require("matplotlib.figure", extra="plot").Figure(figsize=size, layout="none")
    ax: Axes = figure.add_axes((0, 0, 1, 1))
    return ax


def extent(ax: "Axes") -> "Bbox":
    """What the picture covers, in inches. It grows with the labels, so none can be clipped."""
    figure: Any = ax.figure
    (left, below), (right, above) = MARGINS
    width, height = figure.get_size_inches()
    boxes = require("matplotlib.transforms", extra="plot").Bbox
    usual = boxes.from_extents(-left, -below, width + right, height + above)
    whole: Bbox = boxes.union([usual, figure.get_tightbbox().padded(_PADDING)])
    return whole


def image(ax: "Axes", description: str) -> str:
    """An SVG whose text the browser sets, since matplotlib's own font lacks many scripts."""
    svg, settings = io.BytesIO(), {"svg.fonttype": "none", "svg.hashsalt": "ecp"}
    figure: Any = ax.figure
    box = extent(ax)
    with require("matplotlib", extra="plot").rc_context(settings):
        figure.savefig(svg, format="svg", dpi=120, bbox_inches=box, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    # With its size known, a picture keeps its place while it loads.
    size = f'width="{100 * box.width:.0f}" height="{100 * box.height:.0f}"'
    return f'<img alt="{escape(description)}" {size} src="{source}">'


@contextlib.contextmanager
def any_script() -> Iterator[None]:
    """Silence matplotlib about the letters that it lacks, which the browser has."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield
