"""Finished runs on disk, so that a peer meets each task only once."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

import numpy as np
from attrs import asdict
from attrs.filters import exclude

from benchmarks.quality.spaces import Box
from benchmarks.quality.tasks import Contestant, Outcome, Task

DIRECTORY = Path(__file__).parents[1] / ".cache" / "quality"


@cache
def fingerprint(task: Task) -> str:
    """Describe a task, down to its value at one point, so that an edited problem runs again."""
    box = Box.of(task.space)
    probe = task.fun(box.decode(np.random.default_rng(0).uniform(box.lower, box.upper)))
    numbers = np.hstack([*probe.values()] if isinstance(probe, dict) else [probe])
    setting = asdict(task, recurse=False, filter=exclude("fun", "peers"))
    # A function's address changes from one process to the next.
    return re.sub(r" at 0x\w+", "", f"{setting} {[f'{number:.5e}' for number in numbers]}")


class Shelf:
    """One contestant's runs: a file with a line of JSON for each."""

    def __init__(self, name: str, contestant: Contestant) -> None:
        self._path = DIRECTORY / f"{name.replace('/', '_')}.jsonl"
        self._version = str(contestant)

    def load(self, tasks: list[Task]) -> dict[Task, Outcome]:
        """The stored outcomes of those of the tasks that have one."""
        lines = self._path.read_text().splitlines() if self._path.exists() else []
        # An interrupted write leaves a line unfinished.
        stored = dict(line.split(" ", 1) for line in lines if line.endswith("}"))
        return {
            task: Outcome(**json.loads(stored[key]))
            for task in tasks
            if (key := self._key(task)) in stored
        }

    def save(self, task: Task, outcome: Outcome) -> None:
        DIRECTORY.mkdir(parents=True, exist_ok=True)
        with self._path.open("a") as file:
            file.write(f"\n{self._key(task)} {json.dumps(asdict(outcome))}")

    def _key(self, task: Task) -> str:
        return hashlib.sha256(f"{self._version} {fingerprint(task)}".encode()).hexdigest()[:20]
