"""Make runs in this process or on workers, through the pools that evaluate trials."""

import contextlib
from collections import deque
from collections.abc import Generator, Sequence

from ecp.ablation.runs import Job, Run
from ecp.run.pools import Pool
from ecp.run.task import Task
from ecp.trial import Trial


def perform(jobs: Sequence[Job], workers: int) -> Generator[tuple[Job, Run], None, None]:
    """Yield each job with its run, as they finish. Closing the generator ends the workers."""
    if workers == 1 or not jobs:
        yield from ((job, job.perform()) for job in jobs)
        return
    # A worker receives the jobs once, and after that only their positions.
    tickets = deque(Trial(position, {"position": position}) for position in range(len(jobs)))
    try:
        pool = Pool(Task(_redeem, (jobs,)), min(workers, len(jobs)), executor=None)
    except TypeError as error:
        raise TypeError(
            f"A problem or a variant cannot be sent to a worker ({error.__cause__}). Open files, "
            "locks and connections inside the objective, or use workers=1."
        ) from error.__cause__
    with contextlib.closing(pool):
        while tickets or len(pool):
            while tickets and pool.vacant():
                pool.start(tickets.popleft())
            for ticket, outcome in pool.wait():
                job = jobs[ticket.id]
                if outcome.value is None:
                    raise outcome.error or RuntimeError(f"In {job}, {outcome.reason}.")
                yield job, outcome.value


def _redeem(ticket: dict[str, int], jobs: Sequence[Job]) -> Run:
    return jobs[ticket["position"]].perform()
