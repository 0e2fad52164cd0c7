"""Finished runs on disk, a line of JSON each, so that an experiment can resume."""

import contextlib
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import attrs

from ecp.ablation.design import Variant
from ecp.ablation.fingerprint import fingerprint
from ecp.ablation.meter import evaluate
from ecp.ablation.runs import Job, Label, Run
from ecp.optimizer import Optimizer
from ecp.optimizer.scoring import Scorer
from ecp.problems import Problem

HEADER = b'{"format": "ecp ablation", "version": 1}'


class Journal:
    """Files each run under a key made from all that decides its outcome.

    So a run is found again only by the same problem, variant, budget and seed. Nothing is ever
    overwritten, and runs of other definitions stay where they are, unused.

    The key covers the names, the space, the goal and ecp's version, the `fingerprint` of the
    objective and the strategies, and the objective's value at one fixed point.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        problems: Mapping[str, Problem],
        variants: Mapping[str, Variant],
    ) -> None:
        self._path = Path(path).expanduser()
        self._runs: dict[str, Run] = {}
        self._aliases: dict[str, str] = {}
        self._read()
        self._subjects: dict[tuple[str, str], object] = {
            **{("problem", name): _definition(p) for name, p in problems.items()},
            **{("variant", name): variant for name, variant in variants.items()},
        }
        self._prints = self._fingerprints()
        self._probes = {name: _probe(problem) for name, problem in problems.items()}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # An objective that counts its calls or fills a cache has changed, and is still the same.
        for subject, now in self._fingerprints().items():
            if now != self._prints[subject]:
                self._append({"alias": now, "of": self._prints[subject]})

    def recall(self, jobs: Iterable[Job]) -> dict[Label, Run]:
        """The saved runs of these jobs."""
        found, outdated = {}, 0
        namesakes = {(run.problem, run.variant, run.seed) for run in self._runs.values()}
        for job in jobs:
            if (key := self._key(job)) in self._runs:
                found[job.label] = self._runs[key]
            elif (job.problem.name, job.name, job.seed) in namesakes:
                outdated += 1
        if outdated:
            warnings.warn(
                f"{outdated:,} of the runs in {self._path} are made afresh, since their "
                "problem, variant or budget has changed, or ecp's version.",
                stacklevel=3,
            )
        return found

    def save(self, job: Job, run: Run) -> None:
        """Add a finished run."""
        self._append({"key": self._key(job), "run": attrs.asdict(run)})

    def _fingerprints(self) -> dict[tuple[str, str], str]:
        # With the optimizer comes ecp's version.
        prints = {name: fingerprint((name, it, Optimizer)) for name, it in self._subjects.items()}
        return {name: self._aliases.get(digest, digest) for name, digest in prints.items()}

    def _key(self, job: Job) -> str:
        problem = self._prints["problem", job.problem.name], self._probes[job.problem.name]
        variant = self._prints["variant", job.name]
        return fingerprint((problem, variant, job.budget, job.run, job.seed))

    def _read(self) -> None:
        if self._path.is_dir():
            raise ValueError(
                f"{self._path} is a folder. Name a file, such as {self._path / 'runs.jsonl'}."
            )
        content = self._path.read_bytes() if self._path.exists() else b""
        if HEADER.startswith(content):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.write_bytes(HEADER)
        elif not content.startswith(HEADER):
            raise ValueError(
                f"{self._path} does not hold an ablation's runs that this version of ecp can "
                "read. It was left alone. Name another file."
            )
        for line in content.splitlines()[1:]:
            # A write that was cut off leaves half a line, and its run is simply made again.
            with contextlib.suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                if "alias" in entry:
                    self._aliases[entry["alias"]] = entry["of"]
                else:
                    self._runs[entry["key"]] = Run(**entry["run"])

    def _append(self, entry: dict[str, Any]) -> None:
        with self._path.open("ab") as file:
            file.write(b"\n" + json.dumps(entry).encode())


def _definition(problem: Problem) -> tuple[object, ...]:
    """Only a problem that has more than a direction says more, so a plain one keeps its key."""
    goal = problem.goal
    more = (goal,) if goal.aims or goal.noisy else ()
    return problem.fun, problem.bounds, problem.direction, *more, *filter(None, [problem.feasible])


def _probe(problem: Problem) -> str:
    """The value at one fixed point, which shows a change in what the objective reads or runs."""
    if problem.noisy:
        return "noisy"
    first, second = (fingerprint(_first_look(problem)) for _ in range(2))
    return first if first == second else "noisy"


def _first_look(problem: Problem) -> object:
    goal = problem.goal
    if not goal.aims:
        return Job(problem, "a first look", (), budget=1, run=0, seed=0).perform().best
    # The point may well be infeasible. Outputs that nothing uses, such as a duration, may vary.
    trial = Optimizer(
        problem.bounds, budget=1, direction="minimize", seed=0, feasible=problem.feasible
    ).ask()
    trial = Scorer(goal).evaluated(trial, evaluate(problem, trial.x), None)
    return None if trial.value is None else (trial.value, goal.excesses(trial.outputs))
