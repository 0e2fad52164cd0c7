"""Asking on behalf of a library that decides for itself when the run is over."""

from ecp.optimizer import Optimizer
from ecp.trial import Trial, X


def keep_asking(optimizer: Optimizer[X]) -> Trial[X]:
    """Ask, past any stopping rule and past the budget, which doubles when it is spent.

    Raises:
        BudgetExhausted: Every point of the space has been asked.
    """
    if optimizer.done:
        optimizer.extend(0 if optimizer.remaining else optimizer.budget)
    return optimizer.ask()
