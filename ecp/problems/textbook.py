"""The paper's functions in their textbook form and sign, on the paper's boxes.

Where the dimension is free, the default is the least that the paper uses.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ecp.problems import formulas
from ecp.problems.formulas import Array, Formula, check_dimension
from ecp.problems.problem import Problem

LARGEST_PERM = 75
"""Not far beyond this dimension, Perm's values overflow."""


def _minimum_at(
    solution: Iterable[float],
    name: str,
    function: Callable[[Array], Any],
    bounds: Sequence[tuple[float, float]],
) -> Problem:
    fun = Formula(function, len(bounds))
    box = tuple((float(low), float(high)) for low, high in bounds)
    point = tuple(map(float, solution))
    return Problem(name, fun, box, "minimize", optimum=fun(point), solution=point)


def ackley(dimension: int = 2) -> Problem:
    """Ackley on [−10, 10]^d: a rippled funnel, with minimum 0 at the origin."""
    check_dimension("ackley", dimension)
    box = [(-10, 10)] * dimension
    return _minimum_at([0] * dimension, f"ackley-{dimension}", formulas.ackley, box)


def bukin() -> Problem:
    """Bukin N.6 on [−15, 5] × [−3, 3]: a sharp curved valley, with minimum 0 at (−10, 1)."""
    return _minimum_at([-10, 1], "bukin", formulas.bukin, [(-15, 5), (-3, 3)])


def camel() -> Problem:
    """The six-hump camel on [−2, 2] × [−1, 1], with two minima of −1.0316."""
    return _minimum_at([0.08984201, -0.7126564], "camel", formulas.camel, [(-2, 2), (-1, 1)])


def three_hump_camel() -> Problem:
    """The three-hump camel, with minimum 0 at the origin.

    The paper gives it no box of its own, so this is the usual [−5, 5]².
    """
    return _minimum_at([0, 0], "three-hump-camel", formulas.three_hump_camel, [(-5, 5)] * 2)


def colville() -> Problem:
    """Colville on [−10, 10]⁴: two coupled valleys, with minimum 0 at (1, 1, 1, 1)."""
    return _minimum_at([1, 1, 1, 1], "colville", formulas.colville, [(-10, 10)] * 4)


def damavandi() -> Problem:
    """Damavandi on [0, 14]²: a wide bowl, and far from its bottom a narrow well of 0 at (2, 2)."""
    return _minimum_at([2, 2], "damavandi", formulas.damavandi, [(0, 14)] * 2)


def drop_wave() -> Problem:
    """Drop-Wave on [−4, 4]²: rings around a minimum of −1 at the origin."""
    return _minimum_at([0, 0], "drop-wave", formulas.drop_wave, [(-4, 4)] * 2)


def eggholder() -> Problem:
    """Eggholder on [−512, 512]²: many deep basins, with minimum −959.64 on the edge."""
    return _minimum_at([512, 404.231805], "eggholder", formulas.eggholder, [(-512, 512)] * 2)


def hartmann6() -> Problem:
    """Hartmann on [0, 1]⁶: four Gaussian wells, with minimum −3.32237."""
    solution = [0.20168951, 0.1500107, 0.47687398, 0.27533243, 0.31165162, 0.65730053]
    return _minimum_at(solution, "hartmann6", formulas.hartmann6, [(0, 1)] * 6)


def himmelblau() -> Problem:
    """Himmelblau on [−4, 4]², with four minima of 0, one of them at (3, 2)."""
    return _minimum_at([3, 2], "himmelblau", formulas.himmelblau, [(-4, 4)] * 2)


def holder() -> Problem:
    """The Hölder table on [−10, 10]², with a minimum of −19.2085 near each corner."""
    return _minimum_at([8.05502347, 9.66459003], "holder", formulas.holder, [(-10, 10)] * 2)


def michalewicz(dimension: int = 2) -> Problem:
    """Michalewicz with steepness 10 on [0, 4]^d: narrow grooves, with minimum −1.8013 at d = 2."""
    check_dimension("michalewicz", dimension)
    solution = formulas.michalewicz_solution(dimension)
    box = [(0, 4)] * dimension
    return _minimum_at(solution, f"michalewicz-{dimension}", formulas.michalewicz, box)


def perm(dimension: int = 10) -> Problem:
    """Perm with β = 1 on [−d, d]^d: values up to about d^(2d), and minimum 0 at (1, 2, …, d)."""
    check_dimension("perm", dimension)
    if dimension > LARGEST_PERM:
        raise ValueError(f"the dimension of perm must be at most {LARGEST_PERM}, got {dimension}")
    box = [(-dimension, dimension)] * dimension
    return _minimum_at(range(1, dimension + 1), f"perm-{dimension}", formulas.perm, box)


def powell(dimension: int = 100) -> Problem:
    """Powell on [−4, 5]^d, for d a multiple of 4: convex, with a flat minimum 0 at the origin."""
    check_dimension("powell", dimension, least=4)
    if dimension % 4:
        raise ValueError(f"the dimension of powell must be a multiple of 4, got {dimension}")
    box = [(-4, 5)] * dimension
    return _minimum_at([0] * dimension, f"powell-{dimension}", formulas.powell, box)


def rastrigin(dimension: int = 2) -> Problem:
    """Rastrigin on [−5.12, 5.12]^d: a lattice of local minima, the least 0 at the origin."""
    check_dimension("rastrigin", dimension)
    box = [(-5.12, 5.12)] * dimension
    return _minimum_at([0] * dimension, f"rastrigin-{dimension}", formulas.rastrigin, box)


def rosenbrock(dimension: int = 3) -> Problem:
    """Rosenbrock on [−3, 3]^d: a narrow curved valley, with minimum 0 at (1, …, 1)."""
    check_dimension("rosenbrock", dimension, least=2)
    box = [(-3, 3)] * dimension
    return _minimum_at([1] * dimension, f"rosenbrock-{dimension}", formulas.rosenbrock, box)


def schaffer() -> Problem:
    """Schaffer N.2 on [−4, 4]²: hyperbolic ripples, with minimum 0 at the origin."""
    return _minimum_at([0, 0], "schaffer", formulas.schaffer, [(-4, 4)] * 2)


def shubert() -> Problem:
    """Shubert on [−5.12, 5.12]²: many narrow basins, the deepest −186.7309."""
    solution = [-1.42512843, -0.8003211]
    return _minimum_at(solution, "shubert", formulas.shubert, [(-5.12, 5.12)] * 2)
