"""Studies that release 0.2.0 left half done in `data/0.2.0`, with `TrustRegion`'s state in them.

To record them again, run this file with that release first on the path.
"""

from pathlib import Path

import numpy as np

import ecp

FOLDER = Path(__file__).parent / "data" / "0.2.0"
BUDGET, BREAK = 50, 20
STUDIES = {
    "number": {"objective": "f", "strategies": "auto"},
    "limits": {"objective": "f", "constraints": {"g": ecp.AtMost(0.08)}},
    "fit": {"objective": ecp.SumOfSquares("r")},
    "trade-off": {"objective": ["f", "g"]},
    "noise": {"objective": "drawn", "noisy": True},
}


def begin(name, path):
    options = {"strategies": [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]} | STUDIES[name]
    box = [(-1, 1)] * 2
    return ecp.Optimizer(box, budget=BUDGET, direction="minimize", seed=5, storage=path, **options)


def go_on(opt, until):
    while len(opt.trials) < until:
        trial = opt.ask()
        f, g = (np.sum((trial.x - centre) ** 2) for centre in (0.3, -0.3))
        drawn = f + 0.02 * np.random.default_rng(trial.id).normal()
        opt.tell(trial, {"f": f, "g": g, "r": trial.x**3 - 0.027, "drawn": drawn})


if __name__ == "__main__":
    assert ecp.__version__ == "0.2.0", "This is another release."
    for name in STUDIES:
        (path := FOLDER / f"{name}.db").unlink(missing_ok=True)
        with begin(name, path) as opt:
            go_on(opt, BREAK)
