"""Spaces, outputs and strategy state as JSON, and back without loss."""

import base64
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.arrays import Labelled
from ecp.checks import describe
from ecp.goal.labels import labels_of
from ecp.space import Choice, Dimension, Fidelity, Integer, Options, Ordinal, Real, Space
from ecp.space.box import Box

_COMPACT = json.JSONEncoder(separators=(",", ":"))
_ARRAYS = {"float64": "<f8", "complex128": "<c16"}


def dump_state(state: Any) -> str:
    """Write plain data and NumPy arrays as JSON."""
    return json.dumps(state, default=_pack, separators=(",", ":"))


def load_state(text: str) -> Any:
    """Undo `dump_state`."""
    return json.loads(text, object_hook=_unpack)


def dump_point(x: Any) -> str:
    """Write a point as a JSON list or object."""
    return json.dumps(x.tolist() if isinstance(x, np.ndarray) else x)


def dump_outputs(outputs: Mapping[str, Any]) -> str:
    """Write outputs as a JSON object. An array is its bytes, and other data is wrapped."""
    entries = {name: _dump_output(value) for name, value in outputs.items()}
    return _COMPACT.encode(entries)


def load_outputs(text: str) -> dict[str, Any]:
    """Undo `dump_outputs`."""
    return {name: _load_output(entry) for name, entry in dict(json.loads(text)).items()}


def dump_space(space: Space[Any]) -> list[Any] | dict[str, Any]:
    """A box as a list of pairs, or a named space in the words of a TOML study file."""
    if isinstance(space, Box):
        return [list(pair) for pair in zip(space.low.tolist(), space.high.tolist(), strict=True)]
    dimensions = space.dimensions
    return {
        name: _dump_dimension(name, kind) | _dump_condition(kind, dimensions)
        for name, kind in dimensions.items()
    }


def load_space(saved: list[Any] | dict[str, Any]) -> list[Any] | dict[str, Dimension]:
    """Undo `dump_space`, as far as the form in which users write a space."""
    if isinstance(saved, list):
        return [tuple(pair) for pair in saved]
    return {name: load_dimension(entry) for name, entry in saved.items()}


def load_dimension(entry: Mapping[str, Any]) -> Dimension:
    """The dimension that a table such as `{low = 1, high = 4, integer = true}` stands for."""
    when = entry.get("when")
    if "fidelities" in entry:
        return Fidelity(entry["fidelities"], entry.get("cost"), when=when)
    if "choices" in entry:
        return (Ordinal if entry.get("ordered") else Choice)(entry["choices"], when=when)
    kind = Integer if entry.get("integer") else Real
    return kind(
        entry["low"], entry["high"], entry.get("log", False), step=entry.get("step"), when=when
    )


def _dump_dimension(name: str, kind: Dimension) -> dict[str, Any]:
    if not isinstance(kind, Options):
        flags = {"log": kind.log, "integer": isinstance(kind, Integer)}
        entry = {"low": kind.low, "high": kind.high} | {f: True for f, on in flags.items() if on}
        return (
            entry if kind.step == (1 if flags["integer"] else None) else entry | {"step": kind.step}
        )
    for value in kind.values:
        if not _survives_json(value):
            raise TypeError(
                f"Dimension {name!r}: a study file cannot hold the choice {describe(value)} "
                "exactly. Choose among strings, numbers, booleans, None, and lists or dicts of "
                "those; or choose among names, and look the objects up in the objective."
            )
    if isinstance(kind, Fidelity):
        return {"fidelities": list(kind.values), "cost": list(kind.cost)}
    return {
        "choices": list(kind.values),
        **({"ordered": True} if isinstance(kind, Ordinal) else {}),
    }


def _dump_condition(kind: Dimension, dimensions: Mapping[str, Any]) -> dict[str, Any]:
    """In one form, however it was written."""
    when = {}
    for name in sorted(kind.when):
        parent = dimensions[name]
        values = {parent.index(value): value for value in map(parent.check, kind.when[name])}
        when[name] = [values[level] for level in sorted(values)]
    return {"when": when} if when else {}


def _dump_output(value: Any) -> Any:
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if not isinstance(value, np.ndarray):
        return value if isinstance(value, float | str) else {"json": value}
    kind = "complex128" if np.iscomplexobj(value) else "float64"
    entry: dict[str, Any] = {kind: base64.b64encode(value.astype(_ARRAYS[kind]).tobytes()).decode()}
    return entry | ({} if (labels := labels_of(value)) is None else {"labels": labels})


def _load_output(entry: Any) -> Any:
    if isinstance(entry, float | str):
        return entry
    if "json" in entry:
        return entry["json"]
    if "complex" in entry:
        return complex(*entry["complex"])
    kind = "complex128" if "complex128" in entry else "float64"
    array = np.frombuffer(base64.b64decode(entry[kind], validate=True), _ARRAYS[kind])
    return Labelled.of(array, tuple(entry["labels"])) if "labels" in entry else array


def _survives_json(value: Any) -> bool:
    if type(value) is dict:
        return all(type(key) is str and _survives_json(item) for key, item in value.items())
    if type(value) is list:
        return all(map(_survives_json, value))
    return value is None or type(value) in (str, int, float, bool)


def _pack(item: object) -> Any:
    if isinstance(item, np.generic):
        return item.item()
    if isinstance(item, np.ndarray) and item.dtype.kind in "biufcSU":
        return {"$array": [item.dtype.str, item.shape, base64.b64encode(item.tobytes()).decode()]}
    raise TypeError(f"{describe(item)} is not plain data")


def _unpack(table: dict[str, Any]) -> Any:
    if "$array" not in table:
        return table
    dtype, shape, data = table["$array"]
    return np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()
