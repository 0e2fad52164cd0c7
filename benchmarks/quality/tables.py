"""Each suite's results as Markdown."""

import math
from collections.abc import Callable, Iterable, Sequence

from benchmarks.quality import scoring
from benchmarks.quality.peers import PEERS
from benchmarks.quality.runner import Results
from benchmarks.quality.scoring import Runs, record, regret_ratio, score, select


def markdown(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join([caption, "", *(f"| {' | '.join(line)} |" for line in lines)])


def sides(results: Results) -> tuple[Results, Results]:
    """Split the results into ecp's and the peers'."""
    ours = {name: runs for name, runs in results.items() if name not in PEERS}
    return ours, {name: runs for name, runs in results.items() if name in PEERS}


def distinct(results: Results, attribute: str) -> list:
    """The values that an attribute of the tasks takes, in order of appearance."""
    return list({getattr(task, attribute): None for runs in results.values() for task in runs})


def by_seed(runs: Runs, summary: Callable[[Runs], float]) -> str:
    """A figure for each repetition of a suite, which shows how much of it is luck."""
    repeats = sorted({task.repeat for task in runs})
    return ", ".join(f"{summary(select(runs, repeat=repeat)):.3f}" for repeat in repeats)


def scores(results: Results) -> str:
    """BBOB scores, overall and by part, from the worst contestant to the best."""
    dimensions = distinct(results, "dimension")

    def row(name: str) -> list[str]:
        runs = results[name]
        figures = [score(runs), score(select(runs, scoring.is_multimodal)), score(runs, after=50)]
        figures += [score(select(runs, dimension=dimension)) for dimension in dimensions]
        cells = ["" if math.isnan(figure) else f"{figure:.3f}" for figure in figures]
        return [name, *cells, by_seed(runs, score)]

    parts = ["all", "multimodal", "after 50", *(f"d = {d}" for d in dimensions)]
    return markdown(
        "Share of the 51 targets reached, from 1e2 to 1e-8 above the optimum; higher is better.",
        ["optimizer", *parts, "by seed"],
        map(row, sorted(results, key=lambda name: score(results[name]))),
    )


def medians(results: Results) -> str:
    """Every contestant's typical result on each problem."""
    return markdown(
        "Median final value; lower is better.",
        ["problem", *results],
        (
            [
                name,
                *(f"{scoring.median_regret(select(r, name=name)):.4g}" for r in results.values()),
            ]
            for name in distinct(results, "name")
        ),
    )


def duels(results: Results) -> str:
    """For each of ecp's contestants, its paired runs against each peer, by problem and budget."""
    ours, peers = sides(results)

    def table(name: str, runs: Runs) -> str:
        rows = [
            [problem, str(budget), *(str(record(part, rival)) for rival in peers.values())]
            for problem in distinct(results, "name")
            for budget in distinct(results, "budget")
            if (part := select(runs, name=problem, budget=budget))
        ]
        totals = [record(runs, rival) for rival in peers.values()]
        rows.append(["**all**", "", *(f"{r} ({r.wins / r.total:.0%} won)" for r in totals)])
        caption = (
            f"**{name}**: wins/ties/losses. Values tie within {scoring.RELATIVE_TIE:.2%} "
            f"or {scoring.ABSOLUTE_TIE:g} of each other."
        )
        return markdown(caption, ["problem", "budget", *peers], rows)

    return "\n\n".join(table(name, runs) for name, runs in ours.items() if peers)


def ratios(results: Results) -> str:
    """The regret of each of ecp's contestants as a multiple of each peer's."""
    ours, peers = sides(results)
    pairs = [(name, peer) for name in ours for peer in peers]
    problems = distinct(results, "name")
    rows = [
        [f"{name} / {peer}"]
        + [f"{regret_ratio(select(ours[name], name=p), peers[peer]):.3g}" for p in problems]
        for name, peer in pairs
    ]
    caption = "Ratio of regrets, as a geometric mean over the seeds; lower is better."
    return markdown(caption, ["ratio", *problems], rows) if rows else ""


def timings(results: Results) -> str:
    """Each optimizer's own time, by problem and length of the run."""
    tasks = {task: None for runs in results.values() for task in runs}
    return markdown(
        "The optimizer's CPU time per evaluation in milliseconds, with one BLAS thread.",
        ["problem", "evaluations", *results],
        (
            [task.name, str(task.budget)]
            + [f"{1e3 * r[task].overhead:.2f}" if task in r else "" for r in results.values()]
            for task in tasks
        ),
    )
