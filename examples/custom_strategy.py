"""Write a strategy, check that it keeps the contract, and measure what it adds."""

import attrs

import ecp
from ecp.testing import check_strategy


@attrs.frozen
class StepFromBest:
    """Now and then step away from the best point: further after a gain, less far after none."""

    share: float = 0.5
    radius: float = 0.1

    def propose(self, context: ecp.Context):
        history, state = context.history, context.state
        if not history.count or context.rng.random() >= self.share:
            return None  # leave this point to the acceptance rule
        radius = state.get("radius", self.radius)
        if "best" in state:
            radius *= 1.5 if history.best > state["best"] else 0.8
        state.update(radius=min(radius, self.radius), best=history.best)
        return context.rng.normal(history.best_point, state["radius"])


if __name__ == "__main__":
    check_strategy(StepFromBest())
    variants = ecp.variants(StepFromBest(), base="ecpv2")
    print(ecp.ablate(["camel", "himmelblau", "hartmann6"], variants, budget=100, runs=10))
