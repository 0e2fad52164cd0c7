"""Random spaces, limits and goals, and what they allow, worked out without the library.

Each is plain data in the words of a TOML study, so that Python and the shell get the same one.
"""

import json
import math
import zlib
from typing import NamedTuple

import numpy as np

import ecp
from ecp.storage.codec import load_dimension

CONTINUOUS = [
    {"low": 0, "high": 1},
    {"low": -1, "high": 3},
    {"low": 0, "high": 100},
    {"low": 2**20, "high": 2**20 + 64},
    {"low": 2**-10, "high": 2, "log": True},
]
DISCRETE = [
    {"low": 0, "high": 1, "step": 0.25},
    {"low": 0, "high": 1, "step": 0.1},
    {"low": 1, "high": 3, "integer": True},
    {"low": -2, "high": 10, "integer": True, "step": 3},
    {"low": 1, "high": 50, "integer": True, "log": True},
    {"low": 0.5, "high": 0.5},
    {"choices": [1, 2, 4, 8], "ordered": True},
    {"choices": ["small", "medium", "large"], "ordered": True},
    {"choices": ["a", "b;c", "=1+1"]},
    {"choices": [True, False]},
]
FIDELITIES = [
    {"fidelities": [20, 320], "cost": [1, 10]},
    {"fidelities": ["rough", "fair", "fine"], "cost": [1, 3, 16]},
]
LEVEL = "mesh"
ROUNDING = 1e-11  # of a sum's terms


def values_of(entry):
    """All of them, or None if they are endless."""
    if listed := entry.get("choices") or entry.get("fidelities"):
        return listed
    low, high = entry["low"], entry["high"]
    if step := entry.get("step", entry.get("integer", 0)):
        return [round(low + n * step, 9) for n in range(int((high - low) / step + 1e-9) + 1)]
    return [low] if low == high else None


def is_numeric(entry):
    return "low" in entry or all(type(v) is int for v in entry.get("choices", ["a level"]))


def draw_value(rng, entry):
    if values := values_of(entry):
        return rng.choice(values)
    return entry["low"] + (entry["high"] - entry["low"]) * rng.randrange(17) / 16


def is_same(entry, a, b, share):
    if values_of(entry):
        return a == b
    scale = math.log if entry.get("log") else float
    return abs(scale(a) - scale(b)) <= share * (scale(entry["high"]) - scale(entry["low"]))


