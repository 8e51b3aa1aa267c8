import operator
import random
from decimal import Decimal, localcontext
from fractions import Fraction
from math import prod

import pytest

from optbound.numerics.interval import ALWAYS, NEVER, Bounds, Interval, all_of, any_of
from optbound.output import wording
from tests.oracle import holds, random_probability


def number(rng):
    return rng.choice((0.0, 1.0, 5e-324, 1e300, rng.random(), 10 ** rng.uniform(-200, 200))) * rng.choice(
        (1, -1)
    )


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic_encloses_the_exact_result(operation):
    rng = random.Random(0)
    for _ in range(3000):
        a, b = (sorted((number(rng), number(rng))) for _ in range(2))
        if operation is operator.truediv and b[0] <= 0 <= b[1]:
            with pytest.raises(ZeroDivisionError):
                Interval(*a) / Interval(*b)
            continue
        found = operation(Interval(*a), Interval(*b))
        assert all(found.lower <= operation(Fraction(x), Fraction(y)) <= found.upper for x in a for y in b)


def test_functions_enclose_a_precise_value():
    rng = random.Random(0)
    with localcontext(prec=80):
        for _ in range(300):
            x = 10 ** rng.uniform(-20, 2)
            exact = Decimal(x)
            values = {
                "exp": exact.exp(),
                "expm1": exact.exp() - 1,
                "log": exact.ln(),
                "log1p": (1 + exact).ln(),
            }
            for name, value in values.items():
                found = getattr(Interval(x, x), name)()
                assert Decimal(found.lower) <= value <= Decimal(found.upper)


def test_products_of_probabilities_keep_both_sides():
    rng = random.Random(0)
    for _ in range(1000):
        chances = [random_probability(rng) for _ in range(rng.randint(1, 5))]
        events = [Bounds.from_q(q, q) for q in chances]
        assert holds(all_of(events), prod(map(Fraction, chances)))
        assert holds(any_of(events), 1 - prod(1 - Fraction(q) for q in chances))
    assert any_of([Bounds.from_p(1e-20, 1e-20)] * 2).gap < 1e-14
    assert (all_of([NEVER, Bounds.from_q(0.1, 0.3)]), any_of([ALWAYS, NEVER])) == (NEVER, ALWAYS)


def test_a_power_of_the_complement_keeps_both_sides():
    rng = random.Random(0)
    for _ in range(300):
        q, whole = random_probability(rng), rng.randint(1, 5)
        assert holds(Bounds.from_q(q, q).power(Interval.of(whole)), 1 - (1 - Fraction(q)) ** whole)
    assert all(Bounds.from_q(q, q).power(Interval.of(0.3)).gap < 1e-12 for q in (1e-200, 0.5))
    assert Bounds.from_p(1e-200, 1e-200).power(Interval.of(0.3)).gap < 1e-12
    assert (NEVER.power(Interval.of(0.3)), ALWAYS.power(Interval.of(0.3))) == (NEVER, ALWAYS)


def test_printed_digits_round_outward():
    rng = random.Random(0)
    for _ in range(2000):
        lower, upper = sorted((random_probability(rng), random_probability(rng)))
        printed = wording.interval({"lower": lower, "upper": upper}).strip("[]").split(", ")
        assert Fraction(printed[0]) <= lower and upper <= Fraction(printed[1])
    assert wording.interval({"lower": 0.25, "upper": 0.3}) == "[0.25, 0.3]"
