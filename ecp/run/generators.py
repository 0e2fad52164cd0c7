"""Find a worker's random generators, and follow their states from call to call.

Nothing here draws from one. `ecp.run.replays` judges what is found.
"""

import contextlib
import functools
import gc
import os
import pickle
import random
import sys
import threading
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

MOST_GENERATORS = 100  # that one watch follows: each adds up to 0.1 ms to every call
MOST_STATES = 10  # that are kept of each: evidence against the size of a result
MOST_OBJECTS = 500_000  # that a search looks at: thoroughness against a worker's start
LARGEST_CONTAINER = 10_000  # a longer one holds data, and is not searched
SEARCHES = 2  # the second finds what the first call has imported or cached
REACH = 2**25  # words of a stream that are compared: a heavier draw against 0.2 s of waiting
BLOCK = 2**14  # of those, how many at a time

State = bytes


class Track(NamedTuple):
    """What the calls of the objective have done to one copy of a generator.

    Attributes:
        holder: Tells the copies apart.
        sent: Whether it came with the objective, and not with a module that the worker imported.
        states: The first, and the one after each call that changed it.
        rested: Whether a call has left it as it was, since the first change.
    """

    holder: bytes
    sent: bool
    states: tuple[State, ...]
    rested: bool = False


class Watch:
    """Follows generators through the calls of the objective, in any number of threads.

    Args:
        sent: The objects that were unpickled with the objective. Without them, it follows the
            generators that this process's modules hold.
    """

    def __init__(self, sent: Iterable[object] | None = None) -> None:
        self._blank = Track(os.urandom(8), sent is not None, ())
        self._tracks: dict[Any, Track] = {}
        self._calls, self._search_due = 0, sent is None
        self._lock = threading.Lock()
        self._follow(sent or ())

    def before_call(self) -> None:
        """Search the modules, if that is due."""
        with self._lock:
            if self._search_due:
                self._search_due = False
                self._follow(_reachable(list(sys.modules.values())))

    def after_call(self) -> list[Track]:
        """The tracks of the generators that have changed, until enough is known of each."""
        with self._lock:
            self._calls += 1
            self._search_due = self._calls < SEARCHES and not self._blank.sent
            return [track for generator in self._tracks if (track := self._extend(generator))]

    def _follow(self, objects: Iterable[object]) -> None:
        for generator in _generators(objects):
            with contextlib.suppress(Exception):  # as `SystemRandom`, it may have no state
                if generator not in self._tracks and len(self._tracks) < MOST_GENERATORS:
                    self._tracks[generator] = self._blank._replace(states=(state_of(generator),))

    def _extend(self, generator: Any) -> Track | None:
        track = self._tracks[generator]
        if len(track.states) == MOST_STATES:
            return None
        if (state := state_of(generator)) != track.states[-1]:
            self._tracks[generator] = track._replace(states=(*track.states, state))
        elif len(track.states) > 1:
            self._tracks[generator] = track._replace(rested=True)
        else:
            return None
        return self._tracks[generator]


@functools.lru_cache(maxsize=8)
def module_watch(run: str) -> Watch:
    """This process's watch on its modules, for one run. It outlasts a task, as they do."""
    return Watch()


def state_of(generator: Any) -> State:
    """Equal for two generators that will give the same numbers."""
    if isinstance(generator, np.random.SeedSequence):
        return pickle.dumps((None, (generator.pool.tobytes(), generator.n_children_spawned)))
    if isinstance(generator, random.Random):  # which is NumPy's MT19937 in another form
        *key, position = generator.getstate()[1]
        twister = {"key": np.array(key, dtype=np.uint32), "pos": position}
        return pickle.dumps((np.random.MT19937, {"bit_generator": "MT19937", "state": twister}))
    return pickle.dumps((type(generator), generator.state))


def leads_to(earlier: State, later: State) -> bool:
    """Whether drawing takes a generator from one state to the other, as seeding would not."""
    (kind, start), (_, end) = pickle.loads(earlier), pickle.loads(later)
    if kind is None:  # a seed sequence, from which one draws by spawning
        return bool(start < end)
    stream = kind()
    stream.state = end
    mark = stream.random_raw(2)
    stream.state = start
    words = stream.random_raw(1)
    for _ in range(REACH // BLOCK):
        words = np.append(words[-1], stream.random_raw(BLOCK))
        if (words[1:][words[:-1] == mark[0]] == mark[1]).any():
            return True
    return False


def _generators(objects: Iterable[Any]) -> Iterator[Any]:
    kinds = (
        random.Random,
        np.random.Generator,
        np.random.RandomState,
        np.random.BitGenerator,
        np.random.SeedSequence,
    )
    for each in objects:
        if issubclass(type(each), kinds):  # `isinstance` would wake a lazy proxy
            yield getattr(each, "_bit_generator", each)


def _reachable(roots: list[object]) -> Iterable[object]:
    """The objects that `roots` refer to, nearest first.

    `gc.get_objects` would also give what other threads are still making, or use for one call only.
    """
    found: dict[int, object] = {}
    while roots and len(found) < MOST_OBJECTS:
        referents = filter(gc.is_tracked, gc.get_referents(*roots))
        new = {id(each): each for each in referents if id(each) not in found}
        found |= new
        roots = [each for each in new.values() if not _is_data(each)]
    return found.values()


def _is_data(each: Any) -> bool:
    return type(each) in (list, tuple, dict, set) and len(each) > LARGEST_CONTAINER
