"""What a Dask cluster can tell, beyond its executor's interface. Dask itself is not imported."""

import contextlib
from concurrent import futures
from typing import Any


def client_of(executor: futures.Executor) -> Any:
    """The client behind the executor, or `None` if that is not Dask's."""
    client = getattr(executor, "_client", None)
    return client if hasattr(client, "nthreads") else None


def killed_workers(error: BaseException | None) -> bool:
    """Whether Dask has given a task up because the workers that held it died."""
    return type(error).__name__ == "KilledWorker"


def died_alone(error: Any, executor: futures.Executor) -> bool:
    """Whether one of those workers held no other task. Dask blames all that a worker holds."""
    with contextlib.suppress(Exception):  # without the scheduler's log, nothing is known
        events = (event for _, event in client_of(executor).get_events("all"))
        held = (event.get("processing-tasks", ()) for event in events if isinstance(event, dict))
        return any(list(keys) == [error.task] for keys in held)
    return False
