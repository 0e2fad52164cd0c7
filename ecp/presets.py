"""Named algorithms, each a tuple of strategies and nothing more.

Order matters only among proposers. Each other role takes one strategy.
"""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from ecp.checks import describe, listed
from ecp.errors import suggest
from ecp.roles import ROLES, Proposer, Slope, Strategy
from ecp.strategies import (
    Annealing,
    BranchDesign,
    ConstantExploration,
    ContextualSearch,
    DecayingExploration,
    GeometricGrowth,
    InitialDesign,
    LipschitzEstimate,
    LocalSearch,
    LowerBound,
    MultiFidelity,
    ParetoSearch,
    RandomProjection,
    Retry,
    SeparableSearch,
    Smoothing,
    Surrogate,
    Sweep,
    WorstMMemory,
)

PRESETS: Mapping[str, tuple[Strategy, ...]] = MappingProxyType(
    {
        "ecp": (),
        "ecpv2": (LowerBound(), WorstMMemory(), RandomProjection()),
        "adalipo": (LipschitzEstimate(), ConstantExploration(p=0.1)),
        "adalipo+": (LipschitzEstimate(), DecayingExploration()),
        "random": (ConstantExploration(p=1),),
        "auto": (
            # The paper's rule. ε starts at next to nothing, so the lower bound sets it in any unit.
            GeometricGrowth(epsilon=1e-300),
            LowerBound(),
            WorstMMemory(),
            # The proposers, in the order in which they are asked. Each passes unless it is needed.
            MultiFidelity(),
            ContextualSearch(),
            Retry(),
            Sweep(),
            BranchDesign(),
            InitialDesign(),
            ParetoSearch(),
            Smoothing(),
            SeparableSearch(),
            Annealing(),
            LocalSearch(),
            Surrogate(),
        ),
    }
)

Strategies = str | Strategy | Iterable[Strategy]
"""A preset's name, one strategy, or several."""


_MOST_STRATEGIES = 10_000  # far more than any search has, and it ends an endless list


def resolve(strategies: Strategies) -> tuple[Strategy, ...]:
    """Return the strategies as a tuple, once sure that they can work together."""
    if isinstance(strategies, str):
        if strategies not in PRESETS:
            raise ValueError(f"There is no preset {strategies!r}. {suggest(strategies, PRESETS)}")
        return PRESETS[strategies]
    given = strategies if isinstance(strategies, Iterable) else (strategies,)
    chosen = listed(given, _MOST_STRATEGIES, "strategies", "Give a preset's name or a short list.")
    taken: dict[type, Strategy] = {}
    for strategy in chosen:
        role = role_of(strategy)
        if role in taken and role is not Proposer:
            raise ValueError(
                f"{taken[role]!r} and {strategy!r} both play the {role.__name__.lower()} role. "
                "Keep one of them."
            )
        taken[role] = strategy
    return chosen


def cast_roles(strategies: tuple[Strategy, ...]) -> dict[type, list[Strategy]]:
    """Sort strategies by role, and fill in the one role that cannot stay empty."""
    cast: dict[type, list[Strategy]] = {role: [] for role in ROLES}
    for strategy in strategies:
        cast[role_of(strategy)].append(strategy)
    cast[Slope] = cast[Slope] or [GeometricGrowth()]
    return cast


def role_of(strategy: object) -> type:
    """Return the protocol of the one role that `strategy` plays."""
    if isinstance(strategy, type):
        name = strategy.__name__
        raise TypeError(f"{name} is a class, and a strategy is an instance: write {name}().")
    if isinstance(strategy, str):
        raise TypeError(
            f"A name cannot stand in a list of strategies. Write strategies={strategy!r}, "
            f"or [*ecp.PRESETS[{strategy!r}], ...] to add to a preset."
        )
    played = [
        role for role, methods in _METHODS.items() if all(hasattr(strategy, m) for m in methods)
    ]
    if len(played) != 1:
        needs = "; ".join(f"{r.__name__}: {' and '.join(m)}" for r, m in _METHODS.items())
        raise TypeError(
            f"A strategy plays exactly one role, and {describe(strategy)} plays {len(played)}. "
            f"Each role is known by its methods ({needs})."
        )
    return played[0]


_METHODS = {role: [name for name in vars(role) if not name.startswith("_")] for role in ROLES}
