"""Ablations boiled down to Markdown tables, from which docs/paper.md takes its figures."""

import statistics
from collections.abc import Iterable, Sequence

from ecp.ablation import Ablation, Summary


def row_of(ablation: Ablation, problem: str, variant: str) -> Summary:
    """One variant's statistics on one problem."""
    return next(r for r in ablation.summary if (r.problem, r.variant) == (problem, variant))


def heading(ablation: Ablation, problem: str) -> str:
    """A problem's name, and which way is better."""
    return f"{problem} {'↑' if ablation.problems[problem].direction == 'maximize' else '↓'}"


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


def overview(ablation: Ablation, *groups: Sequence[str]) -> str:
    """A column for each variant. Each group of problems has its best values, and then its cost."""
    rows = []
    for problems in groups or [[name] for name in ablation.problems]:
        for problem in problems:
            values = [best(row_of(ablation, problem, name)) for name in ablation.variants]
            rows.append([heading(ablation, problem), *values])
        costs = [cost(ablation, name, problems) for name in ablation.variants]
        rows.append(["*time, candidates*", *costs])
    return table([size(ablation), *ablation.variants], rows)


def size(ablation: Ablation) -> str:
    """The budget and the number of runs."""
    runs = len(ablation.runs) // len(ablation.summary)
    return f"n = {ablation.budget}, {runs} {'run' if runs == 1 else 'runs'}"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
