"""A progress bar, where somebody is there to see it."""

import importlib.util
import sys
from typing import Any

from ecp.errors import require
from ecp.result import Result, costs_of


def open_bar(
    progress: bool | None,
    total: int,
    initial: float = 0,
    unit: str = "eval",
    *,
    fractions: bool = False,
) -> Any:
    """Return a tqdm bar, or `None`. By default there is one on a terminal and in a notebook."""
    notebook = "ipykernel" in sys.modules
    if progress is None:
        watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
        progress = watched and importlib.util.find_spec("tqdm") is not None
    if not progress:
        return None
    widget = notebook and importlib.util.find_spec("ipywidgets") is not None
    tqdm = require("tqdm.auto" if widget else "tqdm", extra="progress").tqdm
    return tqdm(total=total, initial=initial, unit=unit, unit_scale=fractions, dynamic_ncols=True)


def standing(result: Result[Any]) -> str:
    """How far a run has come, in a few words."""
    if result.best is not None:
        error = "" if result.error is None else f" ± {result.error:.2g}"
        return f"best={result.fun:.6g}{error}"
    if result.front:
        return f"{len(result.front):,} on the front"
    if result.closest:
        return "nothing feasible yet"
    return "no full value yet" if costs_of(result).has_levels else "no value yet"
