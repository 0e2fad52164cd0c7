"""A progress bar, where somebody is there to see it."""

import importlib.util
import sys
from typing import Any

from ecp.errors import require


def open_bar(progress: bool | None, total: int, initial: int = 0, unit: str = "eval") -> Any:
    """Return a tqdm bar, or `None`. By default there is one on a terminal and in a notebook."""
    notebook = "ipykernel" in sys.modules
    if progress is None:
        watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
        progress = watched and importlib.util.find_spec("tqdm") is not None
    if not progress:
        return None
    widget = notebook and importlib.util.find_spec("ipywidgets") is not None
    tqdm = require("tqdm.auto" if widget else "tqdm", extra="progress").tqdm
    return tqdm(total=total, initial=initial, unit=unit, dynamic_ncols=True)
