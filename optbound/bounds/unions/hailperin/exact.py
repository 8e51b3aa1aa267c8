"""Between a solver's duals and the exact arithmetic that checks them."""

from fractions import Fraction

import numpy as np

from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds, Interval
from optbound.solvers.problems import Floats, Ints, rescaled

BITS = 40
_COMMON = 720720  # a multiple of every denominator up to 16


def whole(duals: Floats) -> Ints:
    """Whole numbers in the proportions of the duals, and small ones if those are simple fractions."""
    scaled = duals * _COMMON
    if np.abs(scaled - np.rint(scaled)).max(initial=0) > 0.03 or np.abs(scaled).max(initial=0) > 2**BITS:
        scaled = rescaled(duals, BITS)
    weights = np.rint(scaled).astype(np.int64)
    return weights // max(1, int(np.gcd.reduce(weights.ravel())))


def checked(weight: object, least: int) -> int:
    if type(weight) is not int or not least <= weight <= 2**BITS:
        raise InfeasibleChoice(f"a weight must be a whole number from {least} to 2^{BITS}, not {weight!r}")
    return weight


def at_most(probability: Fraction) -> Bounds:
    probability = min(max(probability, Fraction(0)), Fraction(1))
    return Bounds.of(q_hi=Interval.of(probability).upper, p_lo=Interval.of(1 - probability).lower)
