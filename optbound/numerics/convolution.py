"""Convolutions and integrals of laws, and the error estimate behind every result that is not certified."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from optbound.numerics.interval import Interval
from optbound.runtime.jit import Floats

Cells = tuple[Floats, Floats]  # a cdf and its complement

DIRECT = 1100  # longer convolutions go through the FFT, whose error is absolute
_NOISE = 1e-9


def settle(values: Sequence[float], least_error: float = _NOISE) -> Interval:
    """A non-negative quantity, from approximations whose step halves from each to the next.

    The error is taken as three times what they would still move if they went on converging at their present
    rate. Errors can cancel by chance, so that is never less than any change, quartered for each later level.
    `least_error` is relative.
    """
    coarse, middle, fine = values[-3:]
    before, last = abs(middle - coarse), abs(fine - middle)
    if not math.isfinite(before + last):
        return Interval(0.0, math.inf)
    rate = min(0.9, last / before) if before else 0.9
    changes = [abs(a - b) / 4**age for age, (a, b) in enumerate(pairwise(reversed(values)))]
    error = 3 * max(last * rate / (1 - rate), *changes) + least_error * abs(fine)
    return Interval(max(0.0, fine - error), max(0.0, fine) + error)


def masses(cells: Cells) -> Floats:
    """Pr(X = j), from whichever of the cdf and its complement holds more digits."""
    cdf, rest = cells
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


def integral(function: Callable[[Floats], Floats], scale: float) -> Interval:
    """An estimate of the integral over (0, ∞) of a function of arrays that changes near `scale`."""
    with np.errstate(all="ignore"):
        rules = [octaves(-60, last, pieces) for last, pieces in ((400, 4), (500, 8), (600, 16))]
        return settle(
            [float(np.nan_to_num(function(nodes * scale)) @ weights) * scale for nodes, weights in rules]
        )


@cache
def gauss(points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


@cache
def octaves(first: int, last: int, pieces: int) -> tuple[Floats, Floats]:
    """A rule for (0, 2^last) whose panels shrink geometrically towards 0."""
    edges = np.append(0.0, 2.0 ** (np.arange(first * pieces, last * pieces + 1) / pieces))
    nodes, weights = gauss(8)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
