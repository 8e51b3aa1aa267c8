"""Gauss rules, with proven errors for analytic functions and estimated ones for the rest."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from optbound.numerics.convolution import LEAST_WIDTH, settle
from optbound.numerics.interval import Interval
from optbound.runtime.arrays import Floats

RADIUS = 1 + 1e-9  # Proof: of the disc about a cell's centre, in widths of the cell; 1 and room for rounding
_TAYLOR_TERMS = 80  # Proof: on that disc, the term of degree k is at most 2^-k of the size within the cell
_SPLITS = 60  # Tuning: rounds of halving; enough to reach the spacing of the doubles
_SHARE = 1 / 2000  # Tuning: a cell is halved while it holds more than this of the integral's uncertainty


@cache
def gauss(points: int) -> tuple[Floats, Floats]:
    """The nodes and weights of the Gauss–Legendre rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


@cache
def gauss_error(points: int) -> float:
    """The rule's error on a cell of width 1, for a function of size at most 1 on the disc of `RADIUS`.

    By Cauchy's estimate no Taylor coefficient passes 1, so the errors on all powers of (x − ½) are added.
    They are exact for the very doubles that `gauss` gives.
    """
    nodes, weights = gauss(points)
    offsets, terms = [Fraction(x) - Fraction(1, 2) for x in nodes], list(map(Fraction, weights))
    error = 5 * 2.0**-_TAYLOR_TERMS
    for power in range(_TAYLOR_TERMS):
        error += float(abs(sum(terms) - Fraction(1 - power % 2, (power + 1) * 2**power)))
        terms = [term * offset for term, offset in zip(terms, offsets, strict=True)]
    return error


@cache
def octaves(first: int, last: int, pieces: int) -> tuple[Floats, Floats]:
    """A rule for (0, 2^last) whose panels shrink geometrically towards 0."""
    return _panels(np.append(0.0, 2.0 ** (np.arange(first * pieces, last * pieces + 1) / pieces)), 8)


def integral(factors: Callable[[Floats], tuple[Floats, Floats]], scale: float) -> Interval:
    """Estimates the integral over (0, ∞) of a rising times a falling function, which change near `scale`.

    Their values at the ends of a cell bound the product within it. So no peak is missed, however narrow:
    the cells where those bounds lie apart are halved before a Gauss rule is applied.
    """
    with np.errstate(all="ignore"):
        edges = np.append(0.0, scale * 2.0 ** np.arange(-60, 600))
        rising, falling = np.nan_to_num(factors(edges))
        for _ in range(_SPLITS):
            widths = np.diff(edges)
            least, most = rising[:-1] * falling[1:] * widths, rising[1:] * falling[:-1] * widths
            wide = np.flatnonzero(most - least > _SHARE * (most - least).sum())
            if not len(wide):
                break
            middles = edges[wide] + widths[wide] / 2
            rising, falling = np.insert([rising, falling], wide + 1, np.nan_to_num(factors(middles)), axis=1)
            edges = np.insert(edges, wide + 1, middles)
        rules = [_panels(edges, points) for points in (8, 12, 18)]
        estimate = settle([float(np.nan_to_num(np.multiply(*factors(x))) @ weights) for x, weights in rules])
    return estimate.clip(float(least.sum()) * (1 - 1e-9), float(most.sum()) * (1 + 1e-9) + LEAST_WIDTH)


def _panels(edges: Floats, points: int) -> tuple[Floats, Floats]:
    nodes, weights = gauss(points)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
