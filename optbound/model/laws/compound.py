"""Laws made from other laws: two hazards, a share of one, and a unit followed by its spares."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.model.laws.lives import Law
from optbound.numerics.convolution import (
    DIRECT,
    FFT_NOISE,
    MOST_STEPS,
    Cdf,
    convolve,
    cut_down,
    masses,
    settle,
)
from optbound.numerics.interval import Bounds, Interval, all_of, any_of
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget


@dataclass(frozen=True)
class Hazards(Law):
    """A life that ends with the earlier of two independent hazards."""

    first: Law
    second: Law

    @property
    def certified(self) -> bool:
        return self.first.certified and self.second.certified

    @property
    def ages(self) -> bool:
        return self.first.ages and self.second.ages

    @property
    def constant_rate(self) -> Interval | None:
        first, second = self.first.constant_rate, self.second.constant_rate
        return first and second and first + second

    def _ended(self, time: float) -> Bounds:
        return any_of([self.first.ended(time), self.second.ended(time)])

    @property
    def mean_square(self) -> float:
        return min(self.first.mean_square, self.second.mean_square)

    def sample(self, times: Floats) -> Cdf:
        (q1, p1), (q2, p2) = self.first.sample(times), self.second.sample(times)
        return q1 + p1 * q2, p1 * p2

    def _drift(self, time: float, radius: float) -> float:
        first, second = self.first.drift(time, radius), self.second.drift(time, radius)
        return first + second + first * second


@dataclass(frozen=True)
class Thinned(Law):
    """A life that has a fraction of the failure rate of `base` at every age."""

    base: Law
    fraction: Interval

    @property
    def certified(self) -> bool:
        return self.base.certified

    @property
    def ages(self) -> bool:
        return self.base.ages

    @property
    def constant_rate(self) -> Interval | None:
        if not self.fraction.upper:
            return self.fraction
        return self.base.constant_rate and self.base.constant_rate * self.fraction

    def _ended(self, time: float) -> Bounds:
        return self.base.ended(time).power(self.fraction)

    @property
    def mean_square(self) -> float:
        """With ageing, thinning lengthens a life by at most the factor 1 / fraction."""
        if not self.ages or not self.fraction.lower > 0:
            return math.inf
        return (Interval.of(self.base.mean_square) / self.fraction / self.fraction).upper

    def sample(self, times: Floats) -> Cdf:
        cdf, rest = self.base.sample(times)
        hazard = -self.fraction.upper * np.where(cdf < 0.5, np.log1p(-cdf), np.log(rest + 1e-300))
        return -np.expm1(-hazard), np.exp(-hazard)

    def _drift(self, time: float, radius: float) -> float:
        """The derivative of p^f is at most f / |p| in size while |p| ≤ 1, and at most f beyond."""
        drift = self.base.drift(time, radius)
        room = self.base.ended(time).p_lo - 1.1 * drift  # Proof: with room for the drift's own rounding
        return self.fraction.upper * drift / room if room > 0 else math.inf


@dataclass(frozen=True)
class Succession(Law):
    """The sum of `units` independent lives: a unit and its cold spares, by numerical convolution."""

    unit: Law
    units: int
    certified = False

    @property
    def ages(self) -> bool:
        return self.unit.ages  # IFRA is closed under convolution

    def _ended(self, time: float) -> Bounds:
        # The sum ends by t if all lives end by t / n, and only if one does and all end by t.
        shares = [self.unit.ended(time / self.units)] * self.units
        known = Bounds.between(all_of(shares), any_of(shares))
        known = known.meet(all_of([self.unit.ended(time)] * self.units).upper_only())
        count = max(min(32 * max(self.units, 8), 8192), math.ceil(min(2 * time / self.unit.spread, 1e9)))
        if count > MOST_STEPS:  # a step above a life's spread would blur it alike at every level
            return known
        levels = [self.rounded(time / (n + 0.5), n, Budget()) for n in (count, 2 * count, 4 * count)]
        noise = Interval(-1.0, 1.0) * (FFT_NOISE * self.units if 4 * count >= DIRECT else 0.0)
        q, p = (settle([float(level[side][-1]) for level in levels]) + noise for side in (0, 1))
        estimate = Bounds.from_q(q.lower, q.upper) if q.upper < p.upper else Bounds.from_p(p.lower, p.upper)
        return cut_down(estimate, known)

    @property
    def mean_square(self) -> float:
        return (Interval.of(self.unit.mean_square) * self.units**2).upper

    def sample(self, times: Floats) -> Cdf:
        ends = np.array([self.ended(float(time)) for time in times.flat]).reshape(*times.shape, 4)
        return ends[..., 0], ends[..., 3]

    @cached_property
    def quartiles(self) -> Floats:
        return self.unit.quartiles  # they only set the step, for which those of one unit are fine enough

    def rounded(self, step: float, count: int, budget: Budget) -> Cdf:
        def add(a: Cdf, b: Cdf) -> Cdf:
            budget.check()
            mass = masses(a)
            return convolve(mass, b[0]), a[1] + convolve(mass, b[1])

        total = one = self.unit.rounded(step, count, budget)
        for bit in bin(self.units)[3:]:
            total = add(one, add(total, total)) if bit == "1" else add(total, total)
        return total
