"""What the experiments share: where runs and figures go, and how tables are written."""

import os
import statistics
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import ecp
from ecp.ablation import Ablation, Summary

QUICK_RUNS, QUICK_BUDGET = 2, 12


@attrs.frozen
class Lab:
    """Runs comparisons at the size that was asked for, and files what they give.

    Attributes:
        folder: Takes the runs, and each comparison's full table.
        figures: Takes the figures.
        quick: Cuts everything down to a smoke test.
        runs: Overrides each comparison's own number of runs.
    """

    folder: Path
    figures: Path
    quick: bool = False
    runs: int | None = None
    workers: int = 1

    def compare(
        self,
        name: str,
        problems: Sequence[str],
        variants: Mapping[str, Any],
        *,
        budget: int,
        runs: int = 100,
        baseline: str = "ecp",
    ) -> Ablation:
        """Run one comparison, or as much of it as is not on file. Random search always joins."""
        ablation = ecp.ablate(
            problems,
            {"random": "random", **variants},
            budget=QUICK_BUDGET if self.quick else budget,
            runs=self.runs or (QUICK_RUNS if self.quick else runs),
            workers=self.workers,
            baseline=baseline,
            storage=self.folder / f"{name}.jsonl",
        )
        ablation.to_csv(self.folder / f"{name}.csv")
        ablation.to_markdown(self.folder / f"{name}.md")
        return ablation

    def trials(self, count: int) -> int:
        """How often to repeat a simulation that the paper repeats `count` times."""
        return 3 if self.quick else count

    def save(self, panels: Sequence[Axes], name: str) -> str:
        """Save the panels' figure, and return a line that says where."""
        figure = panels[0].get_figure()
        assert isinstance(figure, Figure)
        path = self.figures / f"{name}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=30 if self.quick else 110)
        # With a palette, the file is a third of the size.
        Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path)
        return f"Figure: {os.path.relpath(path)}"


def panels(rows: int, columns: int, width: float = 4.2, height: float = 3.2) -> list[Axes]:
    """The axes of a new figure, row by row."""
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return list(figure.subplots(rows, columns, squeeze=False).flat)


def presets(*names: str) -> dict[str, str]:
    """Presets as variants, under their own names."""
    return {name: name for name in names}


def row_of(ablation: Ablation, problem: str, variant: str) -> Summary:
    """One variant's statistics on one problem."""
    return next(r for r in ablation.summary if (r.problem, r.variant) == (problem, variant))


def best(row: Summary) -> str:
    """The mean best value, marked if it is significantly better (+) or worse (−), or the same."""
    mark = {"better": " (+)", "worse": " (−)", "identical": " (=)"}.get(row.verdict, "")
    return f"{row.mean:,.0f}{mark}" if 1e4 <= abs(row.mean) < 1e7 else f"{row.mean:.4g}{mark}"


def cost(ablation: Ablation, variant: str, problems: Iterable[str]) -> str:
    """Time as a multiple of the baseline's, and candidates drawn: geometric means over problems."""
    pairs = [
        (row_of(ablation, problem, variant), row_of(ablation, problem, ablation.baseline))
        for problem in problems
    ]
    # A coarse clock can read zero for a quick run.
    ratio = statistics.geometric_mean(
        max(row.optimizer_time, 1e-6) / max(baseline.optimizer_time, 1e-6)
        for row, baseline in pairs
    )
    time = f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.2f}×"
    if not isinstance(ablation.variants[variant], tuple):
        return time
    return f"{time}, {statistics.geometric_mean(row.candidates for row, _ in pairs):,.0f}"


def overview(ablation: Ablation, *groups: tuple[str, Sequence[str]]) -> str:
    """A column for each variant. Each group of problems has its best values, and then its cost."""
    rows = []
    for title, problems in groups or [(name, [name]) for name in ablation.problems]:
        for problem in problems:
            arrow = "↑" if ablation.problems[problem].direction == "maximize" else "↓"
            values = [best(row_of(ablation, problem, name)) for name in ablation.variants]
            rows.append([f"{problem} {arrow}", *values])
        costs = [cost(ablation, name, problems) for name in ablation.variants]
        rows.append([f"*time, candidates*{f' ({title})' * (len(problems) > 1)}", *costs])
    return table([size(ablation), *ablation.variants], rows)


def size(ablation: Ablation) -> str:
    """The budget and the number of runs."""
    return f"n = {ablation.budget}, {len(ablation.runs) // len(ablation.summary)} runs"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
