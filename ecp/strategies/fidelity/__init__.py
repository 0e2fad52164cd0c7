"""The part that uses a simulator's cheap, rough forms."""

from ecp.strategies.fidelity.schedule import MultiFidelity

__all__ = ["MultiFidelity"]
