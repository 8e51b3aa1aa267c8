"""Open-PSA's built-in laws, each enclosing the probability of being down. A time of None is the long run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from optbound.errors import ModelError
from optbound.numerics.interval import Interval
from optbound.numerics.rationals import ONE, ZERO, Real

T = TypeVar("T")
Matrix = list[list[Interval]]  # over the states: up, failed unnoticed, under repair

# Proof: decimals such as 175.2 × 50 = 8760 miss each other as doubles by a few roundings, of 2^-53 each.
SAME_INSTANT = Fraction(1, 2**50)  # relative; a time this close to a test is that test's instant


def exponential(rate: Real, time: Real | None) -> Real:
    """1 − exp(−λt)."""
    return glm(ZERO, rate, ZERO, time)


def glm(demand: Real, rate: Real, repair: Real, time: Real | None) -> Real:
    """λ/(λ + μ) (1 − s) + γ s with s = exp(−(λ + μ) t): down at first with probability γ."""
    demand = demand.within(0, 1, "the probability of failure on demand")
    rate, repair = rate.within(0, None, "a failure rate"), repair.within(0, None, "a repair rate")
    total = rate + repair
    if total.upper == 0:
        return demand
    start = ZERO if time is None else (-total * time.within(0, None, "the time")).exp()
    steady = ONE if repair.upper == 0 and rate.lower > 0 else ZERO.hull(ONE)
    if repair.upper > 0 and total.lower > 0:
        steady = rate / total
    return steady * (1 - start) + demand * start


def weibull(scale: Real, shape: Real, shift: Real, time: Real | None) -> Real:
    """1 − exp(−((t − t0)/α)^β), and 0 up to t0."""
    scale, shape = scale.positive("the Weibull scale"), shape.positive("the Weibull shape")
    if time is None:
        return ONE
    age = (time - shift).max(ZERO) / scale
    if age.lower > 1 and (age.log() * shape).lower > 10:  # the power may overflow, and exp(−e^10) is as good
        return ONE.hull(1 - Real.of(-20_000).exp())
    return 1 - (-(age**shape)).exp()


def periodic_test(*arguments: Real) -> Real:
    """A component whose failure stays hidden until the next test; tests start at θ, θ + τ, θ + 2τ, ..."""
    return PeriodicTest.of(*arguments[:-1]).at(arguments[-1])


@dataclass(frozen=True)
class PeriodicTest:
    """A tested component, as Open-PSA's Markov chain. What a test finds goes to repair when the test ends.

    A test breaks it with the probability `shock`, finds a failure with the probability `coverage`, and keeps
    it down unless it is `available`. A repair leaves it failed with the probability `botched`.
    With `renews`, tests and repairs take no time. At the instant of such a test, the value is that before it.
    """

    rate: Real
    test_rate: Real
    repair: Real
    period: Real
    first: Real
    shock: Real = ZERO
    duration: Real = ZERO
    available: Real = ONE
    coverage: Real = ONE
    botched: Real = ZERO
    renews: bool = False

    @staticmethod
    def of(*numbers: Real) -> "PeriodicTest":
        """From the 3, 4 or 10 arguments that come before the time."""
        rate, test_rate, repair, period, first, shock, duration, available, coverage, botched = in_full(
            numbers, ZERO, ONE
        )
        period = period.positive("the time between tests")
        duration = duration.within(0, None, "the duration of a test")
        if duration.lower > period.upper:
            raise ModelError(f"a test of {duration} is longer than the time between tests, {period}")
        return PeriodicTest(
            rate.within(0, None, "a failure rate"),
            test_rate.within(0, None, "a failure rate"),
            repair.within(0, None, "a repair rate"),
            period,
            first.within(0, None, "the time of the first test"),
            shock.within(0, 1, "a probability"),
            duration,
            truth(available),
            coverage.within(0, 1, "a probability"),
            botched.within(0, 1, "a probability"),
            renews=len(numbers) == 3,
        )

    def at(self, time: Real) -> Real:
        """The probability of being down."""
        period, duration, since = self.period, self.duration, self._since_first(time)
        if since.upper <= 0:
            return exponential(self.rate, time)
        if self.renews:
            periods = (since / period).rounded(math.ceil) - 1
            age = since - periods * period if periods.exact else ZERO.hull(period.max(self.first))
            return exponential(self.rate, age)
        periods = (since / period).rounded(math.floor)
        phase = since - periods * period
        at_the_end = phase.lower <= duration.upper and phase.upper > duration.lower
        if since.lower <= 0 or not periods.exact or at_the_end:
            return ZERO.hull(ONE)  # the arguments are too vague to tell the phase
        if periods.lower > 10**12:
            raise ModelError("the mission spans more than 10^12 tests")
        state = self.running(self.first)[:1]
        cycle = product(self.testing(duration), self.running((period - duration).max(ZERO)))
        for bit in reversed(f"{int(periods.lower):b}"):
            state = product(state, cycle) if bit == "1" else state
            cycle = product(cycle, cycle)
        if phase.upper <= duration.lower:
            state = product(state, self.testing(phase, self.available))
        else:
            state = product(product(state, self.testing(duration)), self.running(phase - duration))
        up, failed, in_repair = state[0]
        down, not_up = Real.of(failed + in_repair), 1 - Real.of(up)
        return Real(max(down.lower, not_up.lower), min(down.upper, not_up.upper))

    def running(self, span: Real) -> Matrix:
        """The transition probabilities over a time with no test."""
        fails = exponential(self.rate, span)
        return _matrix([1 - fails, fails, ZERO], [ZERO, ONE, ZERO], self._mending(span))

    def testing(self, span: Real, usable: Real = ONE) -> Matrix:
        """Those of a test that ends after `span`."""
        fails, coverage = glm(self.shock, self.test_rate, ZERO, span), self.coverage
        tested = [(1 - fails) * usable, fails * (1 - coverage) + (1 - fails) * (1 - usable), fails * coverage]
        return _matrix(tested, [ZERO, 1 - coverage, coverage], self._mending(span))

    def _mending(self, span: Real) -> list[Real]:
        rate, repair = self.rate, self.repair
        waiting = (-repair * span).exp()
        mended = repair * span * (-rate.min(repair) * span).exp() * _mean_survival(abs(repair - rate) * span)
        return [(1 - self.botched) * mended, 1 - waiting - (1 - self.botched) * mended, waiting]

    def _since_first(self, time: Real) -> Real:
        """The time since the first test. Within rounding of a test's start or end, it is that instant."""
        since = time - self.first
        for offset in (ZERO, self.duration):
            instant = ((since - offset) / self.period).rounded(round).max(ZERO) * self.period + offset
            if instant.exact and abs(since - instant).upper <= SAME_INSTANT * time.lower:
                return instant
        return since


