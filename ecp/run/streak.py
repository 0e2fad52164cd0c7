"""Tell a set-up that is broken from points that fail."""

from typing import Any

from ecp.trial import Trial

# An objective that breaks on half of its space trips this in one run of 256.
FIRST_FAILURES = 8
# Later a streak must be longer, since a search that enters bad ground fails several times in a row.
SHORTEST_STREAK = 12
LONGEST_STREAK = 30  # where nothing failed before, however few trials there were
CHANCE = 1e-5  # a streak less likely than this is not put down to the points


class Streak:
    """The latest trials that all crashed, raised or timed out.

    Args:
        sound: How many of the study's earlier trials gave a result.
        crashed: How many did not.
    """

    def __init__(self, sound: int, crashed: int) -> None:
        self.trials: list[Trial[Any]] = []
        self.from_the_start = True  # of this run
        self._sound, self._crashed = sound, crashed
        self._chance = 1.0

    def extend(self, trial: Trial[Any]) -> None:
        # Laplace's rule of succession, which allows for not knowing the rate of failures.
        crashed = self._crashed + len(self.trials)
        self._chance *= (crashed + 1) / (self._sound + crashed + 2)
        self.trials.append(trial)

    def end(self) -> None:
        """Take note of an evaluation that ran to its end."""
        self._sound += 1
        self._crashed += len(self.trials)
        self.trials, self.from_the_start, self._chance = [], False, 1.0

    @property
    def beyond_chance(self) -> bool:
        length = len(self.trials)
        if self.from_the_start:
            return length >= FIRST_FAILURES
        unprecedented = not self._crashed and length >= LONGEST_STREAK
        return unprecedented or (length >= SHORTEST_STREAK and self._chance < CHANCE)
