"""Tell a set-up that is broken from points that fail."""

# An objective that breaks on half of its space trips this in one run of 256.
FIRST_FAILURES = 8
# Later a streak must be longer, since a search that enters bad ground fails several times in a row.
SHORTEST_STREAK = 12
LONGEST_STREAK = 30  # where nothing failed before, however few trials there were
CHANCE = 1e-5  # a streak less likely than this is not put down to the points


class Streak:
    """The latest trials that all crashed, raised or timed out.

    Attributes:
        ids: Those trials.
    """

    def __init__(self) -> None:
        self._sound = self._crashed = 0  # before the streak
        self.restart()

    def restart(self) -> None:
        """Begin a run. A streak that ended the last one says nothing of the points."""
        self.ids: list[int] = []
        self._from_the_start, self._chance = True, 1.0

    def extend(self, number: int) -> None:
        # Laplace's rule of succession, which allows for not knowing the rate of failures.
        crashed = self._crashed + len(self.ids)
        self._chance *= (crashed + 1) / (self._sound + crashed + 2)
        self.ids.append(number)

    def end(self) -> None:
        """Take note of an evaluation that ran to its end."""
        self._sound += 1
        self._crashed += len(self.ids)
        self.ids, self._from_the_start, self._chance = [], False, 1.0

    @property
    def beyond_chance(self) -> bool:
        """Whether the trials before it show that its points are not to blame."""
        length = len(self.ids)
        unprecedented = bool(self._sound) and not self._crashed and length >= LONGEST_STREAK
        return unprecedented or (length >= FIRST_FAILURES and self._chance < CHANCE)

    @property
    def ends_the_run(self) -> bool:
        if self._from_the_start:
            return len(self.ids) >= FIRST_FAILURES
        return len(self.ids) >= SHORTEST_STREAK and self.beyond_chance
