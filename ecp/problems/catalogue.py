"""The problems by name."""

import difflib
import inspect
import re
from collections.abc import Callable

from ecp.problems import authors, textbook
from ecp.problems.problem import Problem

FACTORIES: dict[str, Callable[..., Problem]] = {
    name.replace("_", "-"): factory
    for module in (textbook, authors)
    for name, factory in inspect.getmembers(module, inspect.isfunction)
    if factory.__module__ == module.__name__ and not name.startswith("_")
}


def names() -> list[str]:
    """Every name that `get` knows: the textbook forms, then the authors'."""
    return list(FACTORIES)


def get(name: str) -> Problem:
    """Look a problem up by name. Where the dimension is free, it may follow a hyphen.

    Example:
        >>> get("rosenbrock-100")
        Problem(name='rosenbrock-100', direction='minimize', optimum=0.0)
    """
    if not isinstance(name, str):
        raise TypeError(f"expected a problem's name, such as 'holder', got {name!r}")
    spelling = name.lower().replace("_", "-")
    sized = re.fullmatch(r"(.+)-([0-9]+)", spelling)
    family = sized[1] if sized else spelling
    if family not in FACTORIES:
        nearest = difflib.get_close_matches(family, FACTORIES, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names())}"
        raise ValueError(f"unknown problem {name!r}: {hint}")

    factory = FACTORIES[family]
    if not sized:
        return factory()
    if not inspect.signature(factory).parameters:
        raise ValueError(
            f"{family} has a fixed dimension of {factory().dimension}: "
            f"write {family!r}, not {name!r}"
        )
    # Python refuses to read thousands of digits, and twenty are too many already.
    return factory(int(sized[2].lstrip("0")[:20] or 0))
