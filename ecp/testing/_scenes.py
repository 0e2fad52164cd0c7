"""Short runs on the inputs that strategies most often get wrong."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.goal import AtLeast, AtMost, Between, Equal, Maximize, SumOfSquares
from ecp.optimizer import Optimizer
from ecp.space import Choice, Fidelity, Integer, Linear, Ordinal, Real

Run = Optimizer[Any]

_ROUGHNESS = "roughness"  # the name of a `Fidelity`, whose levels tilt the objective


def _hill(point: Array) -> float:
    return float(np.sum(np.cos(9 * point) - 20 * (point - 0.3) ** 2))


@attrs.frozen
class Scene:
    """A space, an objective on its unit cube, and a way to call the optimizer.

    Attributes:
        batch: How many points are asked before any is told. The last is told first.
        noise: The standard deviation of what is added to each value.
        meddle: Called before each batch.
        fixed: Gives the values that are fixed for the next batch, if any.
        options: More arguments for the optimizer.
    """

    space: Any = ((-1, 2), (0, 10), (-5, 5))
    objective: Callable[[Array], Any] = _hill
    batch: int = 1
    noise: float = 0.0
    meddle: Callable[[Run], object] = lambda run: None
    fixed: Callable[[Run], dict[str, Any] | None] = lambda run: None
    options: dict[str, Any] = attrs.Factory(dict)

    def start(self, strategy: Any, budget: int) -> Run:
        """An optimizer that has asked nothing yet."""
        settings = {"budget": budget, "direction": "maximize", "seed": 0} | self.options
        run: Run = Optimizer(self.space, strategies=[strategy], **settings)  # type: ignore[call-overload]
        return run

    def play(self, run: Run, until: int = 0) -> list[Any]:
        """Run on until only so many evaluations remain, and return the points asked."""
        asked = []
        while not run.done and run.remaining > until:
            self.meddle(run)
            for trial in reversed([] if run.done else run.ask(self.batch, fixed=self.fixed(run))):
                point = run.space.encode(trial.x)
                told = self.objective(point)
                roughness = trial.x.get(_ROUGHNESS) if isinstance(trial.x, dict) else None
                if roughness:
                    told += roughness * point[0]
                if self.noise:
                    told += np.random.default_rng(trial.id).normal(0, self.noise)
                run.tell(trial, told)
                asked.append((point.tolist(), roughness))
        return asked


def _add(run: Run) -> None:
    """Give a corner two values before the first ask, and a higher one now and then."""
    if not run.trials:
        run.add([2, 10, 5], -3.0)
        run.add([2, 10, 5], 1.0)
    elif run.remaining % 7 == 0:
        run.add([-1, 0, 5 / run.remaining], 100 / run.remaining)


def _interfere(run: Run) -> None:
    """Cancel trials, ask for old points again, and leave one trial pending for good."""
    if run.best is None:
        return
    if not run.pending:
        run.ask()
    elif run.remaining % 3 == 0:
        run.cancel(run.ask())
    elif run.remaining % 5 == 0:
        run.enqueue(run.best.x)


def _extend(run: Run) -> None:
    if run.budget == 1:
        run.extend(15)


def _simulate(point: Array) -> dict[str, Any]:
    """Numbers in unlike units, arrays, and outputs that are of no use to a model."""
    return {
        "height": _hill(point),
        "cost": 1e6 * float(point.sum()),
        "reach": float(point[0]),
        "loads": 100 * np.cos(point[1] * np.arange(3)),
        "curve": (1 + point[0]) * np.exp(-point[1] * np.arange(8)) + point[2],
        "log": "converged",
        "spare": math.nan,
    }


def _start_infeasible(run: Run) -> None:
    """Begin with points that break a constraint, and halfway hand over one that does not."""
    if not run.trials:
        for share in (0.0, 0.1, 0.2):
            run.enqueue(run.space.decode(np.full(3, share)))
    elif run.remaining == run.budget // 2:
        run.enqueue(run.space.decode(np.array([0.95, 0.1, 0.5])))


def _repeat(run: Run) -> None:
    if run.trials and run.remaining % 3 == 0:
        run.enqueue(run.trials[run.remaining % 2 - 1].x)


def _terraces(point: Array) -> float:
    """The top is wide, so a search soon stalls there."""
    return -math.floor(2 * float(np.abs(point - 0.3).sum()))


def _start_low(run: Run) -> None:
    if not run.trials:
        run.enqueue([1, 1])


def _drift(run: Run) -> dict[str, Any] | None:
    """Another value for each batch, and now and then none."""
    count = len(run.trials)
    return None if count % 5 == 4 else {"x0": 0.5 + 1.5 * math.cos(count)}


def _force_a_level(run: Run) -> dict[str, Any] | None:
    """Every fourth trial is a coarse one, whether or not the strategy chooses levels."""
    return {_ROUGHNESS: 2} if run.best is not None and len(run.trials) % 4 == 0 else None


def _with_outputs(
    objective: Any, constraints: Any = None, simulate: Any = _simulate, **settings: Any
) -> Scene:
    options = {"objective": objective, "constraints": constraints, "direction": "minimize"}
    return Scene(objective=simulate, options=options, **settings)


_MEASURED = np.exp(-0.3 * np.arange(8)) + 0.5

_MIXED = {
    "rate": Real(1e-4, 0.2, log=True),
    "kind": Choice(["a", None, 3]),
    "size": Integer(1, 50, log=True),
    "held": Real(2, 2),
}

_BRANCHED = {
    "kind": Choice(["a", "b", "c"]),
    "gap": Real(0, 1, step=0.1),
    "size": Ordinal([10, 22, 47, 100], when={"kind": ["a", "b"]}),
    "rate": Real(1e-4, 0.2, log=True, when={"size": [47, 100]}),
}

_BLEND = [Linear([1, 1, 1], Equal(1)), Linear([1, -1, 0], AtMost(0.2))]

_LEVELS = {"x": (-1, 2), "y": (0, 10), _ROUGHNESS: Fidelity([2, 1, 0], cost=[2, 3, 4])}

BOX = Scene()

TERRACES = Scene([(0, 1)] * 2, _terraces, meddle=_start_low)

SCENES = {
    "in a box": BOX,
    "in one dimension": Scene([(0, 1)]),
    "in 30 dimensions": Scene([(0, 1)] * 30),
    "in a box with a fixed dimension": Scene([(0, 1), (3, 3), (0, 1)]),
    "in a space of one point, whose cube has no axes": Scene([(3, 3)]),
    "with widths of 1e-9 and 1e6, far from zero": Scene([(0, 1e-9), (1e9, 1e9 + 1e6)]),
    "with reals, integers and choices": Scene(_MIXED),
    "on a grid that runs out": Scene({"n": Integer(0, 3), "on": Choice([True, False])}),
    "under a constraint": Scene(options={"feasible": lambda x: x[0] + x[2] > 1}),
    "with steps, ordered values and conditions": Scene(_BRANCHED),
    "under linear limits": Scene([(0, 1)] * 3, options={"feasible": _BLEND}),
    "when all values are equal": Scene(objective=lambda point: 0.0),
    "with values near ±1e300": Scene(objective=lambda point: 1e300 * math.sin(_hill(point))),
    "with values near 1e-300": Scene(objective=lambda point: 1e-300 * _hill(point)),
    "with a cliff of 1e20": Scene(objective=lambda p: -1e20 if p[0] > 0.6 else _hill(p)),
    "when some trials fail": Scene(objective=lambda p: _hill(p) if p[0] < 0.45 else math.nan),
    "when every trial fails": Scene(objective=lambda point: math.nan),
    "with batches told out of order": Scene(batch=5),
    "with added points, one of them twice": Scene(meddle=_add),
    "with cancelled, repeated and lost trials": Scene(meddle=_interfere),
    "when a budget of 1 is extended": Scene(meddle=_extend, options={"budget": 1}),
    "with keep_history=False": Scene(options={"keep_history": False}),
}

CONSTRAINED = _with_outputs(
    Maximize("height"),
    {"reach": AtLeast(0.8), "loads": Between(0, 100)},
    meddle=_start_infeasible,
)

OUTPUT_SCENES = {
    "under constraints on outputs, with no feasible start": CONSTRAINED,
    "when no trial is feasible, and some lack an output": _with_outputs(
        "cost",
        {"reach": AtMost(-1)},
        simulate=lambda point: _simulate(point) if point[1] < 0.6 else {"log": "diverged"},
    ),
    "in a fit": _with_outputs(SumOfSquares("curve", _MEASURED, sigma=0.1 * _MEASURED)),
    "in a trade-off, in batches": _with_outputs(["cost", Maximize("height")], batch=3),
    "with noise and repeated points": Scene(noise=1.0, meddle=_repeat, options={"noisy": True}),
}

FIXING_SCENES = {
    "under fixed values that change, in batches": Scene(fixed=_drift, batch=2),
    "while a conditional parameter is fixed": Scene(_BRANCHED, fixed=lambda run: {"size": 47}),
    "with a Fidelity": Scene(_LEVELS, fixed=_force_a_level),
}
