"""Outward-rounded arithmetic: real intervals, and bounds on a probability and on its complement."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

EPS = 2.0**-52  # Proof: twice the relative error of one rounding
TINY = 5e-324  # Proof: covers the absolute error of one underflow
LIBM_ULPS = 4  # Proof: allowed to exp, log and their kin; the common C libraries stay under 1


def down(x: float) -> float:
    return math.nextafter(x, -math.inf)


def up(x: float) -> float:
    return math.nextafter(x, math.inf)


def add_down(a: float, b: float) -> float:
    """The largest double not above a + b, so that an exact sum stays exact."""
    total = a + b
    part = total - a
    error = (a - (total - part)) + (b - part)  # Knuth's two-sum; NaN on overflow
    return total if error >= 0 else math.nextafter(total, -math.inf)


def add_up(a: float, b: float) -> float:
    return 0.0 - add_down(-a, -b)


def mul_down(a: float, b: float) -> float:
    if a == 0 or b == 0:
        return 0.0
    product = a * b
    if a in (1, -1) or b in (1, -1) or (not product and (a > 0) == (b > 0)):  # an underflow keeps its sign
        return product
    return math.nextafter(product, -math.inf)


def mul_up(a: float, b: float) -> float:
    return 0.0 - mul_down(-a, b)


def widen_down(x: float, roundings: float, underflows: float = 0) -> float:
    """A lower bound on a sum of products of non-negative numbers that was computed in doubles as x.

    `roundings` is the most that any one term went through; `underflows` counts the products in all.
    """
    return max(0.0, down(down(x * down(1 - roundings * EPS)) - underflows * TINY))


def widen_up(x: float, roundings: float, underflows: float = 0) -> float:
    """The upper counterpart of `widen_down`. Zero stays zero if no product can have underflowed."""
    if x == 0 and not underflows:
        return 0.0
    return up(up(x * up(1 + roundings * EPS)) + underflows * TINY)


@dataclass(frozen=True, slots=True)
class Interval:
    """A closed real interval. Each operation encloses its result for every point of its operands."""

    lower: float
    upper: float

    @staticmethod
    def of(x: Interval | Fraction | float) -> Interval:
        if isinstance(x, Interval):
            return x
        near = float(x)
        return Interval(down(near) if near > x else near, up(near) if near < x else near)

    def __neg__(self) -> Interval:
        return Interval(0.0 - self.upper, 0.0 - self.lower)

    def __add__(self, other: Interval | float) -> Interval:
        other = Interval.of(other)
        return Interval(add_down(self.lower, other.lower), add_up(self.upper, other.upper))

    def __sub__(self, other: Interval | float) -> Interval:
        return self + -Interval.of(other)

    def __rsub__(self, other: float) -> Interval:
        return -self + other

    def __mul__(self, other: Interval | float) -> Interval:
        other = Interval.of(other)
        if self.lower >= 0 and other.lower >= 0:
            return Interval(mul_down(self.lower, other.lower), mul_up(self.upper, other.upper))
        corners = [(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        return Interval(min(mul_down(*c) for c in corners), max(mul_up(*c) for c in corners))

    def __truediv__(self, other: Interval | float) -> Interval:
        other = Interval.of(other)
        if other.lower <= 0 <= other.upper:
            raise ZeroDivisionError("the divisor may be zero")
        corners = [(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        return Interval(
            min(down(a / b) if a and b != 1 else a for a, b in corners),
            max(up(a / b) if a and b != 1 else a for a, b in corners),
        )

    def __rtruediv__(self, other: float) -> Interval:
        return Interval.of(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def clip(self, least: float, most: float) -> Interval:
        """Use the knowledge that the value lies in [least, most]."""
        return Interval(min(max(self.lower, least), most), max(min(self.upper, most), least))

    def meet(self, other: Interval) -> Interval:
        """What two enclosures of one number say together."""
        return self.clip(other.lower, other.upper)

    def exp(self) -> Interval:
        return self._increasing(math.exp, exact_at=0).clip(0, math.inf)

    def expm1(self) -> Interval:
        return self._increasing(math.expm1, exact_at=0).clip(-1, math.inf)

    def log(self) -> Interval:
        return self._increasing(lambda x: math.log(x) if x > 0 else -math.inf, exact_at=1)

    def log1p(self) -> Interval:
        return self._increasing(lambda x: math.log1p(x) if x > -1 else -math.inf, exact_at=0)

    def _increasing(self, function: Callable[[float], float], exact_at: float) -> Interval:
        def end(x: float, step: Callable[[float], float]) -> float:
            try:
                y = function(x)
            except OverflowError:
                y = math.inf
            for _ in range(0 if x == exact_at else LIBM_ULPS):
                y = step(y)
            return y

        return Interval(end(self.lower, down), end(self.upper, up))


class Bounds(NamedTuple):
    """Bounds on the probability q of an event, usually a failure, and on p = 1 − q.

    Both are carried so that 1e-48 and 1 − 1e-20 survive. Build them with `of`, `from_q` or `from_p`. Each
    of the corners (q_lo, p_hi) and (q_hi, p_lo) is then within one rounding of a pair that sums to 1, and
    the true probability lies between those two pairs.
    """

    q_lo: float
    q_hi: float
    p_lo: float
    p_hi: float

    @staticmethod
    def of(q_lo: float = 0.0, q_hi: float = 1.0, p_lo: float = 0.0, p_hi: float = 1.0) -> Bounds:
        """Clip to [0, 1] and let each side tighten the other. Crossed ends stay crossed."""
        if math.isnan(q_lo) or math.isnan(q_hi) or math.isnan(p_lo) or math.isnan(p_hi):
            raise FloatingPointError("a bound is not a number")
        q_lo, p_lo = max(0.0, float(q_lo)), max(0.0, float(p_lo))
        q_hi, p_hi = min(1.0, float(q_hi)), min(1.0, float(p_hi))
        return Bounds(
            max(q_lo, add_down(1.0, -p_hi)),
            min(q_hi, add_up(1.0, -p_lo)),
            max(p_lo, add_down(1.0, -q_hi)),
            min(p_hi, add_up(1.0, -q_lo)),
        )

    @staticmethod
    def from_q(lower: float, upper: float) -> Bounds:
        if type(lower) is float and type(upper) is float and 0 < lower <= upper <= 1:  # as readers give them
            return Bounds(lower, upper, max(0.0, add_down(1.0, -upper)), add_up(1.0, -lower))
        return Bounds.of(q_lo=lower, q_hi=upper)

    @staticmethod
    def from_p(lower: float, upper: float) -> Bounds:
        return Bounds.from_q(lower, upper).complement()

    @staticmethod
    def from_sides(q: Interval, p: Interval) -> Bounds:
        return Bounds.of(q.lower, q.upper, p.lower, p.upper)

    @staticmethod
    def between(lower: Bounds, upper: Bounds) -> Bounds:
        """The lower end of q from the first, and the upper end from the second."""
        return Bounds(lower.q_lo, upper.q_hi, upper.p_lo, lower.p_hi)

    @property
    def q(self) -> Interval:
        return Interval(self.q_lo, self.q_hi)

    @property
    def p(self) -> Interval:
        return Interval(self.p_lo, self.p_hi)

    @property
    def empty(self) -> bool:
        return self.q_lo > self.q_hi or self.p_lo > self.p_hi

    @property
    def gap(self) -> float:
        """(upper − lower) / upper, on whichever of q and p has the smaller upper end."""
        lower, upper = (self.q_lo, self.q_hi) if self.q_hi <= self.p_hi else (self.p_lo, self.p_hi)
        return (upper - lower) / upper if upper else 0.0

    @property
    def width(self) -> float:
        """Taken on whichever of q and p holds more digits."""
        return min(self.q_hi - self.q_lo, self.p_hi - self.p_lo)

    def tightness(self, end: Literal["lower", "upper"]) -> tuple[float, float]:
        """A key that is greater for the bounds that say more about this end of q."""
        return (self.q_lo, -self.p_hi) if end == "lower" else (-self.q_hi, self.p_lo)

    def complement(self) -> Bounds:
        return Bounds(self.p_lo, self.p_hi, self.q_lo, self.q_hi)

    def lower_only(self) -> Bounds:
        """Keep the lower end of q and forget the upper."""
        return Bounds(self.q_lo, 1.0, 0.0, self.p_hi)

    def upper_only(self) -> Bounds:
        return Bounds(0.0, self.q_hi, self.p_lo, 1.0)

    def only(self, end: Literal["lower", "upper"]) -> Bounds:
        return self.lower_only() if end == "lower" else self.upper_only()

    def meet(self, other: Bounds) -> Bounds:
        """What two bounds on the same event say together."""
        return Bounds(
            max(self.q_lo, other.q_lo),
            min(self.q_hi, other.q_hi),
            max(self.p_lo, other.p_lo),
            min(self.p_hi, other.p_hi),
        )

    def power(self, exponent: Interval) -> Bounds:
        """The event whose p is this one's to a positive power, as when a failure rate is multiplied."""
        if not self.p_hi and exponent.lower > 0:
            return self
        log_p = (-self.q).log1p().meet(self.p.log())  # the smaller of q and p holds more digits
        log_p = (log_p * exponent).clip(-math.inf, 0)
        return Bounds.from_sides(-log_p.expm1(), log_p.exp())

    def plus_at_most(self, rest: float) -> Bounds:
        """Bounds on the union of this event with another whose probability is at most `rest`."""
        if not rest:
            return self
        return Bounds.of(self.q_lo, add_up(self.q_hi, rest), add_down(self.p_lo, -rest), self.p_hi)


UNKNOWN = Bounds(0.0, 1.0, 0.0, 1.0)
NEVER = Bounds(0.0, 0.0, 1.0, 1.0)
ALWAYS = Bounds(1.0, 1.0, 0.0, 0.0)


def all_of(events: Iterable[Bounds]) -> Bounds:
    """The intersection of independent events."""
    q_lo, q_hi, p_lo, p_hi = ALWAYS
    for event in events:
        q_lo, q_hi = mul_down(q_lo, event.q_lo), min(1.0, mul_up(q_hi, event.q_hi))
        p_lo = add_down(p_lo, mul_down(add_down(1.0, -p_lo), event.p_lo))
        p_hi = min(1.0, add_up(p_hi, mul_up(add_up(1.0, -p_hi), event.p_hi)))
    return Bounds.of(q_lo, q_hi, p_lo, p_hi)


def any_of(events: Iterable[Bounds]) -> Bounds:
    """The union of independent events."""
    return all_of(event.complement() for event in events).complement()
