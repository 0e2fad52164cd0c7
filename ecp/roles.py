"""The roles that a strategy can play. A class plays a role by having that role's methods.

A strategy holds settings only. What changes during a run goes in `context.state`.

Two attributes of its class are optional. With `needs_history = True`, past points and outputs are
kept for it even under `keep_history=False`. With `seeded_by_name = True`, its generator follows
from the class's name, and not from its place among the strategies of its role.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, Protocol, runtime_checkable

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array, Indices, Mask
from ecp.checks import COUNT, POSITIVE, setting
from ecp.history import History
from ecp.levels import Levels
from ecp.space import Domain

_LOG_LARGEST = math.log(LARGEST) - 1e-9
_CEILING = 1e300  # past this, ε has too little room left to grow in


@attrs.frozen(eq=False)
class Context:
    """One strategy's view of one run. Points are in the unit cube, and higher values are better.

    Attributes:
        domain: The cube: its dimension, its discrete axes and its distances.
        budget: The budget that the run began with, n.
        history: The evaluations so far.
        rng: This strategy's own generator, derived from the run's seed. Other roles' draws do not
            disturb it.
        draw: `draw()` takes the next uniform candidate that is new and feasible.
        admits: `admits(point)` says whether a point is new and feasible.
        accepts: `accepts(points)` says which rows pass the acceptance rule at the present ε.
        state: This strategy's own notes. Numbers, strings, lists, dicts with string keys and
            NumPy arrays are saved with a study. It may be empty at any point of a run, if the
            study was made by other strategies.
        levels: If the space has a `Fidelity`, the trials at each level, and the choice of one.
    """

    domain: Domain
    budget: int
    history: History
    rng: np.random.Generator
    draw: Callable[[], Array]
    admits: Callable[[Array], bool]
    accepts: Callable[[Array], Mask]
    state: dict[str, Any] = attrs.Factory(dict)
    levels: Levels | None = None


@attrs.frozen
class Growth:
    """How ε grows within one search. The default is not at all.

    Candidate k, counted from 1, meets ε · factor ** max(0, (k − wait) // period).
    """

    factor: float = attrs.field(
        default=1.0, validator=setting("finite and at least 1", lambda f: 1 <= f < math.inf)
    )
    wait: int = 0
    period: int = attrs.field(default=1, validator=COUNT)

    def at(self, epsilon: float, k: int) -> float:
        """The ε that candidate `k` meets. It stops just short of overflow."""
        steps = (k - self.wait) // self.period
        if steps <= 0 or epsilon == 0 or self.factor == 1:
            return epsilon
        return math.exp(min(math.log(epsilon) + steps * math.log(self.factor), _LOG_LARGEST))

    def towards(self, epsilon: float, target: float) -> "Growth":
        """This growth, or none if ε is out of room or no float is as large as `target`."""
        return Growth() if epsilon > _CEILING or target == math.inf else self

    def goes_past(self, target: float) -> bool:
        """Whether ε, once it has reached `target`, has room to grow on."""
        return self.factor > 1 and target < _CEILING

    def reaches(self, epsilon: float, target: float) -> int | None:
        """The first candidate that can meet an ε of `target`, or `None` if none will."""
        if target <= epsilon:
            return 1
        if epsilon == 0 or self.factor == 1:
            return None
        steps = (math.log(min(target, LARGEST)) - math.log(epsilon)) / math.log(self.factor)
        return self.wait + self.period * max(1, math.ceil(steps * (1 - 1e-12)))


@attrs.frozen(eq=False)
class Embedding:
    """The distance from a to b is `stretch * norm((a - b) @ matrix)`.

    Here a and b are `domain.features(point) * domain.widths`: in a box, the user's coordinates.
    So `matrix` has a row for each width. A one-dimensional one stands for a diagonal one.
    """

    matrix: Array
    stretch: float = attrs.field(default=1.0, validator=POSITIVE)


@runtime_checkable
class Slope(Protocol):
    """What is ε now, and how does it grow?"""

    def next_epsilon(self, epsilon: float, context: Context) -> float:
        """Return the new ε. Called at the start, with ε = 0, and then after each value."""

    def growth(self, context: Context) -> Growth:
        """Return how rejections grow ε in the search that is about to begin."""


@runtime_checkable
class Floor(Protocol):
    """How small may ε be?"""

    def floor(self, context: Context) -> float:
        """Return the least ε. Called after each value, once the slope has had its turn."""


@runtime_checkable
class Memory(Protocol):
    """Which past points is a candidate tested against?"""

    def remember(self, values: Array) -> Indices:
        """Return the indices to keep. The rest are forgotten for good.

        `values` are those remembered so far, oldest first, and then the new one.
        """


@runtime_checkable
class Metric(Protocol):
    """Where is distance measured?"""

    def embedding(self, context: Context) -> Embedding | None:
        """Return the map for the whole run, or `None` for the space itself. Called once."""


@runtime_checkable
class Proposer(Protocol):
    """Is this point chosen in another way?"""

    def propose(self, context: Context) -> Array | None:
        """Return a point, or `None` to pass to the next proposer and then to the rule.

        The point is clipped to the cube, and made valid by `domain.snap`. If it is then not new
        and feasible, that counts as a pass. Otherwise it is asked without meeting the rule, and
        its trial's `source` is the name of the proposer's class.
        """


@runtime_checkable
class Stopper(Protocol):
    """Is it time to stop asking?"""

    def should_stop(self, candidates: int, context: Context) -> bool:
        """Called when a point has been chosen, with how many candidates that took."""


Strategy = Slope | Floor | Memory | Metric | Proposer | Stopper
ROLES: tuple[type, ...] = (Slope, Floor, Memory, Metric, Stopper, Proposer)


def any_needs_history(strategies: Iterable[object]) -> bool:
    """Whether one of them reads the earlier points."""
    return any(getattr(strategy, "needs_history", False) for strategy in strategies)
