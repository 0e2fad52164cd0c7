"""The run that a page is about, read once for all its sections."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from ecp.explain.local import Neighbourhood
from ecp.explain.record import Record
from ecp.plots.canvas import Study, evaluated, result_of
from ecp.plots.scales import dimensions_of
from ecp.result import Result
from ecp.space import Dimension


@attrs.frozen
class Subject:
    """A run at one moment.

    Attributes:
        run: As it was given.
        result: Its trials and what they found.
        dimensions: Its parameters.
        local: The models around its best point.
        simulator_version: That of the simulator as it is now, if that is known.
    """

    run: Study
    result: Result[Any]
    dimensions: Mapping[str, Dimension]
    local: Neighbourhood
    simulator_version: str

    @classmethod
    def of(cls, run: Study, simulator_version: str = "") -> "Subject":
        result = result_of(run)
        evaluated(result)  # refuses a run that has dropped its trials
        version = simulator_version or str(getattr(run, "simulator_version", ""))
        return cls(run, result, dimensions_of(run), Neighbourhood(Record(result)), version)


Section = Callable[[Subject], Iterator[str]]
"""Yields a part of the page's HTML, or nothing if it has nothing to say of this run."""
