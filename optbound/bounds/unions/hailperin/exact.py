"""The exact arithmetic in which Hailperin's weights are checked."""

from fractions import Fraction

from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds, Interval
from optbound.runtime.arrays import Ints

# Proof: a sum of 2^13 such weights is exact in a double, and one of 2^22 fits a 64-bit integer.
BITS = 40


def read_weight(weight: object) -> int:
    if type(weight) is not int or abs(weight) > 2**BITS:
        raise InfeasibleChoice(f"a weight must be a whole number up to 2^{BITS}, not {weight!r}")
    return weight


def check_weights(weights: Ints, least: int) -> None:
    if weights.min(initial=0) < least or weights.max(initial=0) > 2**BITS:
        raise InfeasibleChoice(f"each weight must be a whole number from {least} to 2^{BITS}")


def at_most(probability: Fraction) -> Bounds:
    probability = min(max(probability, Fraction(0)), Fraction(1))
    return Bounds.of(q_hi=Interval.of(probability).upper, p_lo=Interval.of(1 - probability).lower)
