"""A time within rounding of a periodic test is that test's instant."""

import math

import pytest

from optbound.model.expressions.built_ins import periodic_test
from optbound.numerics.rationals import Real


def down(*numbers):
    return periodic_test(*map(Real.of, numbers)).interval().upper


@pytest.mark.parametrize("tests", [3, 7, 25, 50, 75, 100, 200, 300, 400, 600])
def test_the_mission_ends_just_before_a_test(tests):
    period = 8760 / tests
    assert down(1e-5, period, 0, 8760) == pytest.approx(-math.expm1(-1e-5 * period))
    assert down(1e-5, period, 0, 8760 * (1 + 1e-13)) < 1e-13


@pytest.mark.parametrize(("first", "duration", "time"), [(0.1, 0.2, 0.3), (0.1, 0.7, 0.8), (0.7, 0.1, 2.9)])
def test_a_test_lasts_from_its_start_to_its_end(first, duration, time):
    assert down(1e-5, 1e-5, 1, 1.1, first, 0, duration, 0, 1, 0, time) == 1
