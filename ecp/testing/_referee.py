"""Watches each call that a run makes to a strategy."""

import contextlib
import functools
import math
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ecp.checks import describe
from ecp.history import History
from ecp.observations import Observations
from ecp.roles import Context, Embedding, Growth, Strategy


class Breach(Exception):
    """A broken term of the contract, with the remedy."""


def expect(kept: object, breach: str) -> None:
    """Like `assert`, but `python -O` does not remove it."""
    if not kept:
        raise Breach(breach)


class Referee:
    """Stands in for a strategy in a run, and checks what each of its methods does.

    Attributes:
        answers: How many calls have returned something other than `None`.
        read_outputs: Whether any call has looked at `history.observations`.
        context: That of the latest call, if the role takes one.
    """

    def __init__(self, strategy: Strategy) -> None:
        self.answers, self.read_outputs = 0, False
        self.context: Context | None = None
        self._strategy = strategy

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._strategy, name)
        return functools.partial(self._call, name, member) if name in _ANSWERS else member

    def _call(self, name: str, method: Callable[..., Any], *args: Any) -> Any:
        given = args[-1]  # the context, or a memory's values
        before = _fingerprint(given)
        with self._watching(given), np.errstate(divide="raise", over="raise", invalid="raise"):
            answer = method(*args)
        expect(
            _fingerprint(given) == before,
            f"{name} changed what it was given to read. Work on a copy: `a + b`, not `a += b`.",
        )
        wanted, is_valid = _ANSWERS[name]
        expect(is_valid(answer, given), f"{name} must return {wanted}, not {describe(answer)}.")
        if isinstance(given, Context):
            self.context = given
            _check_savable(given.state, "context.state")
        self.answers += answer is not None
        return answer

    @contextlib.contextmanager
    def _watching(self, given: Any) -> Iterator[None]:
        """Notice a look at the outputs, while the strategy has the very objects of a real run."""
        if not isinstance(given, Context):
            yield
            return
        history, kind = given.history, type(given.history)
        history.__class__ = _WatchedHistory
        try:
            yield
        finally:
            history.__class__ = kind
            self.read_outputs |= vars(history).pop("_looked", False)


class _WatchedHistory(History):
    @property
    def observations(self) -> Observations:
        self._looked = True
        return super().observations


def _fingerprint(given: Any) -> Any:
    """All that a strategy could change and must not. Past points and values are read-only."""
    match given:
        case float() | int() | str():
            return given
        case Context(history=history, domain=domain):
            outputs = history.observations.outputs if history.keeps_points else []
            told = [_fingerprint(dict(entry)) for entry in outputs if entry]
            return _fingerprint({**vars(history), **vars(domain)}), told
        case dict():
            return {key: _fingerprint(item) for key, item in given.items() if str(key)[0] != "_"}
        case np.ndarray():
            return given.tobytes()
    return repr(given)


def _check_savable(item: Any, path: str) -> None:
    match item:
        case dict() if all(isinstance(key, str) for key in item):
            for key, value in item.items():
                _check_savable(value, f"{path}[{key!r}]")
        case list():
            for index, value in enumerate(item):
                _check_savable(value, f"{path}[{index}]")
        case np.ndarray() | np.generic() if item.dtype.kind in "biuf":
            pass
        case _:
            expect(
                item is None or isinstance(item, int | float | str),
                f"{path} is {describe(item)}, which a study cannot save. Keep to None, numbers, "
                "strings, lists, dicts with string keys, and NumPy arrays of numbers.",
            )


def _is_slope(answer: Any, _: Context) -> bool:
    return isinstance(answer, numbers.Real) and 0 <= float(answer) <= math.inf


def _is_selection(answer: Any, values: Any) -> bool:
    indices = np.asarray(answer)
    if indices.ndim != 1 or (indices.size and indices.dtype.kind not in "iu"):
        return False
    return len(set(indices.tolist()).intersection(range(len(values)))) == len(indices)


def _is_point(answer: Any, context: Context) -> bool:
    if not isinstance(answer, np.ndarray):
        return answer is None
    return answer.shape == (context.domain.dimension,) and bool(np.isfinite(answer).all())


# For each method of each role: what it must return, and the test of that.
_ANSWERS: dict[str, tuple[str, Callable[[Any, Any], bool]]] = {
    "next_epsilon": ("a number of at least 0", _is_slope),
    "growth": ("a Growth", lambda answer, _: isinstance(answer, Growth)),
    "floor": ("a number of at least 0", _is_slope),
    "remember": ("distinct indices into `values`, counted from 0", _is_selection),
    "embedding": ("an Embedding or None", lambda answer, _: isinstance(answer, Embedding | None)),
    "propose": ("None or an array of `context.domain.dimension` finite numbers", _is_point),
    "should_stop": ("True or False", lambda answer, _: isinstance(answer, bool | np.bool_)),
}
