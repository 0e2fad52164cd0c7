import math

import numpy as np
import pytest

from ecp import problems


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("colville", -1e-4),
        ("perm-10", -(10.0**-19)),
        ("perm-20", -(20.0**-38)),
        ("powell-100", 1e-5),
        ("powell-1000", 1e-7),
        ("shubert", -0.1),
    ],
)
def test_rescaled_forms(name, factor):
    textbook, authors = problems.get(name), problems.get(f"authors-{name}")
    x = np.random.default_rng(0).uniform(*np.transpose(textbook.bounds))
    assert authors(x) == pytest.approx(factor * textbook(x))
    assert (authors.bounds, authors.direction) == (textbook.bounds, "maximize")


def test_ackley_is_moved():
    assert problems.authors_ackley()([-1, -1]) == 0
    assert problems.authors_ackley()([0, 2]) == -problems.ackley()([1, 3])


def test_eggholder_has_a_sine_for_its_second_root():
    expected = (-3 * math.sin(math.sqrt(4)) - 2 * math.sin(math.sin(1))) / 10
    assert problems.authors_eggholder()([2, -44]) == pytest.approx(expected)


def test_rosenbrock_has_other_coefficients():
    assert problems.authors_rosenbrock(3)([1, 3, 0]) == pytest.approx(-(4 + 1 + 81 + 1) / 9)


def test_perm_exists_in_two_sizes_only():
    with pytest.raises(ValueError, match="10 and 20"):
        problems.authors_perm(5)
