"""The axes of fitted curves, which stand in the program's tables beside the curves."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np

from ecp.goal import Goal, SumOfSquares
from ecp.programs.sources import Source


class Axes:
    """Those of a goal's curves that `outputs` gives no place of their own.

    Attributes:
        needed: Where to find each that a curve lies `along`.
    """

    def __init__(self, goal: Goal, outputs: Mapping[str, Source]) -> None:
        self.needed: dict[str, Source] = {}
        self._compared: list[tuple[SumOfSquares, str, Source]] = []
        for curve in goal.curves:
            own = outputs.get(curve.name)
            for axis in curve.axis or ():
                if own is not None and own.column is not None and axis not in outputs:
                    source = attrs.evolve(own, column=axis, beside=own.column)
                    if not curve.along:
                        self._compared.append((curve, axis, source))
                    elif self.needed.setdefault(axis, source).file != source.file:
                        raise ValueError(
                            f"The curves along {axis!r} are in different files. Give {axis!r} its "
                            "place in outputs if they share it, or else give each its own axis."
                        )

    def conflicting(self, folder: Path, streams: list[str]) -> dict[str, list[float]]:
        """The axes that differ from the data's, in a fit that matches row by row.

        As outputs they fail the trial, and let it count once the fit has `along`.
        """
        found = {}
        for curve, axis, source in self._compared:
            with contextlib.suppress(ValueError):  # the program's table need not have it
                places = source.output(folder, streams)
                if curve.conflict({axis: np.array(places)}):
                    found[axis] = places
        return found
