"""The outcome of an experiment."""

import os
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs

from ecp.ablation import tables
from ecp.ablation.design import Variant
from ecp.ablation.notes import remarks
from ecp.ablation.runs import Run
from ecp.ablation.summary import Summary, summarize
from ecp.errors import require, suggest
from ecp.problems import Problem

_RUN_COLUMNS = (
    *("problem", "variant", "run", "seed", "best", "evaluations", "failed"),
    *("candidates", "optimizer_time", "objective_time"),
)


@attrs.frozen(eq=False, repr=False, slots=False)
class Ablation:
    """Every run of an experiment. It prints as a table.

    Attributes:
        problems: The problems by name.
        variants: The variants by name.
        budget: Evaluations in each run.
        baseline: The name of the variant that the others are tested against.
        runs: Every run, by problem, then variant, then seed.
    """

    problems: Mapping[str, Problem]
    variants: Mapping[str, Variant]
    budget: int
    baseline: str = attrs.field()
    runs: tuple[Run, ...]

    @baseline.validator
    def _check_baseline(self, _: object, baseline: str) -> None:
        _check_name(baseline, self.variants, "variant")

    @cached_property
    def summary(self) -> tuple[Summary, ...]:
        """The statistics of each variant on each problem."""
        return tuple(
            row
            for name, problem in self.problems.items()
            for row in summarize(problem, self._cells[name], self.baseline)
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Toggles that had no effect, variants that ran as random search, and failures."""
        places: dict[str, list[str]] = defaultdict(list)
        for name, problem in self.problems.items():
            for remark in remarks(problem, self.variants, self._cells[name], self.budget):
                places[remark].append(name)
        return tuple(f"On {', '.join(names)}: {remark}" for remark, names in places.items())

    def select(self, problem: str, variant: str) -> list[Run]:
        """One variant's runs on one problem, in the order of their seeds."""
        _check_name(problem, self.problems, "problem")
        _check_name(str(variant), self.variants, "variant")
        return list(self._cells[problem][str(variant)])

    def against(self, baseline: str) -> "Ablation":
        """The same runs, tested against another variant."""
        return attrs.evolve(self, baseline=str(baseline))

    def to_csv(self, path: str | os.PathLike[str] | None = None, *, summary: bool = False) -> str:
        """A row for each run, or for each entry of `summary`. Given a path, also write it."""
        return tables.save(tables.as_csv(self._records(summary)), path)

    def to_markdown(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table and its notes in Markdown. Given a path, also write it."""
        return tables.save(tables.as_markdown(self._table()), path)

    def to_latex(self, path: str | os.PathLike[str] | None = None) -> str:
        """A `tabular` for the booktabs package, and its notes. Given a path, also write it."""
        return tables.save(tables.as_latex(self._table()), path)

    def to_frame(self, *, summary: bool = False) -> Any:
        """A pandas DataFrame with a row for each run, or for each entry of `summary`."""
        return require("pandas", extra="ablation").DataFrame(self._records(summary))

    def __repr__(self) -> str:
        return tables.as_text(self._table())

    @cached_property
    def _cells(self) -> dict[str, dict[str, list[Run]]]:
        cells: dict[str, dict[str, list[Run]]] = {
            problem: {variant: [] for variant in self.variants} for problem in self.problems
        }
        for run in self.runs:
            cells[run.problem][run.variant].append(run)
        return cells

    def _records(self, summary: bool) -> list[dict[str, Any]]:
        if summary:
            return [attrs.asdict(row) for row in self.summary]
        return [{column: getattr(run, column) for column in _RUN_COLUMNS} for run in self.runs]

    def _table(self) -> tables.Table:
        runs = len(self.runs) // len(self.summary)
        method = (
            f"The best value after {self.budget:,} evaluations, over {runs:,} paired "
            f"{'run' if runs == 1 else 'runs'}. p: Wilcoxon signed-rank test against "
            f"{self.baseline}; verdicts are at 5% after Holm's correction. Times and candidates "
            "are means per run."
        )
        return tables.tabulate(self.summary, self.problems, [method, *self.notes])


def _check_name(name: str, known: Mapping[str, object], kind: str) -> None:
    if name not in known:
        raise ValueError(f"There is no {kind} {name!r} in this ablation. {suggest(name, known)}")
