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


def died_alone(key: str, executor: futures.Executor) -> bool:
    """Whether a worker has died that held this task and no other. Dask blames all that it held."""
    with contextlib.suppress(Exception):  # without the scheduler's log, nothing is known
        events = (event for _, event in client_of(executor).get_events("all"))
        crashes = (e for e in events if isinstance(e, dict) and not e.get("expected"))
        return any(list(crash.get("processing-tasks", ())) == [key] for crash in crashes)
    return False
