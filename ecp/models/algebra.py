"""Small pieces of linear algebra that keep their precision."""

import numpy as np

from ecp.arrays import Array

JITTER = 1e-14  # added to a kernel's diagonal: safety against precision


def finite(array: Array) -> Array:
    """Return the array, or raise `FloatingPointError` if any of it is NaN or infinite."""
    if not np.isfinite(array).all():
        raise FloatingPointError
    return array


def squared_norms(rows: Array) -> Array:
    norms: Array = np.einsum("ij,ij->i", rows, rows)
    return norms


def squared_distances(a: Array, b: Array) -> Array:
    squares: Array = squared_norms(a)[:, None] + squared_norms(b) - 2 * a @ b.T
    return np.maximum(squares, 0)


def lengths(rows: Array) -> Array:
    """The length of each row, even where its square would overflow or vanish."""
    largest = np.abs(rows).max(axis=-1, initial=1e-300)
    found: Array = largest * np.linalg.norm(rows / largest[..., None], axis=-1)
    return found


def root_mean_square(rows: Array) -> Array:
    return np.asarray(lengths(rows) / np.sqrt(rows.shape[-1]))


def inverse_root(matrix: Array) -> Array:
    """The inverse of the Cholesky factor, which loses half as many digits as the matrix's own."""
    matrix.flat[:: len(matrix) + 1] *= 1 + JITTER
    scales = matrix.diagonal() ** -0.5  # near and far points differ by orders of magnitude
    lower = np.asarray(np.linalg.cholesky(matrix * scales * scales[:, None]))
    root: Array = _invert_triangle(lower) * scales
    return root


def _invert_triangle(lower: Array) -> Array:
    """By halves, which is several times quicker than NumPy's general inverse."""
    if (half := len(lower) // 2) < 16:
        return np.asarray(np.linalg.inv(lower))
    inverse = np.zeros_like(lower)
    inverse[:half, :half] = first = _invert_triangle(lower[:half, :half])
    inverse[half:, half:] = second = _invert_triangle(lower[half:, half:])
    inverse[half:, :half] = -second @ (lower[half:, :half] @ first)
    return inverse
