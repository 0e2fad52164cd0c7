"""The search: arrays only, in the unit cube, always maximizing.

The acceptance rule says that a candidate lies outside a ball around each remembered point. All
radii shrink together as ε grows, so each candidate has one number, the least ε at which it passes.
That is what makes the search fast, without changing a point:

- Candidates come from one `stream`, in blocks. One matrix product gives that number for a whole
  block, and it stays valid over many searches (`rule`).
- With a long memory, the largest `balls` go first, and the others see only the survivors.
- While one ball covers the whole space, the generator jumps over the candidates unseen.
- In many dimensions the product is in single precision (`geometry`). Near ties are decided from
  plain differences in double precision, on centred coordinates.
"""

from ecp.search.engine import Proposal, Search

__all__ = ["Proposal", "Search"]
