"""Microwave circuits, by scikit-rf."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task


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


@task("number", "held-out")
def lowpass() -> Simulator:
    """The dB by which a filter of lossy coils and capacitors misses its mask, at the worst.

    It may lose 1 dB up to 30 MHz, and must stop 50 dB from 42 MHz on, where 10 dB count as one.
    The parameters are four shunt capacitors in pF, three coils in nH, and a capacitor across each.
    """
    import skrf

    def miss(x: np.ndarray, points: int = 200) -> float:
        hertz = 1e6 * np.append(np.linspace(1, 30, points), np.geomspace(42, 200, points))
        line = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(hertz, unit="Hz"))
        omega, ladder = 2 * np.pi * hertz, line.shunt_capacitor(1e-12 * x[0])
        for shunt, coil, across in zip(1e-12 * x[1:4], 1e-9 * x[4:7], 1e-12 * x[7:], strict=True):
            trap = 1 / (1 / (omega * coil * (1j + 1 / 80)) + 1j * omega * across)
            ladder = ladder ** line.resistor(trap) ** line.shunt_capacitor(shunt)
        loss = -20 * np.log10(abs(ladder.s[:, 1, 0]))
        return float(max(loss[:points].max() - 1, (50 - loss[points:].min()) / 10))

    coarse = [Level(0.1, partial(miss, points=20))]
    return Simulator([*[(20, 300)] * 4, *[(100, 600)] * 3, *[(1, 100)] * 3], miss, coarse=coarse)
