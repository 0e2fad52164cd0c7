"""The objectives and the constraints of a study, together."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ecp.checks import describe
from ecp.errors import suggest
from ecp.goal.fits import SumOfSquares, at_readings
from ecp.goal.limits import Limit
from ecp.goal.objectives import AbsentFunction, Aim, Maximize, Minimize, Objective
from ecp.goal.outputs import Outputs, numbers_of
from ecp.goal.reported import Noisy, error_of, read_noisy

SIGNS = {"minimize": -1.0, "maximize": 1.0}

ObjectiveLike = Objective | Aim | Sequence[Objective | Aim] | None
Value = float | tuple[float, ...]


@attrs.frozen
class Goal:
    """What is wanted. `Goal(direction)` wants a plain number.

    Attributes:
        direction: That of the value. In a trade-off, each of `aims` has its own.
        aims: The objectives, each a `Minimize` or a `Maximize`. Empty for a plain number.
        constraints: The limits, by the name of their output.
        noisy: Whether the same point can give other results.
        errors: For each output whose standard error the simulator reports, the output with that.
            If there are any, the other outputs are exact.
    """

    direction: str
    aims: tuple[Aim, ...] = ()
    constraints: Mapping[str, Limit] = attrs.field(factory=dict, hash=False)
    noisy: bool = False
    errors: Mapping[str, str] = attrs.field(factory=dict, hash=False)

    @classmethod
    def of(
        cls,
        direction: Any,
        objective: ObjectiveLike = None,
        constraints: Mapping[str, Limit] | None = None,
        noisy: Noisy = False,
    ) -> "Goal":
        """Check the arguments of `Optimizer` that have these names."""
        if direction not in tuple(SIGNS):
            raise ValueError(f"There is no direction {direction!r}. {suggest(direction, SIGNS)}")
        aims, limits = _read_aims(objective, direction), _read_constraints(constraints)
        if limits and not aims:
            raise ValueError(
                "constraints need an objective: name the output to optimize, as in "
                "objective='mass'. To meet the constraints alone, pass objective=lambda outputs: 0."
            )
        if len(aims) == 1:
            direction = "minimize" if isinstance(aims[0], Minimize) else "maximize"
        errors = read_noisy(noisy, has_outputs=bool(aims))
        return cls(direction, aims, limits, bool(noisy), errors)

    @property
    def is_trade_off(self) -> bool:
        return len(self.aims) > 1

    @property
    def has_function(self) -> bool:
        """Whether an objective is a function, which a study file cannot hold."""
        return any(aim.output is None for aim in self.aims)

    @property
    def lacks_function(self) -> bool:
        """Whether such a function is absent, so that only recorded values can be had."""
        return any(isinstance(aim.objective, AbsentFunction) for aim in self.aims)

    @property
    def signs(self) -> tuple[float, ...]:
        """For each objective, what turns its value into one of which more is better."""
        return tuple(aim.sign for aim in self.aims) or (SIGNS[self.direction],)

    @property
    def labels(self) -> list[str]:
        """A name for each objective. No two are the same."""
        labels = [aim.label for aim in self.aims] or ["value"]
        return [
            f"{label} {number}" if labels.count(label) > 1 else label
            for number, label in enumerate(labels, start=1)
        ]

    @property
    def names(self) -> list[str]:
        """The outputs that it names. A function may read others."""
        named = [name for aim in self.aims for name in aim.outputs]
        reported = [*self.errors, *self.errors.values()]
        return list(dict.fromkeys([*named, *self.constraints, *reported]))

    def shifted(self, outputs: Outputs) -> Outputs:
        """With each reported error added to its output. Raises `BadOutput` if one is unsound."""
        errors = {name: error_of(outputs, name, other) for name, other in self.errors.items()}
        return {**outputs, **{name: outputs[name] + error for name, error in errors.items()}}

    @property
    def curves(self) -> list[SumOfSquares]:
        """Each curve of each fit."""
        return [curve for aim in self.aims for curve in aim.curves]

    @property
    def by_entry(self) -> set[str]:
        """The outputs whose entries are matched with those of a list, by their positions."""
        settings = [(c.name, [c.target, c.sigma]) for c in self.curves if not c.along]
        settings += [(name, [*it.settings.values()]) for name, it in self.constraints.items()]
        return {name for name, given in settings if any(isinstance(it, tuple) for it in given)}

    @property
    def varying(self) -> set[str]:
        """The outputs that may differ in length from trial to trial.

        With `along`, any array may lie on the simulator's own steps, be it fitted or limited.
        """
        if not any(curve.along for curve in self.curves):
            return set()
        return set(self.names) - self.by_entry - {c.name for c in self.curves if not c.along}

    def at_readings(self, outputs: Outputs) -> Outputs:
        """A complete trial's outputs, with each curve that has `along` where its data lie."""
        return at_readings(self.curves, outputs)

    def value(self, outputs: Outputs) -> Value:
        """The objective, or a tuple in a trade-off. Raises `BadOutput` if there is none."""
        values = tuple(aim.value(outputs) for aim in self.aims)
        return values if self.is_trade_off else values[0]

    def excesses(self, outputs: Outputs) -> dict[str, float]:
        """How far each constraint is broken. One that holds has 0 or less."""
        return {
            name: limit.excess(name, numbers_of(outputs, name))
            for name, limit in self.constraints.items()
        }

    def violations(self, outputs: Outputs) -> dict[str, float]:
        """The broken constraints, and how far."""
        return {name: excess for name, excess in self.excesses(outputs).items() if excess > 0}


def _read_aims(objective: Any, direction: str) -> tuple[Aim, ...]:
    if objective is None:
        return ()
    entries = objective if isinstance(objective, list | tuple) else [objective]
    if not entries:
        raise ValueError("objective is an empty list. Name at least one output.")
    wrap = Minimize if direction == "minimize" else Maximize
    return tuple(entry if isinstance(entry, Aim) else wrap(entry) for entry in entries)


def _read_constraints(constraints: Any) -> dict[str, Limit]:
    if constraints is None:
        return {}
    if not isinstance(constraints, Mapping):
        raise TypeError(
            "constraints must be a dict such as {'stress': ecp.AtMost(250)}, not "
            f"{describe(constraints)}. For a cheap test of the point itself, use feasible=."
        )
    for name, limit in constraints.items():
        if not isinstance(name, str):
            raise TypeError(f"A constraint's key is the name of an output, not {describe(name)}.")
        if not isinstance(limit, Limit):
            raise TypeError(
                f"Constraint {name!r} must be ecp.AtMost(v), ecp.AtLeast(v), "
                f"ecp.Between(low, high) or ecp.Equal(v, within=...), not {describe(limit)}."
            )
    return dict(constraints)
