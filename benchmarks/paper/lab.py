"""What the experiments share: their size, and where their runs and figures go."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import ecp
from ecp.ablation import Ablation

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
