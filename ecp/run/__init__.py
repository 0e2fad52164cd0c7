"""The closed loop: plain users of `ask` and `tell` that call the objective for you."""

from ecp.run.api import maximize, minimize
from ecp.run.command import Command

__all__ = ["Command", "maximize", "minimize"]
