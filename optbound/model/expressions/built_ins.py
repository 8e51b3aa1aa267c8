"""Open-PSA's built-in laws, each enclosing the probability of being down. A time of None is the long run."""

import math

from optbound.errors import ModelError
from optbound.numerics.interval import Interval
from optbound.numerics.rationals import ONE, ZERO, Real

Matrix = list[list[Interval]]  # over the states: up, failed unnoticed, under repair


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
    if len(arguments) == 4:
        return _renewed_by_tests(*arguments)
    if len(arguments) == 5:
        rate, repair, period, first, time = arguments
        return _tested(rate, rate, repair, period, first, ZERO, ZERO, ONE, ONE, ZERO, time)
    return _tested(*arguments)


def _renewed_by_tests(rate: Real, period: Real, first: Real, time: Real) -> Real:
    """Tests and repairs take no time. At the instant of a test, the value is that just before it."""
    period = period.positive("the time between tests")
    since = time - first.within(0, None, "the time of the first test")
    if since.upper <= 0:
        return exponential(rate, time)
    periods = (since / period).rounded(math.ceil) - 1
    age = since - periods * period if periods.exact else ZERO.hull(period.max(first))
    return exponential(rate, age)


def _tested(
    rate: Real,
    test_rate: Real,
    repair: Real,
    period: Real,
    first: Real,
    shock: Real,
    duration: Real,
    available: Real,
    coverage: Real,
    botched: Real,
    time: Real,
) -> Real:
    """The specification's multi-phase Markov chain. What a test finds goes to repair when the test ends."""
    period, first = period.positive("the time between tests"), first.within(0, None, "the first test's time")
    rate, repair = rate.within(0, None, "a failure rate"), repair.within(0, None, "a repair rate")
    shock, coverage, botched = (x.within(0, 1, "a probability") for x in (shock, coverage, botched))
    duration = duration.within(0, None, "the duration of a test")
    if duration.lower > period.upper:
        raise ModelError(f"a test of {duration} is longer than the time between tests, {period}")

    def mending(span: Real) -> list[Real]:
        waiting = (-repair * span).exp()
        mended = repair * span * (-rate.min(repair) * span).exp() * _mean_survival(abs(repair - rate) * span)
        return [(1 - botched) * mended, 1 - waiting - (1 - botched) * mended, waiting]

    def running(span: Real) -> Matrix:
        fails = exponential(rate, span)
        return _matrix([1 - fails, fails, ZERO], [ZERO, ONE, ZERO], mending(span))

    def testing(span: Real, usable: Real = ONE) -> Matrix:
        fails = glm(shock, test_rate, ZERO, span)
        tested = [(1 - fails) * usable, fails * (1 - coverage) + (1 - fails) * (1 - usable), fails * coverage]
        return _matrix(tested, [ZERO, 1 - coverage, coverage], mending(span))

    since = time - first
    if since.upper <= 0:
        return exponential(rate, time)
    periods = (since / period).rounded(math.floor)
    phase = since - periods * period
    if (
        since.lower <= 0
        or not periods.exact
        or (phase.lower <= duration.upper and phase.upper > duration.lower)
    ):
        return ZERO.hull(ONE)  # the arguments are too vague to tell the phase
    if periods.lower > 10**12:
        raise ModelError("the mission spans more than 10^12 tests")
    state = running(first)[:1]
    cycle = _product(testing(duration), running((period - duration).max(ZERO)))
    for bit in reversed(f"{int(periods.lower):b}"):
        state = _product(state, cycle) if bit == "1" else state
        cycle = _product(cycle, cycle)
    if phase.upper <= duration.lower:
        state = _product(state, testing(phase, truth(available)))
    else:
        state = _product(_product(state, testing(duration)), running(phase - duration))
    up, failed, in_repair = state[0]
    down, not_up = Real.of(failed + in_repair), 1 - Real.of(up)
    return Real(max(down.lower, not_up.lower), min(down.upper, not_up.upper))


def truth(x: Real) -> Real:
    """1 if x is not 0, 0 if it is, and both if that is open."""
    return ONE if x.lower > 0 or x.upper < 0 else ZERO if x.exact else ZERO.hull(ONE)


def _mean_survival(x: Real) -> Real:
    """(1 − exp(−x)) / x, which falls from 1 at x = 0."""
    low, high = ((1 - (-end).exp()) / end if end.lower else ONE for end in map(Real.of, (x.upper, x.lower)))
    return low.hull(high)


def _matrix(*rows: list[Real]) -> Matrix:
    return [[entry.interval().clip(0, 1) for entry in row] for row in rows]


def _product(left: Matrix, right: Matrix) -> Matrix:
    return [
        [(row[0] * right[0][j] + row[1] * right[1][j] + row[2] * right[2][j]).clip(0, 1) for j in range(3)]
        for row in left
    ]