class Space(NamedTuple):
    entries: dict
    is_box: bool = False

    @classmethod
    def draw(cls, rng):
        count = rng.randint(1, 4)
        if rng.random() < 0.15:
            return cls({f"x{n}": rng.choice(CONTINUOUS[:3]) for n in range(count)}, is_box=True)
        kinds, entries = rng.choice([DISCRETE, DISCRETE + 2 * CONTINUOUS, CONTINUOUS]), {}
        for name in "abcd"[:count]:
            parents = [n for n, entry in entries.items() if len(values_of(entry) or ()) > 1]
            entries[name] = rng.choice(kinds)
            if parents and rng.random() < 0.3:
                parent = rng.choice(parents)
                some = rng.sample(values_of(entries[parent]), rng.randint(1, 2))
                entries[name] = entries[name] | {"when": {parent: some}}
        return cls(entries | ({LEVEL: rng.choice(FIDELITIES)} if rng.random() < 0.3 else {}))

    def revised(self, rng):
        """One range cut or widened, one parameter more or less, or levels that come or go."""
        entries = dict(self.entries)
        parents = {parent for entry in entries.values() for parent in entry.get("when", ())}
        name = rng.choice([n for n in entries if n not in parents])
        entry, change = entries[name], rng.choice(["range", "range", "add", "drop", "level"])
        if change == "range" and values_of(entry) is None:
            width = (entry["high"] - entry["low"]) * rng.choice([0.5, 2])
            entries[name] = entry | {"high": entry["low"] + width}
        elif change == "range" and len(entry.get("choices", ())) > 2:
            entries[name] = entry | {"choices": entry["choices"][1:]}
        elif change == "add":
            new = f"x{len(entries)}" if self.is_box else "e"
            entries.setdefault(new, rng.choice(CONTINUOUS[:3] + DISCRETE * (not self.is_box)))
        elif change == "drop" and len(entries.keys() - {LEVEL}) > 1:
            del entries[f"x{len(entries) - 1}" if self.is_box else name]
        elif change == "level" and not self.is_box and not entries.pop(LEVEL, None):
            entries[LEVEL] = rng.choice(FIDELITIES)
        return Space(entries, self.is_box)

    def built(self):
        if self.is_box:
            return [(entry["low"], entry["high"]) for entry in self.entries.values()]
        return {name: load_dimension(entry) for name, entry in self.entries.items()}

    def named(self, x):
        return x if isinstance(x, dict) else {f"x{n}": v for n, v in enumerate(x.tolist())}

    def given(self, x):
        return list(x.values()) if self.is_box else x

    def exists(self, name, x):
        needs = self.entries[name].get("when", {})
        return all(parent in x and x[parent] in some for parent, some in needs.items())

    def point(self, rng):
        x = {}
        for name, entry in self.entries.items():
            if self.exists(name, x):
                x[name] = draw_value(rng, entry)
        return x

    def has(self, x):
        if x.keys() != {name for name in self.entries if self.exists(name, x)}:
            return False
        return all(
            x[name] in values if (values := values_of(entry)) else self._spans(entry, x[name])
            for name, entry in self.entries.items()
            if name in x
        )

    def is_full(self, x):
        return LEVEL not in self.entries or x[LEVEL] == self.entries[LEVEL]["fidelities"][-1]

    def in_full(self, x):
        return x | {n: entry["fidelities"][-1] for n, entry in self.entries.items() if n == LEVEL}

    def are_same(self, x, y, share):
        return x.keys() == y.keys() and all(is_same(self.entries[n], x[n], y[n], share) for n in x)

    @staticmethod
    def _spans(entry, value):
        return entry["low"] <= value <= entry["high"]


class Limits(NamedTuple):
    """Sums as (weights, low, high), and perhaps a function that turns down a third of all."""

    sums: tuple = ()
    salt: int | None = None

    @classmethod
    def draw(cls, rng, space, witness):
        """They allow the witness, so that something meets them."""
        names, sums = [name for name, entry in space.entries.items() if is_numeric(entry)], []
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3]) if names else 0):
            some = rng.sample(names, rng.randint(1, len(names)))
            weights = {name: rng.choice([1, 1, 1, -1, 2, 0.5]) for name in some}
            terms = [weight * witness.get(name, 0) for name, weight in weights.items()]
            total, room = sum(terms), rng.choice([0.01, 0.5, 1])
            shapes = [
                [(None, total + room)],
                [(total - room, None)],
                [(total - room, total + room)],
            ]
            shapes += [[(total, total)], [(None, total), (total, None)]]
            if all((term * 2**20).is_integer() for term in map(float, terms)):  # no rounding
                shapes += [[(None, total)], [(total, None)]]
            sums += [(weights, *ends) for ends in rng.choice(shapes)]
        limits = cls(tuple(sums), rng.randrange(100) if rng.random() < 0.2 else None)
        return limits if limits.passes(witness) else cls(limits.sums)

    def built(self, space):
        def weighed(weights):
            return [weights.get(name, 0) for name in space.entries] if space.is_box else weights

        linear = [ecp.Linear(weighed(weights), limit_of(*ends)) for weights, *ends in self.sums]
        return linear + [self.passes] * (self.salt is not None)

    def passes(self, x):
        """Cells of a grid pass or fail, whatever the level. Their walls lie at no round number."""
        x = Space({}).named(x)
        cell = [
            math.floor(8 * x[name] + 0.377) if type(x[name]) in (int, float) else x[name]
            for name in sorted(x.keys() - {LEVEL})
        ]
        return self.salt is None or zlib.crc32(f"{self.salt} {cell}".encode()) % 3 > 0

    def allow(self, x, margin=-ROUNDING):
        """With a positive margin, only if no rounding could decide otherwise."""
        for weights, low, high in self.sums:
            terms = [weight * x.get(name, 0) for name, weight in weights.items()]
            gap = (min(margin, -ROUNDING) if low == high else margin) * (1 + sum(map(abs, terms)))
            if low is not None and sum(terms) < low + gap:
                return False
            if high is not None and sum(terms) > high - gap:
                return False
        return self.passes(x)


