"""What a run's trials cost, and which of them are full: only those can be shown as results."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ecp.space import Space
from ecp.space.fidelity import Cost, Fidelities
from ecp.trial import EVALUATED, Trial, own_point


class Costs:
    """Some trials by their levels. Without a `Fidelity`, each is full and costs 1.

    Attributes:
        has_levels: Whether the space has a coarse level.
        noun: What to call a trial that counts toward the result.
    """

    def __init__(self, space: Space[Any] | None, trials: Sequence[Trial[Any]]) -> None:
        self.fidelities = Fidelities({}) if space is None else space.fidelities
        self.has_levels = self.fidelities.top > 0
        self.noun = "full trial" if self.has_levels else "trial"
        self._trials = trials

    def level(self, trial: Trial[Any]) -> int:
        return self.fidelities.level(own_point(trial))

    def is_full(self, trial: Trial[Any]) -> bool:
        return self.level(trial) == self.fidelities.top

    @property
    def evaluated(self) -> list[Trial[Any]]:
        """The trials inside the study that were run, with a value or without, at any level."""
        return [t for t in self._trials if t.status in EVALUATED and not t.outside]

    @property
    def full(self) -> list[Trial[Any]]:
        """Those of them at the last level."""
        return list(filter(self.is_full, self.evaluated))

    @property
    def coarse(self) -> list[Trial[Any]]:
        """The others."""
        return [trial for trial in self.evaluated if not self.is_full(trial)]

    @property
    def spent(self) -> Cost:
        """The budget that the finished trials have used."""
        return self.of(t for t in self._trials if t.status in EVALUATED and t.source != "added")

    def of(self, trials: Iterable[Trial[Any]]) -> Cost:
        """The cost of some trials, in full evaluations."""
        counts = Counter(map(self.level, trials))
        return sum(count * self.fidelities.costs[level] for level, count in counts.items())

    def tally(self) -> str:
        """How many trials were run at each level."""
        counts, name = Counter(map(self.level, self.evaluated)), self.fidelities.name
        levels = enumerate(self.fidelities.values)
        text = ", ".join(f"{counts[n]:,} at {name} = {value!r}" for n, value in levels) + " (full)"
        outside = sum(trial.outside for trial in self._trials if trial.status in EVALUATED)
        return text + f", and {outside:,} outside the study" * (outside > 0)

    def remark(self, trial: Trial[Any]) -> str:
        """What must stand beside a coarse trial's value. It is empty for a full one."""
        if self.is_full(trial):
            return ""
        return f"coarse: {self.fidelities.name} = {self.fidelities.values[self.level(trial)]!r}"


def as_number(cost: Cost) -> float:
    """For JSON or a bar. A count stays a whole number."""
    return cost if isinstance(cost, int) else float(cost)


def show_cost(cost: Cost) -> str:
    """To two decimals, or to two digits if it is slight."""
    return f"{float(cost):.2g}" if 0 < cost < 0.1 else f"{float(cost):,.2f}".removesuffix(".00")
