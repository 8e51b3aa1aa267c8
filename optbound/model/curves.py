"""A component's probability of being down as a function of time, enclosed over many cells of time at once."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from optbound.errors import ModelError
from optbound.model.common_cause import HazardShare, Share
from optbound.model.components import Component, Fixed
from optbound.model.expressions.built_ins import PeriodicTest, product
from optbound.model.expressions.program import TIME, Computed, Operand, probability
from optbound.model.laws.processes import REGULAR, Repairable, Unrepaired, irregularity, two_state_rates
from optbound.numerics.conditionals import Intervals, q_of
from optbound.numerics.convolution import cut_down
from optbound.numerics.interval import ALWAYS, EPS, NEVER, UNKNOWN, Bounds, Interval
from optbound.numerics.interval_arrays import (
    LOWER_ENDS,
    P_HI,
    P_LO,
    Q_HI,
    Q_LO,
    above,
    below,
    outward,
    table_of,
)
from optbound.numerics.quadrature import RADIUS
from optbound.numerics.rationals import ZERO, Real
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.recursion import Step, descend

MOST_TESTS = 100_000  # Tuning: of one component within the period
_LIBM = 8  # Proof: roundings allowed to NumPy's exp, expm1, log and log1p, which err by up to 4 ulps
_ZERO = Interval.of(0)


class Enclosure(NamedTuple):
    """For each cell, a row of Bounds that holds throughout, and how far the probability moves off the cell.

    `drift` bounds, up to rounding, the distance from the value at the cell's centre on the complex disc about
    it whose radius is the cell's width. It is infinite or NaN where the function may not be analytic.
    """

    table: Floats
    drift: Floats


class Curve(ABC):
    """The probability that one component is down, over time. Cells may have no width."""

    estimated = False  # its enclosures and its drift are not proven
    jumps: Floats = np.zeros(0)  # where its formula changes; a time that is no double, by the two around it

    @abstractmethod
    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        """A cell's own formula also counts at its ends, if they are jumps."""


def curve_of(component: Component, horizon: float, budget: Budget) -> Curve:
    """The component's curve over [0, horizon]."""
    if not component.timed:
        return _Constant(component.down(None))
    if isinstance(component, Share):
        return _Shared(curve_of(component.whole, horizon, budget), component)
    if isinstance(component, Computed):
        return _Expression(component, horizon, budget)
    if rates := two_state_rates(component):
        return _two_states(component.down(0.0), *rates)
    return _Pointwise(component)


def failure_rate(component: Component, horizon: float, budget: Budget) -> Interval | None:
    """Encloses the rate at which it fails while it is up, for components whose rate does not age."""
    if isinstance(component, Share):
        rate = failure_rate(component.whole, horizon, budget)
        if rate is None or isinstance(component, HazardShare):
            return rate and rate * component.fraction
        # It fails at that fraction of the whole's frequency, and is up more often than the whole.
        whole = curve_of(component.whole, horizon, budget)
        edges = np.unique(np.clip([0.0, horizon, *whole.jumps], 0, horizon))
        with np.errstate(all="ignore"):
            least_up = float(whole.over(edges[:-1], edges[1:], budget).table[:, P_LO].min())
        return rate * component.fraction * Interval(least_up, 1.0)
    if rates := two_state_rates(component):
        return rates[0]
    if isinstance(component, Computed):
        return component.failure_rate
    return _ZERO if isinstance(component, Fixed) else None


@dataclass
class _Constant(Curve):
    """The curve of a component that never changes."""

    bounds: Bounds

    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        return Enclosure(np.tile(self.bounds, (len(starts), 1)), np.zeros(len(starts)))


class _Stretch(NamedTuple):
    """A time between two jumps: when it begins, the state then, and the rate at which that is forgotten."""

    begin: Interval
    start: Bounds
    speed: Interval
    mending: Interval = _ZERO  # the probability of a repair that is under way and will succeed


