"""The levels of a `Fidelity`, as strategies see them."""

from collections.abc import Sequence

from ecp.history import History
from ecp.space.fidelity import Cost


class Levels:
    """A strategy's `history` has only the full trials, and its point is run at the full level.

    To use another level, it calls `choose`. Levels count from 0, the roughest.

    Attributes:
        costs: The budget that a trial uses at each level. The last is 1.
        histories: The trials at each level.
        allowed: The levels that this trial may take, by the budget and by `ask(fixed=...)`.
        left: The budget that is left, this trial's included, in full evaluations.
        chosen: The level of this trial, so far. `context.admits` judges at that level.
        shown: The history that the next proposer gets.
    """

    def __init__(self, costs: Sequence[Cost], histories: Sequence[History]) -> None:
        self._exact_costs, self.costs = costs, tuple(map(float, costs))
        self.histories = tuple(histories)
        self.left = 0.0
        self.offer([len(costs) - 1])

    def offer(self, allowed: Sequence[int]) -> None:
        """Begin a trial, at the highest level that is allowed. Only the search calls this."""
        self.allowed = tuple(allowed)
        self.choose(allowed[-1])

    def count(self, trial_id: int, left: Cost, spent: Cost) -> None:
        """Have each history count the budget in its own trials. Only the search calls this."""
        self.left = float(left)
        for history, cost in zip(self.histories, self._exact_costs, strict=True):
            history.next_id, history.remaining = trial_id, int(left // cost)
            history.spent = int(spent // cost)

    def choose(self, level: int, history: History | None = None) -> None:
        """Have this trial run at a level, whoever proposes its point.

        If the caller then passes, the proposers after it get that level's history, or this one in
        its place, and a `state` that is that level's own.
        """
        if level not in self.allowed:
            raise ValueError(f"This trial may take the levels {self.allowed}, and not {level!r}.")
        self.chosen = level
        self.shown = self.histories[level] if history is None else history
