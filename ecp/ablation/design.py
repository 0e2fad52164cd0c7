"""What an experiment compares, and on what."""

import functools
import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ecp import problems as catalogue
from ecp.checks import describe
from ecp.presets import Strategies, resolve
from ecp.problems import Problem
from ecp.roles import Strategy
from ecp.space import as_space, split_feasible

Rival = Callable[..., object]
"""Another optimizer: `rival(fun, space, budget=, seed=)` minimizes `fun`. See `takes_problem`."""

Variant = tuple[Strategy, ...] | Rival

Problems = Problem | str | Iterable[Problem | str]
Variants = Mapping[Any, Strategies | Rival] | Iterable[str]


def read_problems(problems: Problems) -> dict[str, Problem]:
    """The problems by name, with their spaces checked."""
    several = isinstance(problems, Iterable) and not isinstance(problems, str | Mapping)
    found = [_read_problem(entry) for entry in (problems if several else [problems])]  # type: ignore[union-attr]
    check_names([problem.name for problem in found], "problem")
    return {problem.name: problem for problem in found}


def read_variants(variants: Variants) -> dict[str, Variant]:
    """The variants by name, with their strategies checked."""
    pairs: list[tuple[str, Any]]
    if isinstance(variants, Mapping):
        pairs = [(str(name), variant) for name, variant in variants.items()]
    else:
        several = isinstance(variants, Iterable) and not isinstance(variants, str)
        pairs = [(name, name) for name in (variants if several else [variants])]  # type: ignore[misc]
        if not all(isinstance(name, str) for name, _ in pairs):
            raise TypeError(
                "variants must be a dict of names to strategies, or a list of presets' names, not "
                f"{describe(variants)}. For every on/off combination, pass ecp.variants(a, b)."
            )
    check_names([name for name, _ in pairs], "variant")
    return {name: _read_variant(name, variant) for name, variant in pairs}


def takes_problem(rival: Rival) -> bool:
    """Whether another optimizer asks for `problem=`, and so for results as they come."""
    parameter = inspect.signature(rival).parameters.get("problem")
    return parameter is not None and parameter.default is parameter.empty


def _read_problem(entry: object) -> Problem:
    problem = catalogue.get(entry) if isinstance(entry, str) else entry
    if not isinstance(problem, Problem) or not isinstance(problem.name, str):
        raise TypeError(
            "A problem is a name such as 'holder', or a Problem such as ecp.problems.holder(), "
            f"not {describe(entry)}. For your own function, write "
            "ecp.problems.Problem('name', fun, bounds, 'minimize')."
        )
    try:
        as_space(problem.bounds, split_feasible(problem.feasible)[0])
    except (TypeError, ValueError) as error:
        raise type(error)(f"Problem {problem.name!r}: {error}") from None
    return problem


def _read_variant(name: str, variant: Any) -> Variant:
    if inspect.isroutine(variant) or isinstance(variant, functools.partial):
        try:
            extra = {"problem": None} if takes_problem(variant) else {}
            inspect.signature(variant).bind("fun", "space", budget=1, seed=0, **extra)
        except TypeError:
            raise TypeError(
                f"Variant {name!r} is a function, so it stands for another optimizer, and must "
                "take (fun, space, budget, seed). An objective goes in a Problem."
            ) from None
        return variant
    try:
        return resolve(variant)
    except (TypeError, ValueError) as error:
        raise type(error)(f"Variant {name!r}: {error}") from None


def check_names(names: list[str], kind: str, may_be_empty: bool = False) -> None:
    """Refuse names that would not tell the rows of a table apart."""
    if not names and not may_be_empty:
        raise ValueError(f"There is nothing to compare. Give at least one {kind}.")
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"The {kind} {name!r} stands twice. Drop one, or tell them apart.")
