"""Enclosures of the special functions behind the gamma and lognormal laws."""

import math
from functools import lru_cache

from optbound.numerics.interval import ALWAYS, NEVER, TINY, Bounds, Interval, down, up, widen_down, widen_up

_NEGLIGIBLE = 1e-18  # Tuning: a series stops at this relative term, and its rest is bounded
_ERFC_ROUNDINGS = 256  # Proof: allowed to the C library's erfc; the common ones stay under 10


def normal_cdf(z: Interval) -> Bounds:
    x = z / Interval(down(math.sqrt(2)), up(math.sqrt(2)))

    def tail(least: float, most: float) -> tuple[float, float]:
        return (
            widen_down(math.erfc(most) / 2, _ERFC_ROUNDINGS, _ERFC_ROUNDINGS),
            widen_up(math.erfc(least) / 2, _ERFC_ROUNDINGS, _ERFC_ROUNDINGS),
        )

    return Bounds.of(*tail(-x.upper, -x.lower), *tail(x.lower, x.upper))


@lru_cache(maxsize=1024)
def log_gamma(a: Interval) -> Interval:
    """log Γ(a) for a > 0, by Stirling's series, whose error is at most its first omitted term."""
    shift = Interval.of(1)
    while a.lower < 16:
        shift, a = shift * a, a + 1
    y = 1 / (a * a)
    series = Interval(-0.002, 0.0)  # the next coefficient is −691/360360
    for divisor in (1188, -1680, 1260, -360, 12):
        series = series * y + 1 / Interval.of(divisor)
    two_pi = Interval(down(math.tau), up(math.tau))
    return (a - 0.5) * a.log() - a + two_pi.log() * 0.5 + series / a - shift.log()


def gamma_cdf(a: float, x: float) -> Bounds:
    """The regularised incomplete gamma function P(a, x), as q, from sums of positive terms."""
    if x <= 0:
        return NEVER
    if x == math.inf:
        return ALWAYS
    front = (Interval.of(x).log() * a - x - log_gamma(Interval.of(a) + 1)).exp()
    if x < a + 1:
        value = front * _rising_sum(a, x)
        return Bounds.from_q(value.lower, value.upper)
    value = front * a / x * _falling_sum(a, x)
    return Bounds.from_p(value.lower, value.upper)


def _rising_sum(a: float, x: float) -> Interval:
    """Σ xⁿ / ((a + 1)…(a + n)). Once the terms fall, a geometric series bounds the rest."""
    total, term, n = 0.0, 1.0, 0
    while term > _NEGLIGIBLE * total:
        total += term
        n += 1
        term *= x / (a + n)
    rest = 2 * (term + TINY) / (1 - x / (a + n + 1))
    return Interval(widen_down(total, 4 * n), widen_up(total + rest, 4 * n + 1))


def _falling_sum(a: float, x: float) -> Interval:
    """Γ(a, x)·eˣ / xᵃ⁻¹ for x ≥ a + 1: integration by parts down to a ≤ 1, then a continued fraction."""
    total, term, n = 0.0, 1.0, 0
    while a > 1 and term > _NEGLIGIBLE * total:
        total += term
        n += 1
        a -= 1
        term *= a / x
    if a > 1:
        return Interval(widen_down(total, 3 * n), widen_up(total + (term + TINY) * x / (x - a), 3 * n + 4))
    depth = 10 + int(120 / x)
    ends = []
    for tail in (depth + 1.0, 0.0):  # the fraction falls as its tail grows
        for k in range(depth, 0, -1):
            tail = (k - a) / (1 + k / (x + tail))
        ends.append(total + term * (x / (x + tail)))
    roundings = 3 * n + 5 * depth + 4
    return Interval(widen_down(ends[0], roundings), widen_up(ends[1], roundings))
