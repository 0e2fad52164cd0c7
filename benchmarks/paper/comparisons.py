"""ECPv2 against ECP and others: the main figure, and Appendices G, H and I."""

import importlib.util
import statistics
from collections.abc import Iterator

from scipy import stats

import ecp
from benchmarks.paper import rivals
from benchmarks.paper.lab import Lab, panels, presets
from benchmarks.paper.tables import best, cost, heading, overview, row_of, size, table

DIMENSIONS = (3, 100, 200, 300, 500)
AUTHORS = tuple(f"authors-rosenbrock-{d}" for d in DIMENSIONS)
TEXTBOOK = tuple(f"rosenbrock-{d}" for d in DIMENSIONS)
LIPSCHITZ = presets("adalipo", "adalipo+", "ecp", "ecpv2")

THIRTEEN = (
    *("michalewicz-2", "authors-perm-20", "authors-perm-10"),
    *("authors-powell-100", "authors-powell-1000", "rastrigin-2"),
    *AUTHORS,
    *("schaffer", "authors-shubert"),
)


def lipschitz(lab: Lab) -> Iterator[str]:
    """The Lipschitz methods on Rosenbrock, in the authors' form and in the textbook's.

    The paper plots the average over the authors' five, in which d = 3 outweighs the rest.
    """
    ablation = lab.compare("lipschitz", AUTHORS + TEXTBOOK, LIPSCHITZ, budget=200)
    yield overview(ablation, AUTHORS[:1], AUTHORS[1:], TEXTBOOK[:1], TEXTBOOK[1:4], TEXTBOOK[4:])
    means = [
        f"{name} {statistics.fmean(row_of(ablation, p, name).mean for p in AUTHORS):.4f}"
        for name in ablation.variants
    ]
    yield f"Averaged over the authors' five, as the paper plots it: {', '.join(means)}."
    figure = panels(1, 3, 3.6, 3.4)
    for ax, problem in zip(figure, (AUTHORS[0], AUTHORS[-1], TEXTBOOK[-1]), strict=True):
        ecp.plots.tradeoff(ablation, problem, ax=ax)
    yield lab.save(figure, "paper-lipschitz")


def combinations(lab: Lab) -> Iterator[str]:
    """Appendix G: projection and memory, on and off, over a long run."""
    floor, memory, projection = ecp.PRESETS["ecpv2"]
    variants = {
        "ecp": "ecp",
        "floor": [floor],
        "floor+projection": [floor, projection],
        "floor+memory": [floor, memory],
        "ecpv2": "ecpv2",
    }
    problems = (*AUTHORS[2:], TEXTBOOK[-1])
    ablation = lab.compare("combinations", problems, variants, budget=5000, runs=10)
    yield overview(ablation)
    yield "\n".join(ablation.notes)


def significance(lab: Lab) -> Iterator[str]:
    """Appendix H: is ECPv2 quicker than ECP over 13 functions, and better in high dimensions?

    We read the paper's `perm` as the one in 20 dimensions. Its 13 functions are followed by the
    textbook's Rosenbrock and Powell, and only the 13 enter Wilcoxon's test of the means.
    """
    problems = (*THIRTEEN, "rosenbrock-500", "powell-1000")
    ablation = lab.compare("significance", problems, presets("ecp", "ecpv2"), budget=200)
    rows = [
        [
            heading(ablation, name),
            *(best(row_of(ablation, name, variant)) for variant in ablation.variants),
            cost(ablation, "ecpv2", [name]),
            f"{row_of(ablation, name, 'ecp').candidates:,.0f}",
        ]
        for name in ablation.problems
    ]
    headings = [size(ablation), *ablation.variants, "ecpv2: time, candidates", "ecp: candidates"]
    yield table(headings, rows)
    for measure in ("optimizer_time", "candidates"):
        old, new = (
            [getattr(row_of(ablation, name, variant), measure) for name in THIRTEEN]
            for variant in ("ecp", "ecpv2")
        )
        if old != new:
            test = stats.wilcoxon(old, new)
            lower = sum(ours < theirs for ours, theirs in zip(new, old, strict=True))
            yield (
                f"Mean {measure} on the 13 functions: lower for ECPv2 on {lower}, "
                f"W = {test.statistic:g}, p = {test.pvalue:.2g}."
            )


def baselines(lab: Lab) -> Iterator[str]:
    """Appendix I: DIRECT and dual annealing."""
    variants = {"DIRECT": rivals.direct, "annealing": rivals.dual_annealing, **LIPSCHITZ}
    problems = (*AUTHORS, "rastrigin-2")
    ablation = lab.compare("baselines", problems, variants, budget=200, baseline="ecpv2")
    yield overview(ablation, AUTHORS[:1], AUTHORS[1:], problems[-1:])


def smac(lab: Lab) -> Iterator[str]:
    """Appendix I: SMAC3. It takes minutes a run, so it gets few runs and few problems."""
    if importlib.util.find_spec("smac") is None:
        yield "Left out, since SMAC3 is not installed: pip install smac"
        return
    variants = {"SMAC3": rivals.smac3, **presets("ecp", "ecpv2")}
    for name, problems, runs in (
        ("smac-low", ("rastrigin-2", AUTHORS[0]), 5),
        ("smac-high", AUTHORS[1:2], 1),
    ):
        ablation = lab.compare(name, problems, variants, budget=200, runs=runs, baseline="ecpv2")
        # Seconds, not a ratio, so that the figure holds when only the quick ones are timed again.
        rows = [
            [
                heading(ablation, problem),
                *(best(row_of(ablation, problem, variant)) for variant in ablation.variants),
                f"{row_of(ablation, problem, 'SMAC3').optimizer_time:,.0f} s",
            ]
            for problem in problems
        ]
        yield table([size(ablation), *ablation.variants, "SMAC3: time a run"], rows)
