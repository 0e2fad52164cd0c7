"""The columns of a study's sheet, as export writes them and import looks for them."""

import contextlib
import json
from collections.abc import Collection
from typing import Any

import numpy as np

from ecp.cli.cells import RESERVED, column_name
from ecp.cli.words import read_json
from ecp.goal import Goal
from ecp.tables.cells import is_error, is_number
from ecp.tables.writing import as_cell, from_cell

NOTES = ("reason", "info", "simulator_version")
"""The fields of a trial that only `--all` exports."""

TIMES = {"trial.began": "began", "trial.ended": "ended"}
"""The headings of a trial's times under `--all`. An import passes over them."""

OUTSIDE = "outside"
"""The status of a result that the study leaves out, though its cells lie inside the space."""

_OUTPUT = "out."


class Columns:
    """Headings. A parameter keeps its name, and whatever else would share it gives way.

    Attributes:
        derived: The headings of the values, each with the output that it repeats, if it does.
    """

    def __init__(self, parameters: Collection[str], goal: Goal) -> None:
        self.parameters = {name: column_name(name) for name in parameters}
        self.values = ["value"]
        if goal.is_trade_off:
            self.values = [f"value.{label}" for label in goal.labels]
        self.derived = {
            heading: aim.objective if isinstance(aim.objective, str) else None
            for heading, aim in zip(self.values, goal.aims, strict=False)
        }
        self.notes = {n: f"trial.{n}" if n in parameters else n for n in (*NOTES, "violations")}
        self.taken = {*RESERVED, *self.values, *self.parameters.values(), *self.notes.values()}
        self.taken |= TIMES.keys()

    def of_output(self, name: str) -> str:
        clashes = as_cell(name) in self.taken or name.startswith((_OUTPUT, "value."))
        return as_cell(_OUTPUT * clashes + name)

    def output_under(self, heading: str) -> str | None:
        """Undo `of_output`. `None` for a heading that stands for something else."""
        heading = heading.strip()
        if not heading or heading in self.taken or heading.startswith("value."):
            return None
        return from_cell(heading).removeprefix(_OUTPUT)


def write_data(data: Any) -> Any:
    """An output or a note as a cell of one line: a number, plain words, or else JSON."""
    if isinstance(data, float):
        return data
    if isinstance(data, str) and _is_plain(data):
        return as_cell(data)
    if isinstance(data, complex | np.ndarray) and np.iscomplexobj(data):
        data = {"real": np.asarray(data).real.tolist(), "imag": np.asarray(data).imag.tolist()}
    data = data.tolist() if isinstance(data, np.ndarray) else data
    text = json.dumps(data, ensure_ascii=False)
    text = text if text.isprintable() else json.dumps(data)
    return text if is_number(text) else as_cell(text)


def read_data(cell: str) -> Any:
    """Undo `write_data`."""
    text = from_cell(cell.strip())
    with contextlib.suppress(ValueError):
        return read_json(text, "A note", "")
    return str(text)


def _is_plain(text: str) -> bool:
    """Whether it would come back as the same text, with no quotes around it."""
    is_data = text.lower() in ("true", "false", "null") or is_error(text) or is_number(text)
    is_bare = text.isprintable() and text == text.strip() and text[:1] not in '[{"'
    return is_bare and not is_data
