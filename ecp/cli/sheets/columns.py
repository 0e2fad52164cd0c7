"""The columns of a study's sheet, as export writes them and import looks for them."""

import json
from collections.abc import Collection
from typing import Any

import numpy as np

from ecp.cli.cells import RESERVED, column_name
from ecp.goal import Goal
from ecp.spreadsheets import as_cell

NOTES = ("reason", "info", "simulator_version")
"""The fields of a trial that only `--all` exports."""

_OUTPUT = "out."


class Columns:
    """Headings. A parameter keeps its name, and whatever else would share it gives way."""

    def __init__(self, parameters: Collection[str], goal: Goal) -> None:
        self.parameters = {name: column_name(name) for name in parameters}
        self.values = ["value"]
        if goal.is_trade_off:
            self.values = [f"value.{label}" for label in goal.labels]
        self.notes = {n: f"trial.{n}" if n in parameters else n for n in (*NOTES, "violations")}
        self.taken = {*RESERVED, *self.values, *self.parameters.values(), *self.notes.values()}

    def of_output(self, name: str) -> str:
        clashes = as_cell(name) in self.taken or name.startswith((_OUTPUT, "value."))
        return _OUTPUT + name if clashes else as_cell(name)

    def output_under(self, heading: str) -> str | None:
        """Undo `of_output`. `None` for a heading that stands for something else."""
        heading = heading.strip()
        if not heading or heading in self.taken or heading.startswith("value."):
            return None
        return heading.removeprefix(_OUTPUT if heading.startswith(_OUTPUT) else "'")


def write_data(data: Any) -> Any:
    """An output or a note as a cell of one line: a number, plain words, or else JSON."""
    if isinstance(data, float):
        return data
    plain = isinstance(data, str) and data[:1].isalpha() and data.isprintable()
    if plain and data == data.strip() and not _reads_as_data(data):
        return data
    if isinstance(data, complex | np.ndarray) and np.iscomplexobj(data):
        data = {"real": np.asarray(data).real.tolist(), "imag": np.asarray(data).imag.tolist()}
    data = data.tolist() if isinstance(data, np.ndarray) else data
    text = json.dumps(data, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(data)


def _reads_as_data(word: str) -> bool:
    return word.lower() in ("true", "false", "null", "nan", "inf", "infinity", "n/a", "na")
