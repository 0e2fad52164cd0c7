"""What the pictures share: axes, colours, text, and the reading of a run."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe
from ecp.errors import require
from ecp.optimizer import Optimizer
from ecp.optimizer.saved import SavedStudy
from ecp.result import Result
from ecp.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Study = Optimizer[Any] | Result[Any] | SavedStudy

INK, FAILED, REGION = "#1f5fa8", "#c4302b", "#7fcdbb"
STAR: dict[str, Any] = {"marker": "*", "c": "#e69f00", "markersize": 13, "markeredgecolor": "k"}


def new_axes(count: int = 1, columns: int = 3) -> list["Axes"]:
    """The panels of a new pyplot figure, row by row."""
    columns = min(count, columns)
    rows = -(-count // columns)
    size = (6.4, 4.4) if count == 1 else (3.6 * columns, 2.8 * rows)
    figure = require("matplotlib.pyplot", extra="plot").figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, columns, position + 1) for position in range(count)]


def axes(ax: "Axes | None") -> "Axes":
    """The given axes, or new ones."""
    if ax is not None and not hasattr(ax, "plot"):
        raise TypeError(f"ax must be one matplotlib Axes, not {describe(ax)}. Pick one: axes[0].")
    return new_axes()[0] if ax is None else ax


def literal(text: object, most: int = 60) -> str:
    """A user's text, cut to fit, which matplotlib will not take for mathematics."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return (line if len(line) <= most else line[: most - 1] + "…").replace("$", r"\$")


def legend(ax: "Axes", entries: Mapping[str, Any]) -> None:
    """Name the artists below the axes, where the names can hide nothing."""
    if not entries:
        return
    # Older matplotlibs drop a label that starts with an underscore.
    labels = [" " * name.startswith("_") + literal(name) for name in entries]
    letters = 16 * ax.bbox.width / ax.figure.dpi  # about so many fit in a line
    fits = sum(len(label) + 5 for label in labels) < letters
    ax.legend(
        list(entries.values()),
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=len(labels) if fits else max(1, int(letters / (max(map(len, labels)) + 5))),
        columnspacing=1,
        handletextpad=0.4,
        fontsize="small",
        frameon=False,
    )


def drawable(numbers: Any) -> Array:
    """Floats, with NaN for `None`. A penalty near the largest float would overflow the ticks."""
    return np.array(numbers, dtype=float).clip(-1e150, 1e150)


def fit_scale(ax: "Axes", values: Array) -> None:
    """Choose a log scale where a few large values, such as penalties, would squash the rest."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if len(sizes) and (usual := np.quantile(sizes, 0.5, method="lower")) < sizes.max() / 30:
        if np.nanmin(values) > 0:
            ax.set_yscale("log")
        else:
            ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=2)


def result_of(run: object) -> Result[Any]:
    """A run's result so far."""
    if isinstance(run, Optimizer):
        return run.result()
    if isinstance(run, SavedStudy):
        return run.result
    if not isinstance(run, Result):
        raise TypeError(f"Expected an Optimizer, a Result or a SavedStudy, not {describe(run)}.")
    return run


def evaluated(result: Result[Any]) -> Sequence[Trial[Any]]:
    """The trials that were evaluated, with a value or without."""
    trials = [trial for trial in result.trials if trial.status in ("complete", "failed")]
    if len(trials) < result.nfev:
        raise ValueError("The run has dropped its trials. To draw it, run with keep_history=True.")
    return trials
