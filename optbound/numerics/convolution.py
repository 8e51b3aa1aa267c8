"""Convolutions of laws on a lattice, and the error estimate behind every result that is not certified."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optbound.numerics.interval import Bounds, Interval
from optbound.runtime.arrays import Floats

Cdf = tuple[Floats, Floats]  # values of a cdf, and of its complement

DIRECT = 1100  # Tuning: longer convolutions go through the FFT, whose error is absolute
MOST_STEPS = 1 << 15  # Tuning: of the coarsest of three lattices
FFT_NOISE = 1e-14  # Tuning: that error, for probabilities
LEAST_WIDTH = 1e-300  # Tuning: of an estimate, since approximations that all give 0 do not prove it
_NOISE = 1e-9  # Tuning: the least relative error of an estimate


def settle(values: Sequence[float], least_error: float = _NOISE, floor: float = LEAST_WIDTH) -> Interval:
    """A non-negative quantity, from approximations whose step halves from each to the next.

    The error is taken as three times what they would still move if they went on converging at their present
    rate. Errors can cancel by chance, so that is never less than any change, quartered for each later level.
    `least_error` is relative, and `floor` is the least absolute error.
    """
    coarse, middle, fine = values[-3:]
    before, last = abs(middle - coarse), abs(fine - middle)
    if not math.isfinite(before + last):
        return Interval(0.0, math.inf)
    rate = min(0.9, last / before) if before else 0.9
    changes = [abs(a - b) / 4**age for age, (a, b) in enumerate(pairwise(reversed(values)))]
    error = max(floor, 3 * max(last * rate / (1 - rate), *changes) + least_error * abs(fine))
    return Interval(max(0.0, fine - error), max(0.0, fine) + error)


def cut_down(estimate: Bounds, certain: Bounds) -> Bounds:
    """An estimate within the bounds that are certain. One that misses or only touches them is dropped."""
    both = certain.meet(estimate)
    return both if both.q_lo < both.q_hi and both.p_lo < both.p_hi else certain


def masses(values: Cdf) -> Floats:
    """Pr(X = j), from whichever of the cdf and its complement holds more digits."""
    cdf, rest = values
    return np.where(cdf < 0.5, np.diff(cdf, prepend=0.0), -np.diff(rest, prepend=1.0))


def convolve(a: Floats, b: Floats) -> Floats:
    """The first len(a) terms. Short ones are summed directly, which keeps the digits of tiny terms."""
    if len(a) <= DIRECT:
        return np.convolve(a, b)[: len(a)]
    if not a.any() or not b.any():
        return np.zeros(len(a))
    size = 1 << (len(a) + len(b) - 2).bit_length()
    size = next(n for n in (size * 5 // 8, size * 6 // 8, size) if n >= len(a) + len(b) - 1)
    return np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[: len(a)]
