"""The run that a page is about, read once for all its sections."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from ecp.explain.local import Neighbourhood
from ecp.explain.record import Record
from ecp.optimizer import Optimizer
from ecp.optimizer.calls import watched_result
from ecp.plots.canvas import Study, evaluated, result_of
from ecp.result import Result, space_of
from ecp.space import Dimension
from ecp.timing import Timing, timing_of


@attrs.frozen
class Subject:
    """A run at one moment.

    Attributes:
        result: Its trials and what they found.
        budget: Its budget, which a bare result does not know.
        timing: What its pending trials are doing, and how long trials take.
        local: The models around its best point.
        simulator_version: That of the simulator as it is now, if that is known.
    """

    result: Result[Any]
    budget: int | None
    timing: Timing
    local: Neighbourhood
    simulator_version: str

    @classmethod
    def of(cls, run: Study, simulator_version: str = "") -> "Subject":
        result = watched_result(run) if isinstance(run, Optimizer) else result_of(run)
        evaluated(result)  # refuses a run that has dropped its trials
        version = simulator_version or str(getattr(run, "simulator_version", ""))
        budget = getattr(run, "budget", None)
        timing = timing_of(result, budget or 0)
        return cls(result, budget, timing, Neighbourhood(Record(result)), version)

    @property
    def dimensions(self) -> Mapping[str, Dimension]:
        return space_of(self.result).dimensions


Section = Callable[[Subject], Iterator[str]]
"""Yields a part of the page's HTML, or nothing if it has nothing to say of this run."""
