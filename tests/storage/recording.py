"""The runs that release 0.1.0 recorded in `data/0.1.0`, and that later releases must match.

To record them again, run this file with that release first on the path:
`PYTHONPATH=<source of 0.1.0> python tests/storage/recording.py`.
"""

import json
import math
from pathlib import Path

import numpy as np

import ecp

FOLDER = Path(__file__).parent / "data" / "0.1.0"
PAPER = ["ecp", "ecpv2", "adalipo", "adalipo+", "random"]
SPACES = {
    "box": [(-2, 3), (0, 1), (5, 5)],
    "named": {
        "rate": ecp.Real(1e-4, 1, log=True),
        "count": ecp.Integer(1, 9),
        "kind": ecp.Choice([None, "é", [1, 2]]),
    },
    "wide": [(-1, 1)] * 400,  # enough for the projection to act
}
BUDGET, BREAK = 24, 10
STORED = [*((preset, "box") for preset in [*PAPER, "auto"]), ("ecpv2", "named"), ("auto", "named")]
EDITABLE = {"layers": ecp.Choice([[8], [8, 8]]), "options": ecp.Choice([{"a": 1}, {"a": 2}])}


def fun(x):
    if isinstance(x, dict):
        return math.log(x["rate"] / 0.01) ** 2 + abs(x["count"] - 4) + (x["kind"] is None)
    return math.nan if x[0] > 2.5 else float(np.abs(x - 0.3).sum())


def begin(preset, space, **options):
    return ecp.Optimizer(
        SPACES[space], budget=BUDGET, direction="minimize", strategies=preset, seed=5, **options
    )


def numbers(x):
    """A point as a short list of numbers."""
    if isinstance(x, dict):
        return [x["rate"], x["count"], SPACES["named"]["kind"].values.index(x["kind"])]
    return x[:3].tolist()


def points(preset, space, batch):
    opt = begin(preset, space)
    while not opt.done:
        for trial in opt.ask(batch)[::-1]:
            opt.tell(trial, fun(trial.x))
    return [numbers(trial.x) for trial in opt.trials]


def go_on(opt, count=BUDGET):
    for _ in range(count):
        if not opt.done:
            trial = opt.ask()
            opt.tell(trial, fun(trial.x), info={"id": trial.id})
    return opt


def break_off(opt):
    """Leave a study with a trial of every kind, one in flight and a point in the queue."""
    go_on(opt, BREAK).fail(opt.ask(), "no licence")
    opt.cancel(opt.ask())
    opt.add(opt.trials[1].x, 99.0)
    opt.ask()
    opt.enqueue(opt.trials[2].x)
    return opt


def facts(trials):
    return [[t.id, numbers(t.x), t.value, t.status, t.info, t.reason, t.source] for t in trials]


def record():
    runs = {f"{p} {s} {b}": points(p, s, b) for p in PAPER for s in SPACES for b in (1, 5)}
    for preset, space in STORED:
        (path := FOLDER / f"{preset}-{space}.db").unlink(missing_ok=True)
        with begin(preset, space, storage=path) as opt:
            runs[path.name] = facts(break_off(opt).trials)
        unbroken = break_off(begin(preset, space))
        unbroken.requeue(unbroken.pending[0])
        runs[f"{path.name} to its end"] = [numbers(t.x) for t in go_on(unbroken).trials]

    (path := FOLDER / "edited.db").unlink(missing_ok=True)
    space = {"layers": ecp.Choice([[8], [8, 8]]), "options": ecp.Choice([{"a": 1}, {"a": 2}])}
    with ecp.Optimizer(space, budget=4, direction="minimize", seed=0, storage=path) as opt:
        trials = opt.ask(3)
        runs[path.name] = json.loads(json.dumps([trial.x for trial in trials]))
        for trial in trials:
            trial.x["layers"].append(1)
            trial.x["options"]["seen"] = True
            if trial is trials[-1]:
                trial.x["options"].clear()  # past telling which it was
            opt.tell(trial, trial.id)
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(run)}" for name, run in runs.items())
    (FOLDER / "runs.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    assert not hasattr(ecp.Optimizer, "retract"), "This is a later release than 0.1.0."
    record()
