"""What a Dask cluster can tell, beyond its executor's interface. Only its workers import Dask."""

import contextlib
import importlib
from collections.abc import Callable
from concurrent import futures
from typing import Any

from ecp.outcome import Outcome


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


def once(mark: str, call: Callable[..., Outcome], *args: Any) -> Outcome:
    """On a worker: make a call, unless it has been begun before, and so has killed a worker.

    Dask would try it again and again, and each death may cost the cluster a worker for good. To
    cancel it is no remedy: it may be running again by then, and would take the next one along.
    """
    client = importlib.import_module("distributed").get_client()
    if client.get_metadata(mark, default=False):
        return Outcome(reason="KilledWorker: its worker died, also when it ran alone")
    client.set_metadata(mark, True)
    return call(*args)
