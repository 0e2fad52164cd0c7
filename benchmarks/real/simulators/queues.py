"""Networks of queues, by Ciw."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("draws", "tuning")
def workshop() -> Simulator:
    """The hours that a job spends at three stations with little room between, plus their cost.

    The parameters are the stations' rates. The draw is a day's 30 jobs.
    """
    import ciw

    def cost(x: np.ndarray, draw: int, jobs: int = 30) -> float:
        ciw.seed(draw)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(4), None, None],
            service_distributions=[ciw.dists.Exponential(float(rate)) for rate in x],
            routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
            number_of_servers=[1, 2, 1],
            queue_capacities=[float("inf"), 1, 1],
        )
        day = ciw.Simulation(network)
        day.simulate_until_max_customers(jobs, method="Finish")
        records = [job.data_records for job in day.nodes[-1].all_individuals]
        hours = np.mean([steps[-1].exit_date - steps[0].arrival_date for steps in records])
        return float(hours + np.dot([0.03, 0.12, 0.06], x))

    coarse = [Level(0.2, partial(cost, jobs=6))]
    return Simulator([(2, 20)] * 3, cost, coarse=coarse)
