"""Write scope.csv: the step response of a series RLC circuit, as a noisy instrument would."""

from pathlib import Path

import numpy as np

RESISTANCE, INDUCTANCE, CAPACITANCE, STEP = 47.0, 10e-3, 100e-9, 3.3
NOISE, LOST = 0.02, (9, 10, 37, 61)

time = 17e-6 * np.arange(80)
damping = RESISTANCE / (2 * INDUCTANCE)
pitch = np.sqrt(1 / (INDUCTANCE * CAPACITANCE) - damping**2)
swing = np.cos(pitch * time) + damping / pitch * np.sin(pitch * time)
voltage = STEP * (1 - np.exp(-damping * time) * swing)
voltage += np.random.default_rng(0).normal(0, NOISE, len(time))

lines = ["Simulated trace: see make_trace.py", "", "Time (s),Voltage (V)"]
for row, (t, v) in enumerate(zip(time, voltage, strict=True)):
    lines.append(f"{t:.6f},{'n/a' if row in LOST else f'{v:.3f}'}")
Path(__file__).with_name("scope.csv").write_text("\n".join(lines) + "\n")
