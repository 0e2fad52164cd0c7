"""Cars, by the CommonRoad vehicle models."""

import math
from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task

STEERING_LAG, SECONDS = 0.15, 6


@task("number", "held-out")
def lane_change() -> Simulator:
    """The cm by which a car strays from a double lane change, plus a charge for busy steering.

    It is driven at 54 and at 90 km/h, with slow steering. The parameters are the seconds by which
    the controller looks ahead, and its gains on offset, heading, yaw rate and the road's curvature.
    """
    from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
    from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

    car = parameters_vehicle2()

    def road(seconds: float, speed: float) -> tuple[float, float, float]:
        """Its offset, heading and curvature."""
        out, back = math.tanh(1.6 * (seconds - 1.8)), math.tanh(1.6 * (seconds - 4.2))
        bend = back * (1 - back**2) - out * (1 - out**2)
        return 1.75 * (out - back), 2.8 * (back**2 - out**2) / speed, 8.96 * bend / speed**2

    def drive(gains: list[float], speed: float, step: float) -> float:
        preview, on_offset, on_heading, on_yaw, on_bend = gains
        state, squares = [0.0, 0.0, 0.0, speed, 0.0, 0.0, 0.0], []
        for _ in range(round(SECONDS / step)):
            along, aside, wheels, _, heading, yaw_rate, _ = state
            offset, direction, _ = road(along / speed, speed)
            bend = road(along / speed + preview, speed)[2]
            wanted = on_offset * (offset - aside) + on_heading * (direction - heading)
            wanted += on_yaw * (speed * bend - yaw_rate) + on_bend * (car.a + car.b) * bend
            rates = vehicle_dynamics_st(state, [(wanted - wheels) / STEERING_LAG, 0], car)
            state = [value + step * rate for value, rate in zip(state, rates, strict=True)]
            squares.append([(offset - aside) ** 2, rates[2] ** 2])
        return np.sqrt(np.mean(squares, axis=0)) @ [100, 50]

    def cost(x: np.ndarray, step: float = 0.01) -> float:
        return float(np.mean([drive(list(map(float, x)), speed, step) for speed in (15, 25)]))

    coarse = [Level(0.2, partial(cost, step=0.05))]
    return Simulator([(0, 1), (0, 0.5), (0, 3), (0, 0.5), (0, 2)], cost, coarse=coarse)
