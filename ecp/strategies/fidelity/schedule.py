"""Which level each trial takes."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.history import History
from ecp.levels import Levels
from ecp.roles import Context
from ecp.strategies.fidelity.correction import Correction
from ecp.strategies.fidelity.pairs import Pairs, is_among
from ecp.strategies.fidelity.promotion import contrast, most_promising
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.part import Part, attempt
from ecp.strategies.shared.state import kept

DEAREST = 0.55  # of a full trial: a level that costs more saves too little to pay for its checks
FIRST_LOOK = 3  # coarse trials for each axis before the first check: a clear gain against waste
FIRST_SHARE = 0.12  # of the budget, the most that those may take
EARLY, LATE = 2.0, 0.4  # full trials' worth of coarse ones between two checks: basins, then digits
EARLY_SHARE = 0.3  # of the budget counts as early
LONGEST = 5  # coarse trials for each axis between two checks, however cheap they are
OVERDUE = 4  # times the usual wait, after which a check is made even if it promises nothing
AGREEMENT, SURE = 0.4, 3  # a level that agrees less on so many pairs is left
HANDOVER = 0.35  # of the budget, after which a level that cannot be corrected exactly is left
MARGIN = 1.0  # deviations by which the coarse search keeps inside a limit
STARTS = 3  # of the best full trials are run at the coarse level too, if they have not been


@attrs.frozen
class MultiFidelity(Part):
    """With a `Fidelity`, search at a coarse level, and run its best points at the full one.

    The parts after this one do the coarse search, as if that level were the whole study. Every so
    often this part takes a turn, and *promotes* a coarse trial: it runs that point in full. From
    the points that have both results it learns how the levels differ, and the other parts then see
    the coarse results with that difference added. So they close in on the true optimum, and a
    flattering coarse value is never the one to beat.

    It begins at the cheapest level. If the first few pairs show that a level tells little, it goes
    on to the next, and in the end leaves the search to the full level. So it does after a third of
    the budget under noise, or if the levels' curves differ in length. While `ask` fixes other
    parameters, it passes. It belongs first among the proposers.
    """

    def propose(self, context: Context) -> Array | None:
        """The rule's share of so many cheap trials would be too large a share of the cost."""
        return None if context.levels is None else attempt(self.choose, context)

    def choose(self, context: Context) -> Array | None:
        if (levels := context.levels) is None or context.domain.fixed:
            return None
        with kept(context, _Schedule) as schedule:
            while levels.costs[schedule.level] <= DEAREST and context.domain.dimension:
                turn = _Turn.of(context, levels, schedule.level)
                if not turn.is_of_no_more_use():
                    return schedule.take(turn)
                schedule.level, schedule.checked = schedule.level + 1, 0
        return None


@attrs.frozen(eq=False)
class _Turn:
    """What is known of one coarse level, for the length of one trial."""

    context: Context
    levels: Levels
    level: int
    coarse: Evidence | None
    full: Evidence | None
    pairs: Pairs | None

    @classmethod
    def of(cls, context: Context, levels: Levels, level: int) -> "_Turn":
        histories = levels.histories[level], levels.histories[-1]
        coarse, full = (Evidence.of(own) if len(own.readings) else None for own in histories)
        pairs = Pairs.of(coarse, full) if coarse and full else None
        return cls(context, levels, level, coarse, full, pairs)

    @property
    def history(self) -> History:
        return self.levels.histories[self.level]

    @property
    def share_spent(self) -> float:
        return 1 - self.levels.left / (self.context.history.spent + self.levels.left)

    @property
    def may_be_full(self) -> bool:
        return self.levels.allowed[-1] == len(self.levels.costs) - 1

    @property
    def may_be_coarse(self) -> bool:
        """Unless it is forced, a coarse trial needs a full one after it to be of any use."""
        room = self.levels.left - self.levels.costs[self.level] > 1 - 1e-9
        return self.level in self.levels.allowed and (room or not self.may_be_full)

    def wait(self, *, first: bool) -> float:
        """How many coarse trials go before the first full one, or between two."""
        cost, axes = self.levels.costs[self.level], self.context.domain.dimension + 1
        if first:
            return min(FIRST_LOOK * axes, FIRST_SHARE * self.context.budget / cost)
        return min((EARLY if self.share_spent < EARLY_SHARE else LATE) / cost, LONGEST * axes)

    def is_in_doubt(self) -> bool:
        return self.pairs is not None and self.pairs.agreement() < AGREEMENT

    def is_of_no_more_use(self) -> bool:
        history, pairs = self.history, self.pairs
        if self.coarse is None:
            return len(history.observations.failures) > self.wait(first=True)
        if pairs is None:
            return False
        rough = history.readings.goal.noisy or not pairs.comparable
        if rough and self.share_spent > HANDOVER:
            return True
        return len(pairs.rows) >= SURE and self.is_in_doubt()

    def start(self) -> Array | None:
        """A good full trial that the coarse level lacks, such as the user's own start."""
        if self.full is None:
            return None
        best = self.full.points[:STARTS]
        return next(iter(best[~is_among(best, self.history.tried())]), None)

    def needs_a_contrast(self) -> bool:
        """It takes two distant pairs to trust a level, and a third to give it up."""
        pairs, full = self.pairs, self.context.history
        if pairs is None or full.pending or len(pairs.rows) >= SURE:
            return False
        return self.is_in_doubt() or full.asked == 1


@attrs.define(eq=False)
class _Schedule:
    """The state of a `MultiFidelity`.

    Attributes:
        level: The one at which the search works.
        checked: How many trials it had at the last promotion.
    """

    level: int = 0
    checked: int = 0

    def take(self, turn: _Turn) -> Array | None:
        context, levels, coarse = turn.context, turn.levels, turn.coarse
        if turn.may_be_coarse and (start := turn.start()) is not None:
            levels.choose(self.level)
            return np.array(start)
        shown = turn.history
        if coarse is not None:
            correction = Correction.of(context.domain, coarse, turn.pairs)
            if turn.may_be_full and (point := self._full(turn, coarse, correction)) is not None:
                self.checked = turn.history.asked
                return point
            margins = np.zeros_like(correction.doubts)
            margins[:, coarse.layout.limits] = MARGIN * correction.doubts[:, coarse.layout.limits]
            shown = shown.with_responses(correction.responses + margins)
        if turn.may_be_coarse:
            levels.choose(self.level, shown)
        return None

    def _full(self, turn: _Turn, coarse: Evidence, correction: Correction) -> Array | None:
        """The point of a full trial, if one is due."""
        context, first = turn.context, not self.checked
        if not first and turn.needs_a_contrast() and (far := contrast(context, coarse)) is not None:
            return far
        waited, wait = turn.history.asked - self.checked, turn.wait(first=first)
        if waited < wait and turn.may_be_coarse:
            return None
        corrected = Evidence.of(turn.history.with_responses(correction.responses))
        insist = waited > OVERDUE * wait or (turn.levels.left < 2 and not turn.may_be_coarse)
        return most_promising(context, corrected, correction, turn.pairs, insist=insist)
