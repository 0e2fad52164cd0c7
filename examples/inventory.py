"""Choose an (s, S) policy for a warehouse, from a simulation that never gives one cost twice.

Each week, if the stock and what is on order come to less than s, an order brings them up to S.
"""

from collections import Counter

import numpy as np

import ecp

DEMAND, DELAY = 25, 2  # the mean units a week, and the mean weeks that a delivery is late
ORDERING, HOLDING, SHORTAGE = 200, 1, 9  # for an order, and for a unit that is kept or owed a week
WEEKS = 260

SPACE = {"s": ecp.Integer(0, 300), "S - s": ecp.Integer(10, 400)}


def weekly_cost(policy: dict[str, int]) -> float:
    """The mean cost of a week, over five years of random demands and delays."""
    rng = np.random.default_rng()  # in each call, or workers would replay the same demands
    stock = position = full = policy["s"] + policy["S - s"]
    arrivals: Counter[int] = Counter()
    cost = 0
    for week, demand in enumerate(rng.geometric(1 / DEMAND, WEEKS).tolist()):
        if position < policy["s"]:
            arrivals[week + 1 + rng.poisson(DELAY)] += full - position
            position = full
            cost += ORDERING
        stock += arrivals[week] - demand
        position -= demand
        cost += HOLDING * stock if stock > 0 else SHORTAGE * -stock
    return cost / WEEKS


if __name__ == "__main__":
    result = ecp.minimize(weekly_cost, SPACE, budget=100, noisy=True, seed=0)
    check = np.array([weekly_cost(result.x) for _ in range(2000)])

    print(f"Order when below {result.x['s']} units, up to {sum(result.x.values())}. A week costs:")
    print(f"  {result.fun:.1f} ± {result.error:.1f}, estimated from {result.nfev} simulations")
    print(
        f"  {check.mean():.1f} ± {check.std() / len(check) ** 0.5:.1f}, by {len(check)} more there"
    )
    print(f"  {min(trial.value for trial in result.trials):.1f} in the search's luckiest draw")
