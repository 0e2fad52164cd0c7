"""Which parameters a study asks for in some cases only. Optuna declares no branch ahead."""

from collections.abc import Iterable, Mapping
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from ecp.integrations.optuna._axes import to_coordinate, to_dimension
from ecp.space import Choice, Integer

Branches = dict[str, dict[str, list[Any]]]
"""The `when` of each conditional parameter, in coordinates."""

_MOST_LEVELS = 16  # a number with more values would seem to explain any branch, by chance


def find_branches(space: Mapping[str, BaseDistribution], trials: Iterable[FrozenTrial]) -> Branches:
    """For each parameter that some trials lack, an earlier one whose value says which do.

    Only complete trials count, since any other may have ended before it asked. A value that no
    trial has had is taken to lead to the parameter. If a guess is wrong, a later trial shows it.
    """
    complete = [trial.params for trial in trials if trial.state == TrialState.COMPLETE]
    if all(len(params) == len(space) for params in complete):
        return {}
    order = list(dict.fromkeys(name for params in complete for name in params if name in space))
    branches: Branches = {}
    forks: list[_Fork] = []
    for name in order:
        fitting = [(fork, when) for fork in forks if (when := fork.leading_to(name))]
        if fitting:
            # The fewer values explain it, the less likely that is chance.
            fork, when = min(fitting, key=lambda pair: pair[0].doubt)
            branches[name] = {fork.name: when}
        if levels := _levels(space[name]):
            forks.append(_Fork(name, space[name], levels, complete))
    return branches


def _levels(distribution: BaseDistribution) -> list[Any]:
    match kind := to_dimension(distribution):
        case Choice():
            return list(kind.values)
        case Integer() if kind.count <= _MOST_LEVELS:
            return list(range(kind.low, kind.high + 1))
    return []


class _Fork:
    """A discrete parameter, and the names that the trials with each of its values have had."""

    def __init__(
        self,
        name: str,
        distribution: BaseDistribution,
        levels: list[Any],
        trials: list[dict[str, Any]],
    ) -> None:
        self.name, self._levels = name, levels
        self._cases: dict[Any, set[frozenset[str]]] = {}
        for params in trials:
            level = to_coordinate(distribution, params[name]) if name in params else None
            self._cases.setdefault(level, set()).add(frozenset(params))
        self.doubt = not isinstance(to_dimension(distribution), Choice), len(self._cases)

    def leading_to(self, child: str) -> list[Any]:
        """The values with which `child` exists. Empty if this parameter does not decide that."""
        found = {level: {child in names for names in cases} for level, cases in self._cases.items()}
        if True in found.get(None, ()) or any(len(both) > 1 for both in found.values()):
            return []
        if not any(False in has for has in found.values()):
            return []
        return [level for level in self._levels if found.get(level) != {False}]
