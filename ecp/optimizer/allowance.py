"""Which levels of fidelity the rest of the budget allows."""

from typing import Any

import attrs

from ecp.errors import BudgetExhausted
from ecp.space.fidelity import Cost, Fidelities
from ecp.space.slice import Slice


@attrs.frozen
class Allowance:
    """Only a full trial can be the result, so coarse ones leave room for it until there is one.

    Attributes:
        left: The budget that is not spent.
        has_full: Whether a full trial is pending, or has a value.
    """

    fidelities: Fidelities
    left: Cost
    has_full: bool

    def covers(self, x: Any) -> bool:
        """Whether a point may run at its own level."""
        return self._allows(self.fidelities.level(x))

    def levels(self, fixed: Slice[Any] | None) -> list[int]:
        """Those that the search may choose from, under these fixed values."""
        fidelities = self.fidelities
        if fixed is None or fidelities.name not in fixed.values:
            return list(filter(self._allows, range(fidelities.top + 1)))
        if not self.covers(fixed.values):
            raise BudgetExhausted(
                "The rest of the budget is kept for a full trial, since only one of those can be "
                f"the result. Ask without fixing {fidelities.name!r}, or call extend(n) for more."
            )
        return [fidelities.level(fixed.values)]

    def _allows(self, level: int) -> bool:
        fidelities = self.fidelities
        return level == fidelities.top or self.has_full or self.left - fidelities.costs[level] >= 1
