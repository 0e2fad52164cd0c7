"""The contract that every strategy keeps, as a check to run on your own. It needs no pytest."""

from ecp.testing._contract import check_strategy

__all__ = ["check_strategy"]
