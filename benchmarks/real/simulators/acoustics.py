"""Sound in rooms, by Pyroomacoustics."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


@task("number", "tuning")
def subwoofers() -> Simulator:
    """The unevenness in dB of the bass at three seats, by the room's image sources.

    The parameters are the places of two subwoofers, and the second one's gain and delay in ms.
    """
    import pyroomacoustics as pra

    seats = np.array([[4.1, 1.4, 1.1], [4.1, 2.1, 1.1], [4.3, 2.9, 1.1]])
    hertz = np.arange(30, 121, 3)

    def unevenness(x: np.ndarray, reflections: int = 6) -> float:
        room = pra.ShoeBox([6.2, 4.4, 2.6], materials=pra.Material(0.35), max_order=reflections)
        room.add_microphone_array(seats.T)
        room.add_source([*x[:2], 0.3])
        room.add_source([*x[2:4], 0.3])
        room.image_source_model()
        pressure = 0
        for source, gain, delay in zip(room.sources, (1, x[4]), (0, x[5] / 1000), strict=True):
            paths = np.linalg.norm(source.images.T - seats[:, None], axis=2)
            waves = np.exp(-2j * np.pi * hertz[:, None, None] * (paths / room.c + delay))
            pressure = pressure + gain * (waves * source.damping[0] / paths).sum(axis=2)
        return float(np.std(20 * np.log10(abs(pressure))))

    coarse = [
        Level(0.2, partial(unevenness, reflections=2)),
        Level(0.5, partial(unevenness, reflections=4)),
    ]
    return Simulator([*[(0.2, 6), (0.2, 4.2)] * 2, (0.2, 2), (-10, 10)], unevenness, coarse=coarse)
