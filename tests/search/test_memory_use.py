import tracemalloc

import numpy as np

from tests.support import make


def peak_bytes(strategies, d, n, **options):
    rng = np.random.default_rng(0)
    tracemalloc.start()
    try:
        opt = make([(0, 1)] * d, strategies, n, **options)
        while not opt.done:
            opt.tell(opt.ask(), rng.random())
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_without_history_ecpv2s_memory_does_not_grow():
    short, long = (peak_bytes("ecpv2", 100, n, keep_history=False) for n in (500, 5000))
    assert long < 1.1 * short
    assert peak_bytes("ecpv2", 100, 5000) > 5 * long


def test_ecp_never_holds_a_whole_table_of_distances():
    n, block = 3000, 8192
    assert peak_bytes("ecp", 2, n, keep_history=False) < n * block * 8 / 20
