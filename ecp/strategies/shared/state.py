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
Coder = Callable[[Any], Any]


@contextlib.contextmanager
def kept(context: Context, kind: type[State]) -> Iterator[State]:
    """A strategy's state, which is put back afterwards. Every field of `kind` has a default."""
    encode, decode = _record_coders(kind)
    state: State = decode(context.state)
    yield state
    context.state.update(encode(state))


@functools.cache
def _record_coders(kind: Any) -> tuple[Coder, Coder]:
    """To a dict and back. A field that the class no longer has is dropped."""
    names = attrs.fields_dict(kind).keys()
    nested = [(f.name, *coders) for f in attrs.fields(kind) if (coders := _coders(f.type))]

    def encode(record: Any) -> dict[str, Any]:
        data = {name: getattr(record, name) for name in names}
        data.update({name: inner(data[name]) for name, inner, _ in nested})
        return data

    def decode(data: dict[str, Any]) -> Any:
        known = dict(data) if data.keys() <= names else {k: data[k] for k in data.keys() & names}
        known.update({name: inner(known[name]) for name, _, inner in nested if name in known})
        return kind(**known)

    return encode, decode


def _coders(kind: Any) -> tuple[Coder, Coder] | None:
    """For attrs classes, and for lists and options of them. Anything else is plain already."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is list:
        item = _coders(arguments[0])
        return (_each(item[0]), _each(item[1])) if item else (list, list)
    if origin in (types.UnionType, typing.Union):
        value = _coders(arguments[0])
        return value and (_unless_none(value[0]), _unless_none(value[1]))
    return _record_coders(kind) if isinstance(kind, type) and attrs.has(kind) else None


def _each(coder: Coder) -> Coder:
    return lambda items: [coder(item) for item in items]


def _unless_none(coder: Coder) -> Coder:
    return lambda value: None if value is None else coder(value)
