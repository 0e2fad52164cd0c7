"""The picture in the README: what ECP and ECPv2 would accept next."""

from collections.abc import Iterator

import ecp
from benchmarks.paper.lab import Lab, panels


def side_by_side(lab: Lab, evaluations: int = 40) -> Iterator[str]:
    """Both rules on one run of Himmelblau's function, at the ε that the run has reached."""
    problem = ecp.problems.himmelblau()
    first, second = (
        ecp.Optimizer(
            problem.bounds, budget=evaluations, direction="minimize", strategies=preset, seed=0
        )
        for preset in ("ecp", "ecpv2")
    )
    while not first.done:
        trial = first.ask()
        second.add(trial.x, first.tell(trial, problem(trial.x)).value)
    pair = panels(1, 2, width=4.2, height=4.7)
    titles = "ECP: every point rules out a ball", "ECPv2: only the 8 worst do"
    for ax, optimizer, title in zip(pair, (first, second), titles, strict=True):
        ecp.plots.region(optimizer, problem, epsilon=first.result().diagnostics.epsilon, ax=ax)
        ax.set(title=title, aspect="equal")
    yield lab.save(pair, "regions")
