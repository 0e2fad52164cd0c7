"""The outcome of an experiment."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs

from ecp.ablation import names, tables
from ecp.ablation.design import Variant
from ecp.ablation.hypervolume import Frame
from ecp.ablation.notes import caveats, remarks
from ecp.ablation.runs import Run
from ecp.ablation.summary import Summary, runs_for_a_verdict, summarize
from ecp.errors import require, suggest
from ecp.presets import cast_roles
from ecp.problems import Problem
from ecp.roles import Proposer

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
    baseline: str
    runs: tuple[Run, ...]

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "baseline", names.find(self.baseline, self.variants))

    @cached_property
    def summary(self) -> tuple[Summary, ...]:
        """The statistics of each variant on each problem."""
        return tuple(
            attrs.evolve(row, preset=names.preset_of(row.variant, self.variants))
            for name, problem in self.problems.items()
            for row in summarize(problem, self._cells[name], self.baseline)
        )

    @cached_property
    def frames(self) -> Mapping[str, Frame]:
        """For each trade-off that has a front, the `ideal` and `reference` of its hypervolumes."""
        values: dict[str, list[tuple[float, ...]]] = defaultdict(list)
        for run in self.runs:
            values[run.problem] += run.front
        return {
            name: Frame.around(found, self.problems[name].goal)
            for name, found in values.items()
            if found
        }

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Toggles that had no effect, variants that ran as random search, and failures."""
        places: dict[str, list[str]] = defaultdict(list)
        for name, problem in self.problems.items():
            if name in self.frames:
                places[self.frames[name].describe(problem.goal)].append(name)
            runs = self._cells[name]
            for remark in (
                *remarks(problem, self.variants, runs, self.budget),
                *caveats(problem, runs, self.baseline),
            ):
                places[remark].append(name)
        return tuple(f"On {', '.join(where)}: {remark}" for remark, where in places.items())

    def select(self, problem: str, variant: str) -> list[Run]:
        """One variant's runs on one problem, in the order of their seeds."""
        if problem not in self.problems:
            hint = suggest(problem, self.problems)
            raise ValueError(f"There is no problem {problem!r} in this ablation. {hint}")
        return list(self._cells[problem][names.find(variant, self.variants)])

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
        baseline = names.label(self.baseline, names.preset_of(self.baseline, self.variants))
        method = (
            f"The best value after {self.budget:,} evaluations, over {runs:,} paired "
            f"{'run' if runs == 1 else 'runs'}. p: Wilcoxon signed-rank test against "
            f"{baseline}, after Holm's correction; verdicts are at 5%. Times and candidates "
            "are means per run."
        )
        if runs < (needed := runs_for_a_verdict(self.summary)):
            method += f" A verdict takes at least {needed} runs here, so raise runs."
        notes = [method, *self.notes]
        return tables.tabulate(self.summary, self.problems, runs, self._sources(), notes)

    def _sources(self) -> list[Counter[str]]:
        """For each row, the trials that each part chose. None, if no variant has a proposer."""
        ours = [variant for variant in self.variants.values() if isinstance(variant, tuple)]
        if not any(cast_roles(variant)[Proposer] for variant in ours):
            return []
        cells = (self._cells[row.problem][row.variant] for row in self.summary)
        return [sum((Counter(dict(run.sources)) for run in runs), Counter()) for runs in cells]
