"""The Pareto front, kept up to date as results come. More is better throughout."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

Item = TypeVar("Item")


class Front(Generic[Item]):
    """The items whose scores no other item's dominate. Equal ones all stay.

    Attributes:
        items: In the order in which they came.
    """

    def __init__(self, objectives: int) -> None:
        self.items: list[Item] = []
        self._scores = np.empty((objectives, 0))  # a column for each item: rows compare quickest

    def add(self, item: Item, scores: Sequence[float]) -> float:
        """Enter an item, and return its depth behind the front.

        That is how much all its scores must rise for no item to be ahead in every one.
        """
        column = np.array(scores)[:, None]
        level, ahead = (self._scores >= column).all(axis=0), (self._scores <= column).all(axis=0)
        if (dominating := level & ~ahead).any():
            halves = 0.5 * self._scores[:, dominating] - 0.5 * column  # which cannot overflow
            return min(2 * float(halves.min(axis=0).max()), float(np.finfo(float).max))
        if len(beaten := np.flatnonzero(ahead & ~level)):
            self._scores = np.ascontiguousarray(np.delete(self._scores, beaten, axis=1))
            for index in beaten[::-1].tolist():
                del self.items[index]
        self._scores = np.concatenate([self._scores, column], axis=1)
        self.items.append(item)
        return 0.0
