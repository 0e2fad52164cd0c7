"""Evaluate one trial at a time, in the calling thread."""

from collections.abc import Iterator
from typing import Any

from ecp.outcome import Outcome
from ecp.run.task import Task
from ecp.trial import Trial


class Serial:
    """Has the methods of `Pool`, without its imports or its overhead."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._waiting: list[Trial[Any]] = []

    def __len__(self) -> int:
        return len(self._waiting)

    def vacant(self) -> int:
        return 1 - len(self._waiting)

    def start(self, trial: Trial[Any]) -> None:
        self._waiting.append(trial)

    def wait(self) -> Iterator[tuple[Trial[Any], Outcome]]:
        trial = self._waiting.pop()
        yield trial, self._task(trial.id, trial.x)

    def finished(self) -> list[tuple[Trial[Any], Outcome]]:
        return []

    def close(self) -> None:
        pass
