"""The library's exceptions. Bad arguments raise plain `ValueError` and `TypeError`."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class BudgetExhausted(RuntimeError):
    """`ask` was called with nothing left to ask."""


class NoFeasiblePoint(ValueError):
    """The search found no point that `feasible` allows, or its linear limits leave none."""


class StorageError(OSError):
    """A study file cannot be read or written. The call that raised this has changed nothing."""


class EvaluationFailed(RuntimeError):
    """An evaluation gave no value. From an objective, it fails one trial and not the run."""


def suggest(word: object, known: Iterable[str]) -> str:
    """End an error about an unknown name with the nearest known one, or with all of them."""
    names = list(known)
    if nearest := difflib.get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from {', '.join(map(repr, names))}."


def require(module: str, extra: str) -> ModuleType:
    """Import an optional package, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}, which could not be imported. Install it, or ecp's "
            f"{extra!r} extra: pip install '.[{extra}]' in a copy of ecp's source."
        ) from error
