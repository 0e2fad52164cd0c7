"""The functions that the authors' program (github.com/fouratifares/ECP) defines differently.

All are maximized, with the program's sign and scale. Scale matters here: ECP starts from a fixed
slope, so on a function divided by a large constant it may reject nothing at all. The program's
other functions are the textbook ones, negated.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from ecp.problems import formulas, textbook
from ecp.problems.formulas import Array, Formula
from ecp.problems.problem import Problem

PERM_EXPONENTS = {10: 19, 20: 38}


def _variant(
    original: Problem,
    function: Callable[[Array], Any],
    divisor: float,
    solution: tuple[float, ...] | None,
) -> Problem:
    fun = Formula(function, original.dimension, divisor)
    optimum = None if solution is None else fun(solution) + 0.0  # never −0.0
    return Problem(f"authors-{original.name}", fun, original.bounds, "maximize", optimum, solution)


def authors_ackley(dimension: int = 2) -> Problem:
    """Ackley negated, with its optimum moved to (−1, …, −1)."""
    return _variant(textbook.ackley(dimension), formulas.authors_ackley, -1, (-1.0,) * dimension)


def authors_colville() -> Problem:
    """Colville negated and divided by 10⁴."""
    original = textbook.colville()
    return _variant(original, formulas.colville, -1e4, original.solution)


def authors_eggholder() -> Problem:
    """Eggholder divided by 10 and not negated, with a sine in place of the second square root.

    It has no published optimum: this one was found on a grid and refined.
    """
    return _variant(textbook.eggholder(), formulas.authors_eggholder, 10, (-512.0, 510.7106212))


def authors_perm(dimension: int = 10) -> Problem:
    """Perm negated, and divided by d¹⁹ at d = 10 or by d³⁸ at d = 20."""
    original = textbook.perm(dimension)
    if dimension not in PERM_EXPONENTS:
        raise ValueError(f"the authors define perm in 10 and 20 dimensions only, got {dimension}")
    divisor = -(float(dimension) ** PERM_EXPONENTS[dimension])
    return _variant(original, formulas.perm, divisor, original.solution)


def authors_powell(dimension: int = 100) -> Problem:
    """Powell divided by 10d² and not negated, so that the best point is a corner of the box."""
    original = textbook.powell(dimension)
    corner = max(product(*original.bounds[:4]), key=lambda x: formulas.powell(np.array(x)))
    return _variant(original, formulas.powell, 10.0 * dimension**2, corner * (dimension // 4))


def authors_rosenbrock(dimension: int = 3) -> Problem:
    """−Σ [(x_{i+1} − x_i²)² + (2 − x_i)²] / d², whose optimum has no closed form."""
    original = textbook.rosenbrock(dimension)
    return _variant(original, formulas.authors_rosenbrock, -float(dimension**2), None)


def authors_shubert() -> Problem:
    """Shubert negated and divided by 10."""
    original = textbook.shubert()
    return _variant(original, formulas.shubert, -10, original.solution)
