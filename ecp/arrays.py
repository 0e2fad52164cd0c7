"""Array types, and an array that grows."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

LARGEST = sys.float_info.max


class Labelled(np.ndarray[Any, np.dtype[np.float64]]):
    """An output that came as a pandas Series. What is computed from it has no labels."""

    labels: tuple[str, ...] | None = None

    @classmethod
    def of(cls, numbers: NDArray[Any], labels: tuple[str, ...]) -> "Labelled":
        labelled = numbers.view(cls)
        labelled.labels = labels
        return labelled


class Rows:
    """An array that takes one more row in constant amortized time."""

    def __init__(self, *shape: int, dtype: type = float) -> None:
        self._store: Array = np.empty((4, *shape), dtype)
        self._count = 0

    @classmethod
    def of(cls, array: Array) -> "Rows":
        """The rows of an array that has some."""
        rows = cls()
        rows._store, rows._count = array, len(array)
        return rows

    def __len__(self) -> int:
        return self._count

    @property
    def array(self) -> Array:
        """The rows so far, as a view."""
        return self._store[: self._count]

    @property
    def frozen(self) -> Array:
        """The same, read-only."""
        view = self.array
        view.flags.writeable = False
        return view

    def append(self, row: Any) -> None:
        if self._count == len(self._store):
            self._store = np.concatenate([self._store, np.empty_like(self._store)])
        self._store[self._count] = row
        self._count += 1

    def pop(self) -> None:
        """Drop the last row."""
        self._count -= 1

    def keep(self, indices: Indices) -> None:
        """Drop every row but these."""
        self._store[: len(indices)] = self._store[indices]
        self._count = len(indices)


def fingerprints(points: Array) -> Array:
    """A number for each row. The weights are irrational, so rows that differ hardly ever agree."""
    weights = np.sqrt(np.pi + np.arange(points.shape[1]))
    prints: Array = np.einsum("ij,j->i", points, weights / np.linalg.norm(weights))
    return prints
