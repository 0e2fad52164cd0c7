"""stored.json: the public suites' cases, what scoring must know of each, and the peers' scores.

The facts were found once:

- constrained: the scales are interquartile ranges over 100 uniform points. The optimum is the one
  that pymoo or COCO gives.
- fit: the optimum is that of SciPy's `least_squares`, with exact derivatives, from CUTEst's start.
  The box is twice as wide as each parameter is large, and puts the optimum off centre.
- tradeoff: the reference front is from 20,000 evaluations of pymoo's NSGA-II.
- noisy: the deviation is a tenth of the regret that 5% of 2,000 uniform points beat.
- mixed: the optimum is COCO's.

Each score is from one run, with the settings in peers.py and solvers.py. There are exceptions.
CMA-ES came from the `cmaes` package, with a margin for integers, and reported its mean under noise.
dlib had the real parameters in their own units, and PyBADS met other draws of the noise.
Py-BOBYQA ran once from the centre, with `objfun_has_noise`.
"""

import json
from pathlib import Path
from typing import Any

CASES: dict[str, dict[str, Any]] = json.loads(Path(__file__).with_suffix(".json").read_text())
"""By suite and case: its "facts", and the "scores" by optimizer."""
