"""Wire antennas, by NEC-2."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task

WIRE_RADIUS, MEGAHERTZ, OHMS = 0.003, 299.8, 50


@task("limits", "arena")
def antenna() -> Simulator:
    """A five-wire Yagi's gain, negated. It must be matched, and send 20 dB less backwards."""
    from PyNEC import nec_context

    def radiate(x: np.ndarray, segments: int = 11) -> tuple[float, np.ndarray]:
        nec, places = nec_context(), np.cumsum([0, *x[5:]])
        for wire, place in enumerate(places):
            ends = place, -x[wire] / 2, 0, place, x[wire] / 2, 0
            nec.get_geometry().wire(wire + 1, segments, *ends, WIRE_RADIUS, 1, 1)
        nec.geometry_complete(0)
        nec.gn_card(-1, *[0] * 7)  # free space
        nec.ex_card(0, 2, segments // 2 + 1, 0, 1.0, *[0] * 5)  # fed at the second wire's middle
        nec.fr_card(0, 1, MEGAHERTZ, 0)
        nec.rp_card(0, 1, 2, 0, 5, 0, 0, 90, 0, 0, 180, 0, 0)  # along the boom, both ways
        ahead, behind = nec.get_radiation_pattern(0).get_gain().ravel()
        impedance = complex(nec.get_input_parameters(0).get_impedance()[0])
        reflection = abs((impedance - OHMS) / (impedance + OHMS))
        return -ahead, np.array([reflection - 0.2, 20 - (ahead - behind)])

    coarse = [Level(0.1, partial(radiate, segments=5))]
    return Simulator([*[(0.38, 0.54)] * 5, *[(0.08, 0.4)] * 4], radiate, coarse=coarse)
