"""One picture of the comparison, with a panel for each suite that was run."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from benchmarks.quality.peers import PEERS
from benchmarks.quality.runner import Results
from benchmarks.quality.scoring import record, regret_ratio, score_curve, select
from benchmarks.quality.tables import distinct, sides

LEAD, OURS, PEER, TIE, LOSS = "#0b5cad", "#5fa2dd", "#7d7d7d", "#dedede", "#e0893a"
STYLE = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
}


def spread(heights: list[float], gap: float) -> list[float]:
    """Move sorted heights apart, as little as will let labels at them be read."""
    placed = np.array(heights)
    for _ in range(200):
        overlap = np.maximum(gap - np.diff(placed), 0) / 2
        placed += np.append(0, overlap) - np.append(overlap, 0)
    return placed.tolist()


def progress(ax: Axes, results: Results) -> None:
    """The BBOB score against evaluations, with each line named at its end."""
    lead = next(iter(sides(results)[0]), None)
    curves = {name: score_curve(runs) for name, runs in results.items()}
    order = sorted(curves, key=lambda name: curves[name][-1])
    finals = [curves[name][-1] for name in order]
    for name, height in zip(order, spread(finals, gap=0.036 * finals[-1]), strict=True):
        curve = curves[name]
        colour = LEAD if name == lead else PEER if name in PEERS else OURS
        line: dict[str, Any] = {"lw": 2.8, "zorder": 3} if name == lead else {"lw": 1.1}
        ax.plot(np.arange(1, len(curve) + 1), curve, color=colour, **line)
        ax.annotate(
            f"{curve[-1]:.3f}  {name}",
            xy=(len(curve), curve[-1]),
            xytext=(1.05 * len(curve), height),
            color=colour,
            va="center",
            weight="bold" if name == lead else "normal",
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.5, "relpos": (0, 0.5)},
        )
    ax.set(xlim=(0, len(curve)), ylim=0, xlabel="evaluations", ylabel="share of targets reached")
    ax.set_title(f"BBOB, d = {', '.join(map(str, distinct(results, 'dimension')))}")


def duels(ax: Axes, results: Results, subject: str) -> None:
    """The shares of paired runs that ecp's first contestant wins, ties and loses."""
    ours, peers = sides(results)
    name, runs = next(iter(ours.items()))
    for peer, rival in peers.items():
        tally, left = record(runs, rival), 0.0
        parts = (tally.wins, LEAD, "won"), (tally.ties, TIE, "tied"), (tally.losses, LOSS, "lost")
        for count, colour, word in parts:
            share = count / tally.total
            bar = ax.barh(peer, share, left=left, height=0.75, color=colour)
            label = f"{share:.0%} {word}" if share > 0.16 else f"{share:.0%}" * (share > 0.07)
            ink = "white" if colour == LEAD else "black"
            ax.bar_label(bar, [label], label_type="center", color=ink, size=9)
            left += share
    ax.set(xlim=(0, 1), title=f"{subject}: {name} against…")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.invert_yaxis()


def regrets(ax: Axes, results: Results) -> None:
    """The regret of ecp's first contestant over each peer's, against the dimension."""
    ours, peers = sides(results)
    name, runs = next(iter(ours.items()))
    dimensions = distinct(results, "dimension")
    for (peer, rival), colour in zip(peers.items(), (PEER, LEAD), strict=False):
        for family, marker in ("rosenbrock", "o-"), ("powell", "s--"):
            ratios = [regret_ratio(select(runs, name=f"{family}-{d}"), rival) for d in dimensions]
            ax.plot(dimensions, ratios, marker, color=colour, ms=4, label=f"{family} / {peer}")
    ax.axhline(1, color=LOSS, lw=1)
    ax.set(xscale="log", xlabel="dimension", ylim=0)
    ax.set_title(f"High dimensions: regret of {name} over a peer's")
    ax.set_xticks(dimensions, map(str, dimensions))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.legend(frameon=False, fontsize=8)


# suite: (how to draw it, its relative height)
SIDE_PANELS: dict[str, tuple[Callable[[Axes, Results], None], float]] = {
    "paper2d": (lambda ax, results: duels(ax, results, "The paper's 2-D problems"), 2),
    "highdim": (regrets, 4.5),
}


def draw(suites: Mapping[str, Results], path: Path) -> bool:
    """Save the figure, unless no suite has anything to show. Returns whether it did."""
    side = [name for name in SIDE_PANELS if name in suites and all(sides(suites[name]))]
    columns = bool(suites.get("bbob")) + bool(side)
    if not columns:
        return False
    with rc_context(STYLE):
        figure = Figure(figsize=(6 * columns, 6.4), layout="constrained")
        parts = figure.subfigures(1, columns, squeeze=False, wspace=0.04)[0]
        if suites.get("bbob"):
            progress(parts[0].subplots(), suites["bbob"])
        if side:
            heights = [SIDE_PANELS[name][1] for name in side]
            axes = parts[-1].subplots(len(side), squeeze=False, height_ratios=heights)[:, 0]
            for name, ax in zip(side, axes, strict=True):
                SIDE_PANELS[name][0](ax, suites[name])
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=140)
    return True
