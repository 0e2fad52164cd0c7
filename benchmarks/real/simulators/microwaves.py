"""Microwave circuits, by scikit-rf."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("number", "tuning")
def matching() -> Simulator:
    """The worst reflection from 80 to 95 GHz of a measured ring-slot antenna behind three lines.

    The parameters are the lines' impedances, and their lengths in mm.
    """
    import skrf
    from skrf.data import ring_slot_meas

    load = ring_slot_meas["80-95ghz"]
    phase = 2j * np.pi * load.f / 299_792_458e3
    bare = skrf.tlineFunctions.Gamma0_2_zl(50, load.s[:, 0, 0])

    def reflection(x: np.ndarray) -> float:
        seen = bare
        for ohms, length in zip(x[:3], x[3:], strict=True):
            seen = skrf.tlineFunctions.zl_2_zin(ohms, seen, phase * length)
        return float(abs(skrf.tlineFunctions.zl_2_Gamma0(50, seen)).max())

    return Simulator([*[(15, 120)] * 3, *[(0.1, 2)] * 3], reflection)
