"""Controllers."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "arena")
def cart() -> Simulator:
    """The reward of a policy for Gymnasium's mountain car over three episodes, negated."""
    import gymnasium

    hill = gymnasium.make("MountainCarContinuous-v0", max_episode_steps=200)

    def drive(gains: np.ndarray, seed: int) -> float:
        (place, speed), _ = hill.reset(seed=seed)
        earned = 0.0
        while True:
            a, b, c, d = gains
            force = np.tanh(a * place + 20 * b * speed + c + 20 * d * place * speed)
            (place, speed), reward, arrived, out_of_time, _ = hill.step([force])
            earned += reward
            if arrived or out_of_time:
                return earned

    return Simulator([(-3, 3)] * 4, lambda gains: -np.mean([drive(gains, k) for k in range(3)]))


@task("limits", "arena")
def controller() -> Simulator:
    """A PID loop's time-weighted error, under limits on overshoot and effort. Most are unstable."""
    import control

    s, times = control.tf("s"), np.linspace(0, 30, 300)
    delayed = control.tf(*control.pade(0.5, 2)) / ((s + 1) ** 2 * (0.3 * s + 1))
    lumped = 1 / ((s + 1) ** 2 * (0.8 * s + 1))  # the delay is added to the shortest lag

    def respond(x: np.ndarray, plant: control.LTI = delayed) -> tuple[float, np.ndarray]:
        p, i, d, cutoff = x
        loop = control.feedback((p + i / s + d * s / (s / cutoff + 1)) * plant)
        level = control.step_response(loop, times).outputs
        error = float(np.mean(times * abs(1 - level)))
        return error, np.array([level.max() - 1.05, p + d * cutoff - 12])

    coarse = [Level(0.1, partial(respond, plant=lumped))]
    return Simulator([(0, 10), (0, 5), (0, 5), (2, 30)], respond, coarse=coarse)
