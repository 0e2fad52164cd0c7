"""Runs whose results are given in advance."""

import attrs

import ecp
from ecp.result import Estimate
from tests.support import make

LIMITED = {"objective": "mass", "constraints": {"stress": ecp.AtMost(10)}}


def given(results, strategies="random", **options):
    opt = make(strategies=strategies, budget=len(results), **options)
    for result in results:
        opt.tell(opt.ask(), result)
    return opt


def beams(*pairs, **options):
    told = [{"mass": m, "stress": [0, s], "log": "<b>ok</b>"} for m, s in pairs]
    return given(told, **LIMITED, **options)


def trade_off(rows, **options):
    """The second objective is maximized."""
    names = [f"f{k}" for k in range(len(rows[0]))]
    objective = [names[0], ecp.Maximize(names[1]), *names[2:]]
    return given([dict(zip(names, r, strict=True)) for r in rows], objective=objective, **options)


def estimated(value, error):
    result = given([3, 1, 2, 4], noisy=True).result()
    return attrs.evolve(result, estimate=Estimate(value, error, {}))
