"""The front, against its definition."""

import math

from hypothesis import given
from hypothesis import strategies as st

from ecp.goal.front import Front

SCORES = st.integers(0, 3).map(float) | st.floats(allow_nan=False, allow_infinity=False)


def dominates(a, b):
    return a != b and all(x >= y for x, y in zip(a, b, strict=True))


@given(st.integers(2, 6).flatmap(lambda n: st.lists(st.tuples(*[SCORES] * n), min_size=1)))
def test_the_front_is_what_nothing_dominates(rows):
    front = Front(len(rows[0]))
    for number, row in enumerate(rows):
        depth = front.add(number, row)
        assert 0 <= depth < math.inf
        assert depth == 0 or any(dominates(other, row) for other in rows[:number])
    assert front.items == [
        i for i, row in enumerate(rows) if not any(dominates(r, row) for r in rows)
    ]


def test_the_depth_is_the_rise_that_would_reach_the_front():
    front = Front(2)
    assert [front.add(None, row) for row in [(5, 3), (3, 9), (1, 2), (5, 3)]] == [0, 0, 2, 0]
