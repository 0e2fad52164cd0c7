"""Puts strategies to work together, and owns all that changes while they do."""

import contextlib
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array, Mask
from ecp.checks import describe
from ecp.goal import Goal
from ecp.history import History
from ecp.levels import Levels
from ecp.roles import (
    ROLES,
    Context,
    Floor,
    Memory,
    Metric,
    Proposer,
    Slope,
    Stopper,
    any_needs_history,
)
from ecp.search.balls import Balls
from ecp.search.geometry import Geometry
from ecp.search.rule import FEW_REFUSALS, Rule
from ecp.search.stream import Stream
from ecp.space import Domain
from ecp.space.fidelity import Cost


class Proposal(NamedTuple):
    """A point, and how it was chosen."""

    point: Array
    source: str
    candidates: int


class _NothingToDraw(Exception):
    """Unwinds a proposer whose `draw` found no point."""


class Search:
    """Chooses points, and learns from their values.

    Attributes:
        history: The full evaluations so far.
        histories: Those at each level of fidelity.
        levels: The choice of one, if there are several.
        rejected: How many candidates the rule has turned down.
        steered: Whether any point was other than the next uniform candidate.
        stopped: Whether a stopper has ended the run.
    """

    _domain: Domain
    _admits: Callable[[Array], bool]
    _stream: Stream
    _rule: Rule

    def __init__(
        self,
        domain: Domain,
        cast: Mapping[type, Sequence[Any]],
        *,
        budget: int,
        seed: int,
        admits: Callable[[Array], bool],
        keep_history: bool,
        goal: Goal | None = None,
        tolerance: float = 0.0,
        costs: Sequence[Cost] = (1,),
    ) -> None:
        needed = any(map(any_needs_history, cast.values()))
        keep = keep_history or needed
        self.histories = [
            History(domain.dimension, keep_points=keep, goal=goal, tolerance=tolerance)
            for _ in costs
        ]
        self.history = self.histories[-1]
        self.levels = Levels(costs, self.histories) if len(costs) > 1 else None
        self._coarse_states: list[list[dict[str, Any]]] = [
            [{} for _ in cast[Proposer]] for _ in costs[:-1]
        ]
        self.rejected, self.steered, self.stopped = 0, False, False
        self._drawn: Array | None = None

        # Each role has its own seed, so toggling one strategy changes no other's numbers.
        stream_seed, *role_seeds = np.random.SeedSequence(seed).spawn(1 + len(ROLES))
        self._players: dict[type, list[tuple[Any, Context]]] = {}
        for role, role_seed in zip(ROLES, role_seeds, strict=True):
            rngs = map(np.random.default_rng, _seeds(role_seed, cast[role]))
            services = self._draw, admits, self._accepts
            contexts = [
                Context(domain, budget, self.history, rng, *services, levels=self.levels)
                for rng in rngs
            ]
            self._players[role] = list(zip(cast[role], contexts, strict=True))

        embeddings = (metric.embedding(context) for metric, context in self._players[Metric])
        self._geometry = Geometry(domain, next(embeddings, None))
        self._balls = Balls(self._geometry, next(iter(cast[Memory]), None))
        self._repeats, self._stream_seed = goal is not None and goal.noisy, stream_seed
        self._look_in(domain, admits)
        self._update_epsilon()

    @property
    def candidates(self) -> int:
        """How many candidates have been drawn."""
        return self._stream.position

    @property
    def noise_seen(self) -> bool:
        """Whether a strategy has found that one point gives differing results."""
        return any(context.state.get("noise_seen") for context in self._contexts())

    def propose(self, trial_id: int, remaining: Any, spent: Any = 0) -> Proposal | None:
        """Choose a point that is new and feasible, or return `None` if none turns up."""
        history = self.history
        history.next_id, history.remaining, history.spent = trial_id, remaining, spent
        if self.levels is not None:
            self.levels.count(trial_id, remaining, spent)
        start = self._stream.position
        try:
            point, source = self._ask_proposers() or self._apply_rule()
        except _NothingToDraw:
            if (nearby := self._near_a_known_point()) is None:
                return None
            point, source, self.steered = nearby, "capped", True
        candidates = self._stream.position - start
        for stopper, context in self._players[Stopper]:
            self.stopped = bool(stopper.should_stop(candidates, context))
        return Proposal(point, source, candidates)

    @contextlib.contextmanager
    def within(self, domain: Domain, admits: Callable[[Array], bool]) -> Iterator[None]:
        """Have `propose` keep to a part of the cube. The candidates count as the whole one's."""
        whole = self._domain, self._admits, self._stream, self._rule, self._players[Proposer]
        position = self._stream.position
        self._look_in(domain, admits)
        self._stream.position, self._rule.refusals = position, FEW_REFUSALS
        self._players[Proposer] = [
            (proposer, attrs.evolve(context, domain=domain, admits=admits))
            for proposer, context in self._players[Proposer]
        ]
        try:
            yield
        finally:
            position = self._stream.position
            self._domain, self._admits, self._stream, self._rule, self._players[Proposer] = whole
            self._stream.position = position

    def observe(self, trial_id: int, point: Array, value: float | None, level: int = -1) -> None:
        """Learn from an evaluation. The rule passes over a coarse one, and a failure's `None`."""
        (history := self.histories[level]).record(trial_id, point, value)
        if value is not None and history is self.history:
            self._balls.add(point, value)
            self._update_epsilon()

    def snapshot(self) -> dict[str, Any]:
        """What observing the same evaluations in the same order would not bring back."""
        return {
            "position": self._stream.position,
            "epsilon": self.history.epsilon,
            "last_search": self.history.last_search,
            "rejected": self.rejected,
            "steered": self.steered,
            "stopped": self.stopped,
            "refusals": self._rule.refusals,
            "strategies": [
                {"rng": context.rng.bit_generator.state, "state": context.state}
                for context in self._contexts()
            ],
        } | ({"coarse": self._coarse_states} if self._coarse_states else {})

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        """Go on from a snapshot, having observed the evaluations that came before it."""
        for context, saved in zip(self._contexts(), snapshot["strategies"], strict=True):
            context.rng.bit_generator.state = saved["rng"]
            state = dict(saved["state"])
            context.state.clear()
            context.state.update(state)
        if self._coarse_states:
            self._coarse_states = [list(map(dict, states)) for states in snapshot["coarse"]]
        self._stream.position = int(snapshot["position"])
        self.history.epsilon = float(snapshot["epsilon"])
        self.history.last_search = int(snapshot["last_search"])
        self._rule.refusals = int(snapshot["refusals"])
        self.rejected = int(snapshot["rejected"])
        self.steered, self.stopped = bool(snapshot["steered"]), bool(snapshot["stopped"])

    def _look_in(self, domain: Domain, admits: Callable[[Array], bool]) -> None:
        self._domain, self._admits = domain, admits
        self._stream = Stream(self._stream_seed, domain, self._geometry)
        self._rule = Rule(self._stream, self._balls, admits, domain.size, repeats=self._repeats)

    def _ask_proposers(self) -> tuple[Array, str] | None:
        levels = self.levels
        for place, (proposer, context) in enumerate(self._players[Proposer]):
            if levels is not None and levels.shown is not self.history:
                context = self._at_the_chosen_level(context, levels, place)
            point: Array | None = proposer.propose(context)
            if point is None:
                continue
            name = type(proposer).__name__
            if id(point) == id(self._drawn):
                return point, name
            if np.shape(point) != (self._domain.dimension,) or not np.isfinite(point).all():
                raise ValueError(
                    f"{name}.propose must return None or {self._domain.dimension} finite "
                    f"coordinates in the unit cube, not {describe(point)}."
                )
            point = self._domain.snap(np.clip(point, 0.0, 1.0))
            if self._admits(point):
                self.steered = True
                return point, name
        return None

    def _at_the_chosen_level(self, context: Context, levels: Levels, place: int) -> Context:
        """A proposer's context, as if that level were the whole study."""
        coarse = levels.chosen < len(self._coarse_states)
        state = self._coarse_states[levels.chosen][place] if coarse else context.state
        budget = int(context.budget / levels.costs[levels.chosen])
        return attrs.evolve(context, history=levels.shown, state=state, budget=budget)

    def _apply_rule(self) -> tuple[Array, str]:
        history = self.history
        if self.levels is not None and self.levels.chosen < self.levels.allowed[-1]:
            # The rule knows only full values, and one of its trials must not cost a full one.
            if self._admits(point := self._stream.take()):
                return point, "initial"
            self.levels.choose(self.levels.allowed[-1])
        if not history.count:
            return self._draw(), "initial"
        slope, context = self._players[Slope][0]
        outcome = self._rule.search(history.epsilon, slope.growth(context))
        if outcome.point is None:
            raise _NothingToDraw
        history.epsilon, history.last_search = outcome.epsilon, outcome.rejected + 1
        if outcome.rejected:
            self.rejected += outcome.rejected
            self.steered = True
        return outcome.point, "capped" if outcome.capped else "rule"

    def _near_a_known_point(self) -> Array | None:
        """For a feasible set too small to hit by chance: go a short way from a point in it."""
        history, d = self.history, self._domain.dimension
        known = history.best_point if history.count else next(iter(history.pending.values()), None)
        if known is None:
            return None
        for attempt in range(2000):
            way = self._stream.take() - known
            way[self._stream.take() * (1 + attempt % 4) > 1 + 1 / (d or 1)] = 0  # some axes only
            if self._admits(point := self._domain.snap(known + way * 0.5 ** (attempt / 100))):
                self._rule.refusals = FEW_REFUSALS  # chance has had its fair try
                return point
        return None

    def _update_epsilon(self) -> None:
        slope, context = self._players[Slope][0]
        epsilon = slope.next_epsilon(self.history.epsilon, context)
        if not epsilon >= 0:
            raise ValueError(f"{slope!r}.next_epsilon must return 0 or more, not {epsilon!r}.")
        if self.history.count:
            for floor, context in self._players[Floor]:
                if (least := floor.floor(context)) != least:
                    raise ValueError(f"{floor!r}.floor must return a number, not NaN.")
                epsilon = least if least > epsilon else epsilon
        self.history.epsilon = float(epsilon) if epsilon < LARGEST else LARGEST

    def _draw(self) -> Array:
        self._drawn = self._rule.draw()
        if self._drawn is None:
            raise _NothingToDraw
        # Read-only, so that a proposer that returns it has surely not moved it.
        self._drawn.flags.writeable = False
        return self._drawn

    def _accepts(self, points: Array) -> Mask:
        return self._balls.accepts(self._domain.snap(points), self.history.epsilon)

    def _contexts(self) -> list[Context]:
        return [context for players in self._players.values() for _, context in players]


def _seeds(
    role_seed: np.random.SeedSequence, strategies: Sequence[Any]
) -> Iterator[np.random.SeedSequence]:
    """By their order, but for those that are `seeded_by_name`: no other's leaving changes these."""
    for strategy in strategies:
        if getattr(strategy, "seeded_by_name", False):
            name = zlib.crc32(type(strategy).__name__.encode())
            yield np.random.SeedSequence(role_seed.entropy, spawn_key=(*role_seed.spawn_key, name))
        else:
            yield from role_seed.spawn(1)
