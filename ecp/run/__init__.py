"""The closed loop: plain users of `ask` and `tell` that call the objective for you."""

from ecp.programs.command import Command
from ecp.run.api import maximize, minimize

__all__ = ["Command", "maximize", "minimize"]