class _Stretches(Curve):
    """A curve made of stretches, in each of which the component fails and is repaired at constant rates.

    At the time x into a stretch of speed s, q(x) = q0·e^(−sx) + q∞·(1 − e^(−sx)) − r·m(x), with r its
    `mending`. m(x) = μ·(e^(−λx) − e^(−μx))/(μ − λ) is the probability that a repair has ended and no failure
    followed.
    """

    def __init__(
        self, stretches: Sequence[_Stretch], steady: Bounds, fail: Interval = _ZERO, mend: Interval = _ZERO
    ) -> None:
        self.steady, self.mend = np.array(steady), mend
        self.slow = Interval(min(fail.lower, mend.lower), min(fail.upper, mend.upper))
        self.apart = abs(Real.of(fail) - Real.of(mend)).interval()
        self.starts = np.array([stretch.start for stretch in stretches])
        self.begins, self.speeds, self.mending = (
            np.array([(x.lower, x.upper) for x in column])
            for column in zip(*((s.begin, s.speed, s.mending) for s in stretches), strict=True)
        )
        self.jumps = self.begins.ravel()

    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        first = np.maximum(np.searchsorted(self.begins[:, 1], starts, "right") - 1, 0)
        last = np.maximum(np.searchsorted(self.begins[:, 0], ends, "left") - 1, first)
        table, drift = self._within(first, starts, ends)
        if (across := last > first).any():
            later = self._within(last[across], starts[across], ends[across])
            table[across] = _hull(table[across], later.table)
            table[last > first + 1], drift[across] = UNKNOWN, math.inf
        return Enclosure(table, drift)

    def _within(self, stretch: Ints, starts: Floats, ends: Floats) -> Enclosure:
        begins, start, speed = self.begins[stretch].T, self.starts[stretch], self.speeds[stretch].T
        early, late = below(np.maximum(starts - begins[1], 0), 1), above(np.maximum(ends - begins[0], 0), 1)
        # The first two terms are monotone, so their values at the ends enclose them.
        decays = (_from_hazards(speed[0] * x, speed[1] * x) for x in (early, late))
        kept, lost = [P_LO, P_HI] * 2, [Q_LO, Q_HI] * 2
        table = _hull(*(start * decay[:, kept] + self.steady * decay[:, lost] for decay in decays))
        table = outward(table, 2)
        centre, radius = (early + late) / 2, _radius(starts, ends)
        # Both q0 − q∞ and p∞ − p0 are the factor of e^(−sx).
        factor = np.minimum(*np.maximum(start, self.steady)[:, [Q_HI, P_HI]].T)
        drift = factor * _drift(speed, centre, radius)
        if self.mend.upper:
            share = self.mending[stretch].T
            least, most = self._mended(early, late)
            least, most = below(share[0] * least, 1), above(share[1] * most, 1)
            table = table + np.stack([-most, -least, least, most], axis=1)
            table = np.nextafter(table, np.where(LOWER_ENDS, -np.inf, np.inf))
            drift = drift + np.where(share[1] > 0, share[1] * self._mended_drift(centre, radius), 0.0)
        return Enclosure(table_of(*table.T), drift)

    def _mended(self, early: Floats, late: Floats) -> tuple[Floats, Floats]:
        """m = μ·e^(−ax)·g, with a the smaller rate, d their difference, and g = (1 − e^(−dx))/d rising."""
        close, far = self.apart.lower, self.apart.upper
        first, last = _from_hazards(far * early, far * early), _from_hazards(close * late, close * late)
        least = early * first[:, P_LO]  # x·e^(−dx) ≤ g(x) ≤ x
        least = np.maximum(least, first[:, Q_LO] / far) if far else least
        most = np.minimum(late, last[:, Q_HI] / close) if close else late
        slow = _from_hazards(self.slow.lower * early, self.slow.upper * late)
        most = np.minimum(1.0, above(self.mend.upper * slow[:, P_HI] * most, 4))
        return below(self.mend.lower * slow[:, P_LO] * least, 4), most

    def _mended_drift(self, centre: Floats, radius: Floats) -> Floats:
        """m(z) is μ·z times a mean of e^(−rz) over the rates r between λ and μ, or a difference of two."""
        slow = np.array([self.slow.lower, self.slow.upper])
        fast = slow + np.array([self.apart.lower, self.apart.upper])
        size = np.exp(np.maximum(slow[0] * (radius - centre), fast[1] * (radius - centre)))
        drift: Floats = size * (radius - centre * np.expm1(-fast[1] * radius))
        if self.apart.lower:
            both = _drift(slow, centre, radius) + _drift(fast, centre, radius)
            drift = np.minimum(drift, both / self.apart.lower)
        return self.mend.upper * drift


