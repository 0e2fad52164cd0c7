"""Which parameters exist, given the values of others."""

import graphlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ecp.errors import suggest
from ecp.space.dimensions import Dimension, Discrete, Real

Needs = dict[Any, dict[Any, frozenset[int]]]
"""For each conditional parameter, the levels that it needs of every one that it depends on.

Those are its parents, their parents and so on. Parents come before their children.
"""


def read_conditions(dimensions: Mapping[str, Dimension]) -> Needs:
    """Follow each `when` up its chain, and refuse those that can never hold."""
    graph = {name: kind.when for name, kind in dimensions.items() if kind.when}
    try:
        order = list(graphlib.TopologicalSorter(graph).static_order())
    except graphlib.CycleError as error:
        circle = " needs ".join(map(repr, reversed(error.args[1])))
        raise ValueError(f"The conditions form a circle: {circle}. Drop one `when`.") from None
    needs: Needs = {}
    for name in filter(graph.__contains__, order):
        own = needs.setdefault(name, {})
        for parent, values in graph[name].items():
            try:
                direct = {parent: _levels(dimensions, parent, values)}
            except (TypeError, ValueError) as error:
                raise ValueError(
                    f"Dimension {name!r}: when names {parent!r}, but {error}"
                ) from None
            for other, levels in (needs.get(parent, {}) | direct).items():
                own[other] = own.get(other, levels) & levels
                if not own[other]:
                    raise ValueError(
                        f"Dimension {name!r} can never exist: its conditions, and those of its "
                        f"parents, leave no value of {other!r}. Widen a `when`."
                    )
    return needs


def _levels(
    dimensions: Mapping[str, Dimension], parent: str, values: tuple[Any, ...]
) -> frozenset[int]:
    if parent not in dimensions:
        raise ValueError(f"there is no such dimension. {suggest(parent, dimensions)}")
    kind: Any = dimensions[parent]
    if isinstance(kind, Real) and kind.step is None and kind.count > 1:
        raise ValueError("a real range never hits a given value. Give it a step, or use a Choice.")
    if not values:
        raise ValueError("no value of it. List at least one.")
    return frozenset(kind.index(kind.check(value)) for value in values)


def count_points(discrete: Mapping[int, Discrete], needs: Needs) -> int:
    """How many points a finite domain has, where absent parameters make no difference."""

    # Each family is counted to its end before the next, which keeps the cases few.
    def lineage(axis: int) -> list[int]:
        return sorted([*needs.get(axis, ()), axis], key=lambda a: (len(needs.get(a, ())), a))

    order = list(dict.fromkeys(a for line in sorted(map(lineage, discrete)) for a in line))
    cases: Counter[frozenset[int]] = Counter([frozenset()])  # by the later axes that are absent
    for axis in order:
        children = {child: need[axis] for child, need in needs.items() if axis in need}
        named = frozenset[int]().union(*children.values())
        effects = Counter(
            frozenset(child for child in children if level not in children[child])
            for level in named
        )
        effects[frozenset(children)] += discrete[axis].count - len(named)
        before, cases = cases, Counter()
        for absent, ways in before.items():
            if axis in absent:
                cases[absent - {axis}] += ways
            else:
                for ruled_out, levels in (+effects).items():
                    cases[absent | ruled_out] += ways * levels
    return cases.total()
