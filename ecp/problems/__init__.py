"""The paper's test functions, and a `Problem` to describe your own.

    >>> from ecp import problems
    >>> table = problems.holder()
    >>> table.direction, round(table.optimum, 4)
    ('minimize', -19.2085)
    >>> problems.get("authors-powell-1000").dimension
    1000

The plain names are the textbook forms, which are minimized. Those that start with `authors` are
the forms in the authors' program, where it departs from the textbook, and are maximized.
"""

from ecp.problems.authors import (
    authors_ackley,
    authors_colville,
    authors_eggholder,
    authors_perm,
    authors_powell,
    authors_rosenbrock,
    authors_shubert,
)
from ecp.problems.catalogue import get, names
from ecp.problems.problem import Problem
from ecp.problems.textbook import (
    ackley,
    bukin,
    camel,
    colville,
    damavandi,
    drop_wave,
    eggholder,
    hartmann6,
    himmelblau,
    holder,
    michalewicz,
    perm,
    powell,
    rastrigin,
    rosenbrock,
    schaffer,
    shubert,
    three_hump_camel,
)

__all__ = [
    "Problem",
    "ackley",
    "authors_ackley",
    "authors_colville",
    "authors_eggholder",
    "authors_perm",
    "authors_powell",
    "authors_rosenbrock",
    "authors_shubert",
    "bukin",
    "camel",
    "colville",
    "damavandi",
    "drop_wave",
    "eggholder",
    "get",
    "hartmann6",
    "himmelblau",
    "holder",
    "michalewicz",
    "names",
    "perm",
    "powell",
    "rastrigin",
    "rosenbrock",
    "schaffer",
    "shubert",
    "three_hump_camel",
]