class _Pointwise(Curve):
    """The curve of a component of which only the values at single times are known.

    A life cannot fall, so the values at a cell's ends enclose it. With repair they are taken to, with a
    margin, once the cell is short beside the laws. That is an estimate.
    """

    def __init__(self, component: Component) -> None:
        self.component = component
        self.estimated = not (component.has_life and component.certified)

    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        rows, drifts = [], []
        for start, end, radius in zip(starts.tolist(), ends.tolist(), _radius(starts, ends), strict=True):
            budget.check()
            rows.append(self._between(start, end))
            drifts.append(self._drift(start, end, float(radius)) if start < end else math.inf)
        return Enclosure(np.array(rows).reshape(-1, 4), np.array(drifts))

    def _between(self, start: float, end: float) -> Bounds:
        part = self.component
        if start == end:
            return part.down(start)
        if part.has_life:
            return Bounds.between(part.down(start), part.down(end))
        certain = part.ever_down(end).upper_only() if isinstance(part, Repairable) else UNKNOWN
        if not self._is_short(start, end):
            return certain
        values = [part.down(time) for time in (start, start + (end - start) / 2, end)]
        lows, highs = [value.q_lo for value in values], [value.q_hi for value in values]
        margin = (max(highs) - min(highs)) / 2
        return cut_down(Bounds.from_q(min(lows) - margin, max(highs) + margin), certain)

    def _is_short(self, start: float, end: float) -> bool:
        part = self.component
        if isinstance(part, Unrepaired):
            return end - start <= part.life.grain
        if not isinstance(part, Repairable):
            return False
        # What the laws do at the start is smoothed out later on, unless the cycles are regular.
        finest = min(part.life.grain, part.repair.grain)
        if min(irregularity(part), part.life.spread / part.life.median) < REGULAR:
            return end - start <= part.life.grain
        return end - start <= max(finest, start)

    def _drift(self, start: float, end: float, radius: float) -> float:
        if self.estimated:
            return 0.0 if self._is_short(start, end) else math.inf
        part, centre = self.component, start + (end - start) / 2
        return part.life.drift(centre, radius) if isinstance(part, Unrepaired) else math.inf


class _Shared(Curve):
    """The curve of an event of a common-cause group: f·q, or for a share f of the failure rate 1 − p^f."""

    def __init__(self, whole: Curve, share: Share) -> None:
        self.whole, self.share = whole, share
        self.estimated, self.jumps = whole.estimated, whole.jumps

    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        table, drift = self.whole.over(starts, ends, budget)
        least, most = self.share.fraction.lower, self.share.fraction.upper
        if not isinstance(self.share, HazardShare):
            rows = table_of(below(least * table[:, Q_LO], 1), above(most * table[:, Q_HI], 1))
            return Enclosure(rows, most * drift)
        hazards = np.where(table[:, :2] < 0.5, -np.log1p(-table[:, :2]), -np.log(table[:, [P_HI, P_LO]]))
        rows = _from_hazards(least * below(hazards[:, 0], _LIBM), most * above(hazards[:, 1], _LIBM))
        # The derivative of p^f is at most f / |p| in size while |p| ≤ 1, and at most f beyond.
        room = table[:, P_LO] - 1.1 * drift
        return Enclosure(table_of(*rows.T), np.where(room > 0, most * drift / room, math.inf))


