"""Which level each trial takes."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.history import History
from ecp.levels import Levels
from ecp.roles import Context
from ecp.strategies.fidelity.correction import Correction
from ecp.strategies.fidelity.pairs import Pairs, is_among
from ecp.strategies.fidelity.promotion import most_promising
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.part import Part, attempt
from ecp.strategies.shared.state import kept

DEAREST = 0.55  # of a full trial: a level that costs more saves too little to pay for its checks
FIRST_PAIRS, FIRST_SHARE = 3, 0.25  # before a level is trusted, within this share of the budget
SURE = 6  # pairs, by which the verdict on a level is in
TRUST, AGREEMENT, DISTRUST = 0.7, 0.4, -0.2  # the bars before that, and between them the one after
LONG, SHORT = (
    2.0,
    0.4,
)  # full trials' worth of coarse ones between promotions: basins against digits
EARLY = 0.3  # of the budget, in which the wait is long
STALL = 0.01  # it is long again once d + 2 full trials gain under this share of what is at stake
MOST_WAIT = 5  # coarse trials for each axis, however cheap they are
OVERDUE = 3  # long waits, after which a point is promoted even if it promises nothing
HANDOVER = 0.35  # of the budget, after which a level that cannot be corrected exactly is left


@attrs.frozen
class MultiFidelity(Part):
    """With a `Fidelity`, search at a coarse level, and run its best points at the full one.

    The parts after this one do the coarse search, as if that level were the whole study. Every so
    often this part takes a turn, and *promotes* a coarse trial: it runs that point in full. From
    the points that have both results it learns how the levels differ, and the other parts then see
    the coarse results with that difference added. So they close in on the true optimum, and a
    flattering coarse value is never the one to beat.

    A level must first earn trust, at three to six points, or fewer with a budget under 12. Until
    it has, the search runs at the full level, and this part repeats those points at the coarse
    one, so a level that misleads costs little. It begins with the cheapest, goes on to the next if
    that fails, and in the end passes. It also moves up after a third of the budget under noise, or
    if the levels' curves differ in length. While `ask` fixes other parameters, it passes. It
    belongs first among the proposers.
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

    @property
    def needed_pairs(self) -> int:
        return min(FIRST_PAIRS, int(FIRST_SHARE * self.context.budget))

    def wait(self, worth: float | None = None) -> float:
        """How many coarse trials go between two promotions, given their `worth` in full ones."""
        worth = worth or (SHORT if self._is_closing_in() else LONG)
        most = MOST_WAIT * (self.context.domain.dimension + 1)
        return min(worth / self.levels.costs[self.level], most)

    def is_of_no_more_use(self) -> bool:
        history, pairs = self.history, self.pairs
        if self.coarse is None:
            return len(history.observations.failures) >= SURE
        full = self.context.history
        unforeseen = is_among(full.readings.failures, history.readings.points).sum()
        if unforeseen >= max(FIRST_PAIRS, full.asked / 2):  # it leads to ground that fails in full
            return True
        if pairs is None or len(pairs.rows) < FIRST_PAIRS:
            return False
        rough = history.readings.goal.noisy or not pairs.comparable
        if rough and self.share_spent > HANDOVER:
            return True
        return pairs.agreement < (AGREEMENT if len(pairs.rows) >= SURE else DISTRUST)

    def is_on_probation(self) -> bool:
        """Whether the next full trial is the search's own, to test the level by."""
        full, pairs, needed = self.context.history, self.pairs, self.needed_pairs
        if full.asked < needed:
            return True
        if pairs is None or len(pairs.rows) < needed:
            return bool(needed)
        return FIRST_PAIRS <= len(pairs.rows) < SURE and pairs.agreement < TRUST

    def repeat(self) -> Array | None:
        """Run a full trial at the coarse level too: one of the best, or one that is under way."""
        none, levels = np.empty((0, self.context.domain.dimension)), self.levels
        best = none if self.full is None else self.full.points[:SURE]
        points = np.vstack([best, *self.context.history.pending.values()])
        levels.choose(self.level)
        for point in points[~is_among(points, self.history.tried())]:
            if self.context.admits(point):
                return np.array(point)
        levels.choose(levels.allowed[-1])
        return None

    def screened(self) -> Array | None:
        """The best of an earlier search at the coarse level, such as one by hand, if new."""
        full, d = self.context.history, self.context.domain.dimension
        if self.coarse is None or self.history.asked <= full.asked + d:
            return None
        best = self.coarse.points[:1]
        return None if is_among(best, full.tried())[0] else np.array(best[0])

    def _is_closing_in(self) -> bool:
        """Whether full trials still gain, or the last would be the best but for a limit."""
        full, history = self.full, self.context.history
        promoted = history.asked > FIRST_PAIRS
        if promoted and full and full.feasible and full.observations.costs[-1, 0] < full.costs[0]:
            return True
        if self.share_spent < EARLY:
            return False
        if not (full and self.coarse) or history.readings.goal.is_trade_off:
            return True
        return full.gain(self.context.domain.dimension + 2) >= STALL * self.coarse.lead


@attrs.define(eq=False)
class _Schedule:
    """The state of a `MultiFidelity`.

    Attributes:
        level: The one at which the search works.
        checked: How many trials it had when the last full one was asked.
    """

    level: int = 0
    checked: int = 0

    def take(self, turn: _Turn) -> Array | None:
        """To pass without choosing a level leaves the trial to the search at the full one."""
        if turn.may_be_coarse and (point := turn.repeat()) is not None:
            return point
        coarse, waited = turn.coarse, turn.history.asked - self.checked
        correction = Correction.of(turn.context.domain, coarse, turn.pairs) if coarse else None
        if turn.may_be_full:
            is_due, point = _full_trial(turn, correction, waited)
            if is_due:
                self.checked = turn.history.asked
                return point
        if turn.may_be_coarse:
            shown = turn.history
            if coarse and correction:
                shown = shown.with_responses(correction.wary(coarse.layout.limits))
            turn.levels.choose(self.level, shown)
        return None


def _full_trial(
    turn: _Turn, correction: Correction | None, waited: int
) -> tuple[bool, Array | None]:
    """Whether one is due, and its point if that is a promotion."""
    full, waiting = turn.context.history, turn.may_be_coarse and waited < turn.wait()
    is_last = turn.levels.left < 2 and not turn.may_be_coarse
    if turn.is_on_probation() and not is_last:
        awaited = full.pending or turn.history.pending
        is_due = full.asked < turn.needed_pairs or not (awaited and waiting)
        return is_due, turn.screened() if is_due else None
    if waiting:
        return False, None
    insist, point = is_last or waited > OVERDUE * turn.wait(LONG), None
    if correction is not None:
        corrected = Evidence.of(turn.history.with_responses(correction.responses))
        point = most_promising(turn.context, corrected, correction, turn.pairs, insist=insist)
    return insist or point is not None, point
