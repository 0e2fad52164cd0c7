"""Warn when copies of one random generator give several evaluations the same numbers.

Values cannot show that, since each point adds its own part to the noise. States can: the copies
set out from the same one, and move on by drawing. An objective that seeds its generator in each
call, for fresh noise or for common random numbers, moves it elsewhere, or to one place only.
"""

import itertools
import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ecp.run.generators import State, Track, leads_to

PATIENCE = 8  # calls to await, beyond two for each worker: a sure verdict against an early one

WARNING = (
    "Evaluations are replaying the same random numbers, so their noise is not independent. The "
    "objective draws from a generator that was made or seeded outside it, and each worker process "
    "has a copy that starts from the same state. Make the generator inside the objective, in each "
    "call: `rng = np.random.default_rng()`. Give it a seed there only if every point is meant to "
    "get the same numbers."
)


class Origin(NamedTuple):
    """Where copies meet: at their start, or after a first call that imports a seeding module."""

    sent: bool
    calls: int
    state: State


class Replays:
    """Collects the tracks of one run's generators, and warns once."""

    def __init__(self) -> None:
        self._copies: defaultdict[Origin, dict[bytes, Track]] = defaultdict(dict)
        self._calls: Counter[Origin] = Counter()
        self._seeded_anew: set[Origin] = set()
        self._warned = False

    def note(self, tracks: Iterable[Track], workers: int) -> None:
        """Take in what one evaluation has reported."""
        for track, calls in itertools.product(tracks, (0, 1)):
            origin = Origin(track.sent, calls, track.states[calls])
            if not self._warned and origin not in self._seeded_anew:
                self._copies[origin][track.holder] = track._replace(states=track.states[calls:])
                self._calls[origin] += 1
                if self._calls[origin] >= 2 * workers + PATIENCE:
                    self._judge(origin)

    def conclude(self) -> None:
        """Judge by what there is, since no more will come."""
        for origin in list(self._copies):
            self._judge(origin)

    def _judge(self, origin: Origin) -> None:
        copies = self._copies[origin].values()
        if self._warned or len(copies) < 2 or _changed_once_only(copies):
            return
        # Copies that each call seeds alike also meet after a call, so there it takes more proof.
        if _in_lockstep(copies) or (not origin.calls and _only_drawn_from(copies)):
            self._warned = True
            warnings.warn(WARNING, stacklevel=1)
        elif not origin.calls:
            self._seeded_anew.add(origin)
            del self._copies[origin]


def _changed_once_only(copies: Collection[Track]) -> bool:
    """As when data are drawn once and cached, or each call sets the same seed."""
    return any(track.rested for track in copies) and all(len(t.states) == 2 for t in copies)


def _only_drawn_from(copies: Collection[Track]) -> bool:
    steps = {step for track in copies for step in itertools.pairwise(track.states)}
    return all(itertools.starmap(leads_to, steps))


def _in_lockstep(copies: Collection[Track]) -> bool:
    """Whether all pass through the same new states, which shows draws of any size."""
    *others, longest = sorted((track.states for track in copies), key=len)
    ever_new = len(set(longest)) == len(longest)
    return ever_new and len(others[-1]) > 2 and all(o == longest[: len(o)] for o in others)