class _Range(NamedTuple):
    """An expression over cells: its values in each, and its drift."""

    values: Intervals
    drift: Floats


class _Expression(Curve):
    """The curve of an expression. Sums and products of the built-in laws are analytic between their jumps."""

    def __init__(self, component: Computed, horizon: float, budget: Budget) -> None:
        self.component, self.program = component, component.program
        self.laws: dict[Operand, Curve] = {}
        pending, seen = [component.operand], {component.operand}
        while pending:
            if isinstance(operand := pending.pop(), int) and self.program.timed(operand):
                try:
                    law = self._law(operand, horizon, budget)
                except ModelError as error:
                    raise ModelError(f"{component.place}: {error}") from None
                if law:
                    self.laws[operand] = law
                fresh = set(self.program.calls[operand].operands) - seen
                pending += fresh
                seen |= fresh
        self.jumps = np.concatenate([self.jumps, *(law.jumps for law in self.laws.values())])

    def over(self, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        if law := self.laws.get(self.component.operand):
            return law.over(starts, ends, budget)
        values, drift = descend(self._range(self.component.operand, starts, ends, budget, {}))
        for time in starts[(values.lower > 1) | (values.upper < 0)][:1].tolist():
            self.component.down(time)  # raises the error that names the time and the place
        return Enclosure(table_of(values.lower, values.upper), drift)

    def _law(self, operand: int, horizon: float, budget: Budget) -> Curve | None:
        operator, numbers = self.program.as_law(operand)
        if operator not in ("periodic-test", "exponential", "GLM"):
            return None
        self.program.value(operand, 0.0)  # checks the arguments
        if operator == "periodic-test":
            test = PeriodicTest.of(*numbers)
            rates = test.rate.interval(), test.repair.interval()
            return _Stretches(list(budget.checking(_between_tests(test, horizon))), ALWAYS, *rates)
        demand, fail, mend = numbers if operator == "GLM" else (ZERO, numbers[0], ZERO)
        return _two_states(probability(demand), fail.interval(), mend.interval())

    def _range(
        self, operand: Operand, starts: Floats, ends: Floats, budget: Budget, known: dict[Operand, _Range]
    ) -> Step[_Range]:
        if operand in known:
            return known[operand]
        if not isinstance(operand, int) or not self.program.timed(operand):
            value = self.program.value(operand, None).interval()
            zeros = np.zeros(len(starts))
            return _Range(Intervals(zeros + value.lower, zeros + value.upper), zeros)
        operator, operands = self.program.calls[operand]
        if operator == "div" and all(isinstance(x, Real) and x.lower > 0 for x in operands[1:]):
            operator, operands = "mul", (operands[0], *(Real.of(1) / Real.of(x) for x in operands[1:]))
        if operand == TIME:
            found = _Range(Intervals(starts, ends), _radius(starts, ends))
        elif operand in self.laws:
            table, drift = self.laws[operand].over(starts, ends, budget)
            found = _Range(q_of(table), drift)
        elif operator in ("add", "sub", "mul"):
            found = yield self._range(operands[0], starts, ends, budget, known)
            for item in operands[1:]:
                found = _combined(operator, found, (yield self._range(item, starts, ends, budget, known)))
        else:
            cells = budget.checking(zip(starts.tolist(), ends.tolist(), strict=True))
            rows = np.array([self._by_intervals(operand, *cell) for cell in cells]).reshape(-1, 2)
            found = _Range(Intervals(*rows.T), np.full(len(starts), math.inf))
        known[operand] = found
        return found

    def _by_intervals(self, operand: int, start: float, end: float) -> tuple[float, float]:
        try:
            if self.program.trend(operand) is None:
                value = self.program.value(operand, Real.of(Interval(start, end))).interval()
            else:
                value = self.program.value(operand, start).hull(self.program.value(operand, end)).interval()
        except ModelError:
            if start == end:
                self.component.down(start)  # raises, if the fault is real and not due to the cell's width
            return -1e300, 1e300
        return value.lower, value.upper


def _combined(operator: str, a: _Range, b: _Range) -> _Range:
    if operator != "mul":
        return _Range(a.values + (b.values if operator == "add" else -b.values), a.drift + b.drift)
    size_a, size_b = (np.maximum(-x.values.lower, x.values.upper) for x in (a, b))
    return _Range(a.values * b.values, size_a * b.drift + size_b * a.drift + a.drift * b.drift)


def _two_states(start: Bounds, fail: Interval, mend: Interval) -> Curve:
    """A component that fails and is repaired at constant rates."""
    speed = fail + mend
    if not speed.upper or (start == NEVER and not fail.upper):
        return _Constant(start)
    steady = UNKNOWN if mend.upper else ALWAYS
    if mend.upper and speed.lower > 0:
        steady = Bounds.from_sides(fail / speed, mend / speed)
    return _Stretches([_Stretch(_ZERO, start, speed.clip(0, math.inf))], steady)


def _between_tests(test: PeriodicTest, horizon: float) -> Iterator[_Stretch]:
    """The stretches before, during and between the tests."""
    if (Real.of(horizon) - test.first).upper > MOST_TESTS * test.period.lower:
        raise ModelError(f"an average can follow at most {MOST_TESTS:,} tests of one component")
    rate, test_rate, succeeds = test.rate.interval(), test.test_rate.interval(), (1 - test.botched).interval()
    begun, tested = test.testing(ZERO, test.available), test.testing(test.duration)
    idle, state = (test.period - test.duration).max(ZERO), test.running(test.first)[:1]
    running = test.running(idle)

    def stretch(begin: Real, row: Sequence[Interval], speed: Interval, in_repair: Interval) -> _Stretch:
        start = Bounds.from_sides(row[1] + row[2], row[0])
        return _Stretch(begin.interval(), start, speed, in_repair * succeeds)

    yield _Stretch(_ZERO, NEVER, rate)
    for number in count():
        if (begin := test.first + test.period * number).lower >= horizon:
            return
        if test.renews:
            yield _Stretch(begin.interval(), NEVER, rate)
            continue
        if test.duration.upper:
            yield stretch(begin, product(state, begun)[0], test_rate, state[0][2])
        state = product(state, tested)
        if idle.upper:
            yield stretch(begin + test.duration, state[0], rate, state[0][2])
        state = product(state, running)


def _radius(starts: Floats, ends: Floats) -> Floats:
    """Of the discs, with room for the rounding of their centres."""
    return RADIUS * (ends - starts) + 16 * EPS * ends


def _hull(first: Floats, second: Floats) -> Floats:
    """The rows of Bounds that hold both."""
    return np.where(LOWER_ENDS, np.minimum(first, second), np.maximum(first, second))


def _from_hazards(least: Floats, most: Floats) -> Floats:
    """Rows of bounds on q = 1 − e^(−H) and on p, for H between two products that were each rounded once."""
    least, most = below(least, 1), above(most, 1)
    table = np.stack([-np.expm1(-least), -np.expm1(-most), np.exp(-most), np.exp(-least)], axis=1)
    return outward(table, _LIBM)


def _drift(rate: Floats, centre: Floats, radius: Floats) -> Floats:
    """How far e^(−rate·z) moves on a disc: e^(rate·(radius − centre))·(1 − e^(−rate·radius))."""
    reach = radius - centre
    drift: Floats = np.exp(np.maximum(rate[0] * reach, rate[1] * reach)) * -np.expm1(-rate[1] * radius)
    return drift
