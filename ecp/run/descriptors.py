"""Make sure, before any trial starts, that the workers will not run out of file descriptors."""

import contextlib
import os
import sys

_PER_WORKER = 9  # eight pipe ends, and one to spare for starting and ending
_RESERVE = 32  # for the study file, imports and the callback


def reserve_descriptors(workers: int) -> None:
    """Raise this process's limit if it is too low and may be raised. Otherwise refuse."""
    if sys.platform == "win32":
        return
    import resource

    taken = _RESERVE
    with contextlib.suppress(OSError):
        taken += len(os.listdir("/dev/fd"))
    needed = taken + _PER_WORKER * workers
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or needed <= soft:
        return
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (needed, hard))
    except (OSError, ValueError):
        limit = soft if hard == resource.RLIM_INFINITY else hard
        most = max((limit - taken) // _PER_WORKER, 1)
        raise ValueError(
            f"{workers:,} workers need {needed:,} file descriptors, and the limit is {limit:,}. "
            f"Lower workers to {most:,}, or have the limit raised (ulimit -n {needed})."
        ) from None
