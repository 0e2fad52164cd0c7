"""ecp's own entries."""

from collections.abc import Mapping
from typing import Any

from attrs import frozen

import ecp
from benchmarks.quality.spaces import Choice, Integer, Parameter, Real
from benchmarks.quality.tasks import Objective, Task

# A name, and what `ecp.Optimizer` takes as `strategies`. An ablation is one more line:
#     "ecpv2+local": [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()],
CONTESTANTS: dict[str, Any] = {
    "auto": "auto",
    "ecpv2": "ecpv2",
    "ecp": "ecp",
    "random": "random",
}


def translate(parameter: Parameter) -> Any:
    branch = {"when": parameter.when} if parameter.when else {}
    match parameter:
        case Real(low, high, log):
            return ecp.Real(low, high, log=log, **branch)
        case Integer(low, high):
            return ecp.Integer(low, high, **branch)
        case Choice(options):
            return ecp.Choice(list(options), **branch)


@frozen
class Entry:
    """An `ecp.Optimizer` with the given strategies, driven by ask and tell."""

    strategies: Any

    def __call__(self, task: Task, objective: Objective) -> Any:
        space = task.space
        if isinstance(space, Mapping):
            space = {name: translate(parameter) for name, parameter in space.items()}
        optimizer = ecp.Optimizer(
            space,
            budget=task.budget,
            direction="minimize",
            strategies=self.strategies,
            seed=task.seed,
            **task.goal.keywords,
            **task.keywords,
        )
        if task.start is not None:
            optimizer.enqueue(task.start)
        while not optimizer.done:
            for trial in optimizer.ask(task.batch):
                optimizer.tell(trial, objective(trial.x))
        return optimizer.result().x
