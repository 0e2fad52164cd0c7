"""Users' names in a picture: as plain text, and wrapped to the room that there is."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ecp.errors import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

MOST_LINES = 4
"""Of one label. More would crowd out the picture, so a longer text loses its middle."""

SIDEWAYS = 15
"""The longest line of a tick's name that is turned on its side, in ems. More squash the axes."""

JOINTS = re.compile(r"(?<=[ _/\\-])(?![ _/\\-])|(?<=[a-z])(?=[A-Z])|(?<=[a-z][.])(?=[a-z])")
"""Where a name may be broken: between its words, however they are joined."""

_LINE, _HANDLE = 1.3, 3.4  # in ems: a line's height, and a legend's sample with its gaps
_OVERHANG = 1.15  # how much wider a legend may be than its axes, which have margins


def literal(text: object) -> str:
    """A user's text, which matplotlib will not take for mathematics."""
    return _printable(text).replace("$", r"\$")


def wrap(text: object, room: float, most: int = MOST_LINES) -> str:
    """The same in lines of so many ems. A word is broken only if it is longer than a line."""
    whole = _printable(text)
    lines = _lines(whole, room)
    kept = min(len(whole) // 2, int(2 * room * most))
    while len(lines) > most and kept:  # names tend to differ at one end or the other
        lines, kept = _lines(f"{whole[:kept]}…{whole[-kept:]}", room), kept - 1
    return "\n".join(map(literal, lines))


def name_axis(axis: "Axis", text: object) -> None:
    """Name an axis."""
    room = _length(axis, size := axis.label.get_fontsize())
    axis.set_label_text(wrap(text, room))
    if axis.axes.xaxis is axis and _ems(str(text)) > room / 2:
        axis.labelpad = 1.4 * _points(size)  # below the corner, where a factor such as 1e-3 stands


def title(ax: "Axes", text: object) -> None:
    """Name a picture."""
    ax.set_title(wrap(text, _length(ax.xaxis, ax.title.get_fontsize())))


def name_ticks(axis: "Axis", places: Sequence[float], names: Sequence[object]) -> None:
    """Name evenly spread ticks: level if their words fit side by side, and else sideways."""
    slot = _length(axis, "small") / len(names)
    widest = max(_ems(word) for name in names for word in JOINTS.split(_printable(name)))
    style: dict[str, Any] = {"fontsize": "small"}
    room, most = slot - 0.5, MOST_LINES
    is_across = axis.axes.xaxis is axis
    if not is_across or widest > room or any("…" in wrap(name, room) for name in names):
        room, most = SIDEWAYS, max(1, min(int(slot / _LINE), MOST_LINES))
        style |= {"rotation": 90 * is_across, "multialignment": "right"}
    axis.set_ticks(places, [wrap(name, room, most) for name in names], **style)


def legend(ax: "Axes", entries: Mapping[str, Any]) -> None:
    """Name the artists below the axes and their labels, where the names can hide nothing."""
    if not entries:
        return
    room = _OVERHANG * _length(ax.xaxis, "small")
    # Older matplotlibs drop a label that starts with an underscore.
    labels = [" " * name.startswith("_") + wrap(name, room - _HANDLE) for name in entries]
    widths = [max(map(_ems, text.split("\n"))) + _HANDLE for text in labels]
    ax.legend(
        list(entries.values()),
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=72 * depth_of(ax) / _points("small") + 0.2,
        ncols=len(labels) if sum(widths) < room else max(1, int(room / max(widths))),
        columnspacing=1,
        handletextpad=0.4,
        fontsize="small",
        frameon=False,
    )


def depth_of(ax: "Axes") -> float:
    """How many inches the ticks and the label take below the axes."""
    below = ax.xaxis.get_tightbbox()
    return float((ax.bbox.y0 - below.y0) / ax.figure.dpi) if below else 0.0


def _lines(text: str, room: float) -> list[str]:
    lines = [""]
    for word in JOINTS.split(text):
        for piece in [word] if _ems(word.rstrip()) <= room else word:
            if lines[-1] and _ems((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def _printable(text: object) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def _ems(text: str) -> float:
    """About how wide a text is. To measure it would not do, since a browser picks the font."""
    return sum(map(_width, text))


def _width(letter: str) -> float:
    if letter in "mwMW%@…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.35 if letter in " fijlrtI.,:()" else 0.72 if letter.isupper() else 0.62


def _length(axis: "Axis", size: float | str) -> float:
    """In ems of a font of this size."""
    box = axis.axes.bbox
    pixels = box.width if axis.axes.xaxis is axis else box.height
    return max(float(pixels * 72 / axis.axes.figure.dpi / _points(size)), 2 * _HANDLE)


def _points(size: float | str) -> float:
    fonts = require("matplotlib.font_manager", extra="plot")
    return float(fonts.FontProperties(size=size).get_size_in_points())