def in_full(numbers: Sequence[T], zero: T, one: T) -> Sequence[T]:
    """The ten arguments of a periodic test, from a shorter form."""
    if len(numbers) == 10:
        return numbers
    repair = numbers[1] if len(numbers) == 4 else zero
    return [numbers[0], numbers[0], repair, *numbers[-2:], zero, zero, one, one, zero]


def failure_rate(operator: str, numbers: Sequence[Real]) -> Interval | None:
    """The rate at which a law fails while it is up, if it is constant and tests never bring it down."""
    if operator == "periodic-test":
        rate, test_rate, _, _, _, shock, duration, available, _, _ = in_full(numbers, ZERO, ONE)
        unharmed = not duration.upper or (test_rate == rate and truth(available) == ONE)
        return rate.interval() if unharmed and not shock.upper else None
    return numbers[operator == "GLM"].interval() if operator in ("exponential", "GLM") else None


def truth(x: Real) -> Real:
    """1 if x is not 0, 0 if it is, and both if that is open."""
    return ONE if x.lower > 0 or x.upper < 0 else ZERO if x.exact else ZERO.hull(ONE)


def _mean_survival(x: Real) -> Real:
    """(1 − exp(−x)) / x, which falls from 1 at x = 0."""
    low, high = ((1 - (-end).exp()) / end if end.lower else ONE for end in map(Real.of, (x.upper, x.lower)))
    return low.hull(high)


def _matrix(*rows: list[Real]) -> Matrix:
    return [[entry.interval().clip(0, 1) for entry in row] for row in rows]


def product(left: Matrix, right: Matrix) -> Matrix:
    return [
        [(row[0] * right[0][j] + row[1] * right[1][j] + row[2] * right[2][j]).clip(0, 1) for j in range(3)]
        for row in left
    ]
