"""Loops that many tests need."""

from collections import Counter

import numpy as np

import ecp

SQUARE = [(-1, 1), (-1, 1)]


def make(space=SQUARE, strategies="ecpv2", budget=30, direction="minimize", seed=0, **options):
    return ecp.Optimizer(
        space, budget=budget, direction=direction, strategies=strategies, seed=seed, **options
    )


def finish(opt, fun, batch=1, *, target=None, trials=None):
    """Use the budget, or stop sooner: below a `target`, or once there are so many `trials`.

    That saves time and changes no point, as a smaller budget would.
    """
    while not opt.done and (trials is None or len(opt.trials) < trials):
        for trial in opt.ask(batch):
            opt.tell(trial, fun(trial.x))
        if target is not None and opt.best is not None and opt.best.value < target:
            break
    return opt


def points(opt):
    return np.array([trial.x for trial in opt.trials])


def bowl(x):
    return float(np.sum((x - 0.3) ** 2))


def turned(x):
    """Off centre, and along no axis."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(len(x), len(x))))[0] @ (x - 0.23)


def sources(opt):
    return Counter(trial.source for trial in opt.trials)