def limit_of(low, high):
    if low is None or high is None:
        return ecp.AtMost(high) if low is None else ecp.AtLeast(low)
    return ecp.Equal(low) if low == high else ecp.Between(low, high)


def balance(outputs):
    return outputs["cost"] - outputs["gain"]


TARGET = [0.2, 0.4, 0.1]
OBJECTIVES = {  # in Python, and in TOML if it can be said there
    "number": (None, None),
    "output": ("cost", "cost"),
    "worst": (ecp.Worst("curve"), {"worst": "curve"}),
    "fit": (
        ecp.SumOfSquares("curve", target=TARGET),
        {"sum_of_squares": "curve", "target": TARGET},
    ),
    "function": (balance, None),
    "trade-off": (["cost", "gain"], ["cost", "gain"]),
}
CONSTRAINTS = [{}, {}, {"load": (None, 0.6)}, {"load": (0.4, 0.5)}, {"sound": (1, None)}]
CONSTRAINTS += [{"load": (None, 0.7), "curve": (0.05, None)}]


class Goal(NamedTuple):
    kind: str
    direction: str
    constraints: dict
    noisy: bool | dict

    @classmethod
    def draw(cls, rng, kinds=tuple(OBJECTIVES)):
        kind = rng.choice(kinds)
        direction = "minimize" if kind == "fit" else rng.choice(["minimize", "maximize"])
        reported = [{"cost": "cost_error"}] * (kind in ("output", "trade-off"))
        constraints = {} if kind == "number" else rng.choice(CONSTRAINTS)
        return cls(kind, direction, constraints, rng.choice([False] * 4 + [True, *reported]))

    def built(self):
        return {
            "direction": self.direction,
            "objective": OBJECTIVES[self.kind][0],
            "constraints": {name: limit_of(*ends) for name, ends in self.constraints.items()},
            "noisy": self.noisy,
        }

    def is_met(self, outputs):
        return all(
            (low is None or np.min(outputs[name]) >= low)
            and (high is None or np.max(outputs[name]) <= high)
            for name, (low, high) in self.constraints.items()
        )


def simulate(space, goal, x, rng):
    """Smooth outputs, which a coarse level flatters, and which fail in one corner."""
    places = [0.5]
    for name, value in x.items():
        entry = space.entries.get(name)
        if name != LEVEL and entry and value in (values := values_of(entry) or ()):
            places.append(values.index(value) / len(values))
        elif name != LEVEL and entry and is_numeric(entry) and "low" in entry:
            places.append((value - entry["low"]) / (entry["high"] - entry["low"] or 1))
    u, noise = np.array(places), 0.05 * bool(goal.noisy)
    flattery = (not space.is_full(x)) * (5 if goal.direction == "maximize" else -5)
    cost = float(np.sum((u - 0.3) ** 2)) + flattery + rng.gauss(0, noise)
    if 0.8 < u[-1] < 0.9:
        cost = math.nan
    if goal.kind == "number":
        return cost
    return {
        "cost": cost,
        "cost_error": noise,
        "gain": float(np.sum((u - 0.8) ** 2)) + flattery,
        "load": float(np.mean(u[-2:])),
        "sound": bool(u[-1] > 0.2),
        "curve": [float(u[-1]), float(np.mean(u**2)), abs(cost)],
    }


def as_toml(space, limits, goal):
    """None if the study has a function."""
    if limits.salt is not None or goal.kind == "function":
        return None

    def ends(low, high):
        pair = {"equal": low} if low == high else {"at_least": low, "at_most": high}
        return {key: end for key, end in pair.items() if end is not None}

    study = {
        "budget": 10,
        "direction": goal.direction,
        "objective": OBJECTIVES[goal.kind][1],
        "noisy": goal.noisy,
        "constraints": {name: ends(*pair) for name, pair in goal.constraints.items()},
        "space": space.entries,
        "linear": [{"weights": weights} | ends(*pair) for weights, *pair in limits.sums],
    }
    return "".join(f"{key} = {_inline(value)}\n" for key, value in study.items() if value)


def _inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_inline(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value)
