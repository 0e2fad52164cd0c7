"""Control of qubits, by QuTiP."""

import numpy as np

from benchmarks.real.task import Simulator, task


@task("number", "tuning")
def gate() -> Simulator:
    """The infidelity of a 20 ns NOT gate on a three-level transmon, at the worst of three drifts.

    The parameters are the two quadratures of the drive in five slices, in MHz.
    """
    import qutip

    lower, count = qutip.destroy(3), qutip.num(3)
    in_phase, quadrature = (lower + lower.dag()) / 2, 1j * (lower.dag() - lower) / 2
    idle = [drift * count - 110 * count * (count - 1) for drift in (-3, 0, 3)]

    def infidelity(x: np.ndarray) -> float:
        drives = [i * in_phase + q * quadrature for i, q in np.reshape(x, (5, 2))]
        fidelities = []
        for hamiltonian in idle:
            total = np.eye(3)
            for drive in drives:
                total = (-2j * np.pi * 0.004 * (hamiltonian + drive)).expm().full() @ total
            kept, flipped = np.sum(abs(total[:2, :2]) ** 2), abs(total[0, 1] + total[1, 0]) ** 2
            fidelities.append((kept + flipped) / 6)
        return float(1 - min(fidelities))

    return Simulator([(-100, 100)] * 10, infidelity)
