"""The part that closes in on one optimum after another, within a trust region.

- `multistart`, `starts`: when a descent pauses or ends, and where the next begins.
- `region`, `shape`: centre, radius and shape, and how a step's outcome changes them.
- `local_model`, `steps`, `moves`: which kind of step is due, and its point.
- `noise_test`, `convexity`: one trial each. Is noise why steps fail, and may there be other basins?
"""

from ecp.strategies.local_search.multistart import LocalSearch

__all__ = ["LocalSearch"]
