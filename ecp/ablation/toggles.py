"""Variants of an algorithm, made by switching its strategies on and off."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import attrs

from ecp.ablation.design import check_names
from ecp.presets import Strategies, resolve, role_of
from ecp.roles import Proposer, Strategy
from ecp.strategies import TrustRegion

Algorithm = tuple[Strategy, ...]

MOST_TOGGLES = 16
"""Each doubles the number of variants."""


def variants(
    *strategies: Strategy, base: Strategies = (), without: Strategy | Iterable[Strategy] = ()
) -> dict[str, Algorithm]:
    """Name every on/off combination of the strategies, from none to all.

    A strategy that the base has is switched off and on in its place. If the base has one of the
    same class with other settings, or another in the same role, this one stands in for it. A new
    proposer goes before the base's, so that it gets its turn. On `"auto"`, `TrustRegion()` toggles
    all the parts that it bundles.

    A variant that equals a preset answers to the preset's name too, and tables show both.

    Args:
        strategies: The strategies to toggle, at most 16.
        base: A preset, or strategies, that the combinations start from.
        without: Parts of the base to leave out, one at a time. The whole base then comes first.

    >>> from ecp import LowerBound, WorstMMemory
    >>> list(variants(LowerBound(), WorstMMemory()))
    ['ecp', 'LowerBound', 'WorstMMemory', 'LowerBound+WorstMMemory']
    >>> list(variants(base="ecpv2", without=[LowerBound(), WorstMMemory()]))
    ['ecpv2', 'without LowerBound', 'without WorstMMemory']
    """
    _check_toggles(strategies)
    whole = resolve(base)
    plain = base if isinstance(base, str) else "base" if whole else "ecp"
    toggles = _toggles(strategies, whole)
    combined = {
        _name(toggles, on) or plain: _apply(whole, toggles, on)
        for count in range(len(toggles) + 1)
        for on in combinations(toggles, count)
    }
    omissions = _omissions(without, whole, plain)
    return {plain: whole, **omissions, **combined} if omissions else combined


@attrs.frozen(eq=False)
class _Toggle:
    """A switch.

    Attributes:
        parts: What it puts in when it is on, each with the place in the base that it takes.
        native: Whether the base has all of those already, so that off leaves them out.
    """

    name: str
    parts: list[tuple[Strategy, int | None]]
    native: bool


def _check_toggles(strategies: Algorithm) -> None:
    if any(isinstance(strategy, list | tuple) for strategy in strategies):
        raise TypeError("variants takes the strategies one by one: write variants(*strategies).")
    if len(strategies) > MOST_TOGGLES:
        raise ValueError(
            f"{len(strategies):,} strategies have too many combinations, and the limit is "
            f"{MOST_TOGGLES}. Toggle fewer, and put the rest in base=."
        )
    try:
        resolve(strategies)
    except ValueError as error:
        error.add_note("To compare them, give ablate a dict such as {'a': [one], 'b': [other]}.")
        raise


def _toggles(strategies: Algorithm, base: Algorithm) -> list[_Toggle]:
    kinds, free, toggles = Counter(map(type, strategies)), dict(enumerate(base)), []
    # Those that the base has choose their places first, or a namesake would take them.
    for order, strategy in sorted(enumerate(strategies), key=lambda pair: pair[1] not in base):
        parts = [(part, _take_place(part, free)) for part in _unbundled(strategy, base)]
        native = all(place is not None and base[place] == part for part, place in parts)
        namesake = any(type(part) in map(type, base) for part, _ in parts) and not native
        name = repr(strategy) if namesake or kinds[type(strategy)] > 1 else type(strategy).__name__
        toggles.append((order, _Toggle(name, parts, native)))
    check_names([toggle.name for _, toggle in toggles], "toggle", may_be_empty=True)
    return [toggle for _, toggle in sorted(toggles)]


def _unbundled(strategy: Strategy, base: Algorithm) -> Sequence[Strategy]:
    """`TrustRegion` stands for those of its parts that the base lists, if it lists any."""
    if isinstance(strategy, TrustRegion) and TrustRegion not in map(type, base):
        return [part for part in strategy.parts if type(part) in map(type, base)] or [strategy]
    return [strategy]


def _take_place(strategy: Strategy, free: dict[int, Strategy]) -> int | None:
    """That of its equal, or else of its class, or else of a role that only one can play."""
    role = role_of(strategy)
    places = [place for place, part in free.items() if part == strategy]
    places += [place for place, part in free.items() if type(part) is type(strategy)]
    places += [place for place, part in free.items() if role_of(part) is role is not Proposer]
    if not places:
        return None
    del free[places[0]]
    return places[0]


def _name(toggles: Sequence[_Toggle], on: Sequence[_Toggle]) -> str:
    added = "+".join(toggle.name for toggle in on if not toggle.native)
    lacking = " and ".join(toggle.name for toggle in toggles if toggle.native and toggle not in on)
    return ", ".join(filter(None, [added, lacking and f"without {lacking}"]))


def _apply(base: Algorithm, toggles: Sequence[_Toggle], on: Sequence[_Toggle]) -> Algorithm:
    emptied = {place for toggle in toggles if toggle.native for _, place in toggle.parts}
    placed = {place: part for place, part in enumerate(base) if place not in emptied}
    parts = [pair for toggle in on for pair in toggle.parts]
    placed |= {place: part for part, place in parts if place is not None}
    kept = [placed[place] for place in sorted(placed)]
    first = next((k for k, part in enumerate(kept) if role_of(part) is Proposer), len(kept))
    return (*kept[:first], *(part for part, place in parts if place is None), *kept[first:])


def _omissions(
    without: Strategy | Iterable[Strategy], base: Algorithm, plain: str
) -> dict[str, Algorithm]:
    several = isinstance(without, Iterable) and not isinstance(without, str)
    kinds, omissions = Counter(map(type, base)), []
    for strategy in without if several else [without]:  # type: ignore[union-attr]
        (toggle,) = _toggles((strategy,), base)  # type: ignore[arg-type]
        if any(place is None or type(base[place]) is not type(p) for p, place in toggle.parts):
            listed = ", ".join(type(part).__name__ for part in base)
            raise ValueError(
                f"{strategy!r} cannot be left out, since {plain} does not have it. "
                + (f"Its parts are {listed}." if base else "Name the whole algorithm in base=.")
            )
        places = [place for _, place in toggle.parts if place is not None]
        name = repr(base[places[0]]) if kinds[type(strategy)] > 1 else type(strategy).__name__
        rest = tuple(part for place, part in enumerate(base) if place not in places)
        omissions.append((f"without {name}", rest))
    check_names([name for name, _ in omissions], "variant", may_be_empty=True)
    return dict(omissions)
