"""One BLAS thread, and the docs' tables at the end of the run."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import pytest
from threadpoolctl import threadpool_limits

_TABLES: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)


@pytest.fixture(autouse=True)
def _one_thread() -> Iterator[None]:
    with threadpool_limits(1):
        yield


@pytest.fixture
def report(benchmark: Any) -> Callable[[dict[str, str]], None]:
    """Add a row to the table that has these columns, and to pytest-benchmark's record."""

    def add(row: dict[str, str]) -> None:
        benchmark.extra_info.update(row)
        _TABLES[tuple(row)].append(list(row.values()))

    return add


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for header, rows in _TABLES.items():
        terminalreporter.write_line("")
        for line in (header, ["---"] * len(header), *rows):
            terminalreporter.write_line(f"| {' | '.join(line)} |")
