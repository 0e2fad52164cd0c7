"""The judges' measures as Markdown."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter

import numpy as np

from benchmarks.quality import scoring
from benchmarks.quality.runner import Results
from benchmarks.quality.scoring import Runs, average, record, select
from benchmarks.quality.stored import CASES
from benchmarks.quality.tables import by_seed, distinct, markdown, sides

SCORE_TIE = 0.01

Scores = dict[str, dict[str, float]]
"""By optimizer and case."""


def figure(value: float, form: str = ".3f") -> str:
    return "" if math.isnan(value) else format(value, form)


def case_scores(results: Results, stored: str | None) -> Scores:
    """The scores of this run, and after them those that are stored for the suite of that name."""
    cases = distinct(results, "name")
    scores = {
        name: {case: average(select(runs, name=case)) for case in cases}
        for name, runs in results.items()
    }
    for case in cases if stored else ():
        for name, score in CASES[stored][case]["scores"].items():
            scores.setdefault(f"{name} (stored)", {})[case] = score
    return scores


def standings(results: Results, *, caption: str, stored: str | None = None) -> str:
    """Each optimizer's mean score, and the cases that ecp's first contestant wins against it."""
    scores, ours = case_scores(results, stored), sides(results)[0]
    lead = next(iter(ours), None)
    peers = [row for name, row in scores.items() if name not in ours]
    if peers:
        scores["best peer, case by case"] = {c: max(row[c] for row in peers) for c in peers[0]}
    means = {name: np.mean([*row.values()]) for name, row in scores.items()}

    def row(name: str) -> list[str]:
        tally = ""
        if lead not in (None, name):
            gains = np.array([scores[lead][case] - score for case, score in scores[name].items()])
            counts = gains > SCORE_TIE, abs(gains) <= SCORE_TIE, gains < -SCORE_TIE
            tally = str(scoring.Record(*map(np.count_nonzero, counts)))
        return [name, figure(means[name]), by_seed(results.get(name, {}), average), tally]

    return markdown(
        f"{caption} Higher is better. Cases tie within {SCORE_TIE}.",
        ["optimizer", "score", "by seed", f"cases that {lead or 'ecp'} wins/ties/loses"],
        map(row, sorted(means, key=means.__getitem__)),
    )


def cases(results: Results, *, stored: str | None = None) -> str:
    scores = case_scores(results, stored)
    rows = (
        [case, *(figure(row[case], ".2f") for row in scores.values())]
        for case in distinct(results, "name")
    )
    return markdown("The score on each case.", ["case", *scores], rows)


def variants(results: Results, *, caption: str) -> str:
    """The score under each of a suite's two conditions, for each problem."""
    first, second = distinct(results, "variant")

    def row(label: str, runs: Runs) -> list[str]:
        before, after = (average(select(runs, variant=variant)) for variant in (first, second))
        ratio = after / before if before else math.nan
        return [label, *map(figure, (before, after, ratio)), figure(after - before, "+.3f")]

    rows = [
        row(f"{name}, {problem}", select(runs, name=problem))
        for name, runs in results.items()
        for problem in distinct(results, "name")
    ]
    return markdown(caption, ["optimizer", first, second, "ratio", "difference"], rows)


def percentage(measure: str, runs: Runs) -> str:
    return figure(average(runs, measure), ".0%")


def median(measure: str, runs: Runs) -> str:
    found = [run.measures[measure] for run in runs.values() if measure in run.measures]
    return f"{np.median(found):.3g}" if found else ""


COLUMNS: Mapping[str, Callable[[Runs], str]] = {
    **{name: partial(percentage, name) for name in ("solved", "failed", "crowded")},
    "held out": partial(median, "held out"),
    "score": lambda runs: figure(average(runs), ".3f"),
    "regret": lambda runs: f"{scoring.median_regret(runs):.3g}",
}


def breakdown(results: Results, *, columns: list[str], caption: str) -> str:
    """Some of the `COLUMNS` for every contestant, with a row for each problem."""
    pairs = [(name, column) for column in columns for name in results]
    groups = {label: {"name": label} for label in distinct(results, "name")} | {"**all**": {}}
    rows = (
        [label, *(COLUMNS[column](select(results[name], **wanted)) for name, column in pairs)]
        for label, wanted in groups.items()
    )
    return markdown(caption, ["problem", *(f"{column}: {name}" for name, column in pairs)], rows)


def held_out_duels(results: Results) -> str:
    """Paired runs, by the loss that was tuned and by the loss on data that tuning never saw."""
    ours, peers = sides(results)
    losses = attrgetter("final"), lambda run: run.measures["held out"]
    groups = {label: {"name": label} for label in distinct(results, "name")} | {"**all**": {}}
    rows = []
    for name, peer in ((name, peer) for name in ours for peer in peers):
        for label, wanted in groups.items():
            tallies = [record(select(ours[name], **wanted), peers[peer], loss) for loss in losses]
            cells = [f"{tally} ({tally.wins / tally.total:.0%} won)" for tally in tallies]
            rows.append([f"{name} against {peer}", label, *cells])
    header = ["pair", "data", "cross-validated", "held out"]
    return markdown("Wins/ties/losses by the Brier score.", header, rows) if rows else ""


def relative_timings(results: Results) -> str:
    """Each optimizer's own time on each problem, and its ratio to the first in the table."""
    times = {
        (name, problem): 1e3 * np.mean([run.overhead for run in part.values()])
        for name, runs in results.items()
        for problem in distinct(results, "name")
        if (part := select(runs, name=problem))
    }
    # Optimizers are compared on one problem. One that runs alone is compared with itself.
    lead, first = next(iter(times))
    alone = len(results) == 1
    rows = (
        [name, problem, f"{ms:.2f}", f"{ms / times[lead, first if alone else problem]:.2f}"]
        for (name, problem), ms in times.items()
    )
    return markdown(
        "The optimizer's CPU time per evaluation in milliseconds, with one thread, in one run.",
        ["optimizer", "problem", "ms", f"ratio to {first if alone else lead}"],
        rows,
    )
