"""Send an objective to another process, with all that it refers to."""

import functools
import io
import pickle
from collections.abc import Callable, Iterable
from typing import Any

from ecp.outcome import pickler

_CACHED = type(functools.cache(int))


def dumps(thing: object) -> bytes:
    """As cloudpickle does, if it is installed. A script's cached function gets an empty cache."""
    if (module := pickler()) is pickle:
        return pickle.dumps(thing)

    class Pickler(module.Pickler):  # type: ignore[misc,name-defined]
        def reducer_override(self, part: Any) -> Any:
            # cloudpickle sends these by name, under which no worker can find one of these.
            if type(part) is _CACHED and _has_no_module(part):
                return _cached, (part.__wrapped__, part.cache_parameters())
            return super().reducer_override(part)

    Pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()


def loads(packed: bytes) -> tuple[Any, Iterable[object]]:
    """Undo `dumps`. Also return every object that this has made."""
    unpickler = pickle.Unpickler(io.BytesIO(packed))
    return unpickler.load(), unpickler.memo.copy().values()


def _has_no_module(function: Any) -> bool:
    name = getattr(function, "__qualname__", "<partial>")
    return function.__module__ == "__main__" or "<" in name


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
