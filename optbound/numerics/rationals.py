"""Real numbers between rational ends, for the arithmetic written in model files.

Rational operations are exact, so comparisons and `floor` are decided even at a boundary. The ends part only
at a transcendental function, or when a number grows too long to keep.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from optbound.errors import ModelError
from optbound.numerics.interval import Interval

# Tuning: wherever these cut a number short, it is rounded outward.
_LONGEST = 6000  # bits of a numerator or denominator
_KEPT = 1500  # significant bits after rounding; enough for 1 − x with the least double x
_RANGE = 4000  # magnitudes lie within 2 to the power of ±this
_DIGITS = 40  # of exp and log
_EXP_RANGE = 2500


@dataclass(frozen=True, slots=True)
class Real:
    """A real number between two fractions. Where they are one object, arithmetic takes a short cut."""

    lower: Fraction
    upper: Fraction

    @staticmethod
    def of(x: Real | Interval | Fraction | float) -> Real:
        if isinstance(x, Real):
            return x
        if isinstance(x, Interval):
            return Real(Fraction(x.lower), Fraction(x.upper))
        exact = x if isinstance(x, Fraction) else Fraction(x)
        return Real(exact, exact)

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def interval(self) -> Interval:
        try:
            return Interval(Interval.of(self.lower).lower, Interval.of(self.upper).upper)
        except OverflowError:
            raise ModelError("a number is too large") from None

    def __str__(self) -> str:
        return f"{self.interval().upper:.15g}"

    def __neg__(self) -> Real:
        return Real.of(-self.lower) if self.lower is self.upper else Real(-self.upper, -self.lower)

    def __abs__(self) -> Real:
        return Real(max(self.lower, -self.upper, Fraction(0)), max(self.upper, -self.lower))

    def __add__(self, other: Real | int) -> Real:
        other = Real.of(other)
        if self.lower is self.upper and other.lower is other.upper:
            return _span(total := self.lower + other.lower, total)
        return _span(self.lower + other.lower, self.upper + other.upper)

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: int) -> Real:
        return -self + other

    def __mul__(self, other: Real | int) -> Real:
        other = Real.of(other)
        if self.lower is self.upper and other.lower is other.upper:
            return _span(product := self.lower * other.lower, product)
        if self.lower.numerator >= 0 and other.lower.numerator >= 0:
            return _span(self.lower * other.lower, self.upper * other.upper)
        corners = [a * b for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        return _span(min(corners), max(corners))

    def __truediv__(self, other: Real | int) -> Real:
        other = Real.of(other)
        if other.lower <= 0 <= other.upper:
            raise ModelError("division by zero")
        return self * (Real.of(1 / other.lower) if other.exact else Real(1 / other.upper, 1 / other.lower))

    def hull(self, other: Real) -> Real:
        return Real(min(self.lower, other.lower), max(self.upper, other.upper))

    def min(self, other: Real) -> Real:
        return Real(min(self.lower, other.lower), min(self.upper, other.upper))

    def max(self, other: Real) -> Real:
        return Real(max(self.lower, other.lower), max(self.upper, other.upper))

    def within(self, least: int, most: int | None, what: str) -> Real:
        """The part of this that is in range; an error if none is."""
        if self.lower >= least and (most is None or self.upper <= most):
            return self
        if self.upper < least or (most is not None and self.lower > most):
            allowed = f"at least {least}" if most is None else f"from {least} to {most}"
            raise ModelError(f"{what} must be {allowed}, not {self}")
        clipped = self.max(Real.of(least))
        return clipped if most is None else clipped.min(Real.of(most))

    def positive(self, what: str) -> Real:
        if self.lower <= 0:
            raise ModelError(f"{what} must be positive, not {self}")
        return self

    def rounded(self, whole: Callable[[Fraction], int]) -> Real:
        return Real(Fraction(whole(self.lower)), Fraction(whole(self.upper)))

    def exp(self) -> Real:
        if self.upper > _EXP_RANGE:
            raise ModelError("a number is too large")
        floor = Fraction(-_EXP_RANGE)
        lower = _decimal(Context.exp, self.lower, 0, upward=False) if self.lower > floor else Fraction(0)
        return _span(lower, _decimal(Context.exp, max(self.upper, floor), 0, upward=True))

    def log(self) -> Real:
        self.positive("the argument of a logarithm")
        return _span(
            _decimal(Context.ln, self.lower, 1, upward=False),
            _decimal(Context.ln, self.upper, 1, upward=True),
        )

    def sqrt(self) -> Real:
        def root(x: Fraction, upward: bool) -> Fraction:
            square = (x.numerator * x.denominator) << 256
            whole = math.isqrt(square)
            return Fraction(whole + (upward and whole * whole < square), x.denominator << 128)

        inside = self.within(0, None, "the argument of a square root")
        return _span(root(inside.lower, False), root(inside.upper, True))

    def __pow__(self, exponent: Real) -> Real:
        if exponent.exact and exponent.lower.denominator == 1 and abs(exponent.lower) < 2**64:
            power = ONE
            for bit in f"{abs(exponent.lower.numerator):b}":
                power = abs(power) * abs(power) * (self if bit == "1" else ONE)
            return power if exponent.lower >= 0 else ONE / power
        base = self.within(0, None, "the base of a fractional power")
        if base.lower > 0:
            return (base.log() * exponent).exp()
        exponent.positive("an exponent of 0")
        return ZERO.hull((Real.of(base.upper).log() * exponent).exp()) if base.upper else ZERO


ZERO, ONE = Real.of(0), Real.of(1)


def _magnitude(x: Fraction) -> int:
    """log2 |x|, give or take one."""
    return x.numerator.bit_length() - x.denominator.bit_length()


def _span(lower: Fraction, upper: Fraction) -> Real:
    return Real(_shorten(lower, math.floor), _shorten(upper, math.ceil))


def _shorten(x: Fraction, whole: Callable[[Fraction], int]) -> Fraction:
    if _magnitude(x) > _RANGE:
        raise ModelError("a number is too large")
    if x.denominator.bit_length() <= _LONGEST:
        return x
    scale = Fraction(2) ** min(_KEPT - _magnitude(x), _RANGE)
    return whole(x * scale) / scale


def _decimal(
    function: Callable[[Context, Decimal], Decimal], x: Fraction, anchor: int, upward: bool
) -> Fraction:
    """One end of exp or ln, which `decimal` rounds correctly.

    They are exact at `anchor`, and get more digits near it, so that 1 − exp(−x) keeps its own.
    """
    if x == anchor:
        return Fraction(1 - anchor)
    digits = _DIGITS + min(max(0, -_magnitude(x - anchor)) // 3, 400)
    context = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR, MIN_EMIN, MAX_EMAX, traps=[])
    nearest = function(context, context.divide(Decimal(x.numerator), Decimal(x.denominator)))
    if not nearest:  # ln of an argument that was rounded to 1, the right way
        return Fraction(0)
    return Fraction(context.next_plus(nearest) if upward else context.next_minus(nearest))
