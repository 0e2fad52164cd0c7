"""Tune a car's suspension for a speed bump, with a simulation written in Python.

Stop it at any moment and run it again: it goes on from suspension.db, in the current folder.
"""

import math

import ecp

BODY, WHEEL = 300.0, 40.0  # kg, on one corner of the car
TYRE = 180_000.0  # N/m
TRAVEL = 0.07  # m, before the suspension hits its stop
STEP, DURATION = 1e-4, 3.0  # s


def road(time: float) -> float:
    """The height of a bump, 6 cm tall, that takes a quarter of a second to cross."""
    return 0.06 * math.sin(math.pi * time / 0.25) ** 2 if time < 0.25 else 0.0


def discomfort(x: dict[str, float]) -> float:
    """The root-mean-square acceleration of the body, in m/s²."""
    body = wheel = body_speed = wheel_speed = total = 0.0
    for step in range(round(DURATION / STEP)):
        if abs(wheel - body) > TRAVEL:
            return math.nan  # a design with no value: the trial fails, and the run goes on
        closing = wheel_speed - body_speed
        damping = x["compression"] if closing > 0 else x["rebound"]
        force = x["spring"] * (wheel - body) + damping * closing
        grip = max(TYRE * (road(step * STEP) - wheel), -9.81 * (BODY + WHEEL))
        body_speed += STEP * force / BODY
        wheel_speed += STEP * (grip - force) / WHEEL
        body += STEP * body_speed
        wheel += STEP * wheel_speed
        total += (force / BODY) ** 2
    return math.sqrt(total * STEP / DURATION)


if __name__ == "__main__":
    space = {
        "spring": ecp.Real(8_000, 80_000, log=True),  # N/m
        "compression": ecp.Real(200, 8_000, log=True),  # N·s/m
        "rebound": ecp.Real(200, 8_000, log=True),
    }
    result = ecp.minimize(
        discomfort, space, budget=40, seed=0, workers=2, timeout=60, storage="suspension.db"
    )
    print(result)
