"""The one codec between typed state and the plain data that a `Context` keeps."""

import contextlib
import functools
import types
import typing
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import attrs

from ecp.roles import Context

State = TypeVar("State", bound=attrs.AttrsInstance)


@contextlib.contextmanager
def kept(context: Context, kind: type[State]) -> Iterator[State]:
    """A strategy's state, which is put back afterwards. Every field of `kind` has a default."""
    state: State = _decoder(kind)(context.state)
    yield state
    context.state.update(attrs.asdict(state))


@functools.cache
def _decoder(kind: Any) -> Callable[[Any], Any]:
    """Undoes `attrs.asdict`, for attrs classes and for lists and options of them."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is list:
        item = _decoder(arguments[0])
        return lambda data: [item(entry) for entry in data]
    if origin in (types.UnionType, typing.Union):
        value = _decoder(arguments[0])
        return lambda data: None if data is None else value(data)
    if isinstance(kind, type) and attrs.has(kind):
        fields = {field.name: _decoder(field.type) for field in attrs.fields(kind)}
        return lambda data: kind(**{k: fields[k](v) for k, v in data.items() if k in fields})
    return lambda data: data
