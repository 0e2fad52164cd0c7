"""The one model of a run's trials: for `predict`, `explain`, the plots and a noisy study's answer.

| module | job |
| --- | --- |
| `table.py` | the trials as a model's data |
| `plan.py` | what a goal needs modelled |
| `sampling.py` | which of them are fitted |
| `surface.py` | one quantity over the space, with a close-up around the best |
| `emulator.py` | all the quantities of a goal, and what they make of its objectives and limits |
| `derivatives.py` | the emulator as the subproblem's solver needs it |
| `verdict.py` | a noisy study's best point or front, by the estimates |
"""

from ecp.emulator.emulator import Emulator
from ecp.emulator.table import Table

__all__ = ["Emulator", "Table"]
