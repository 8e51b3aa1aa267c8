"""Laws of lives and repair times."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optbound.numerics.convolution import LEAST_WIDTH, Cdf
from optbound.numerics.interval import ALWAYS, EPS, LIBM_ULPS, NEVER, TINY, Bounds, Interval, down, up
from optbound.numerics.quadrature import gauss, integral, octaves
from optbound.numerics.special import gamma_cdf, log_gamma, normal_cdf
from optbound.runtime import clock
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

# Proof: the C library's exp or expm1, and the product with this factor.
_SHRINK, _GROW = 1 - (LIBM_ULPS + 2) * EPS, 1 + (LIBM_ULPS + 2) * EPS
_UNDERFLOW = (LIBM_ULPS + 2) * TINY
_MOST_STAGES = 64  # Tuning: of a gamma law in a Markov chain
_BATCH = 1 << 14  # Tuning: cells between looks at the clock
_TRUST = 1e-9  # Tuning: the relative error assumed of numbers that come from scipy.stats or its quadrature


class Law(ABC):
    """The law of a duration. `ended` and `mean` are enclosures if `certified`, and estimates otherwise."""

    @property
    def certified(self) -> bool:
        return True

    @property
    def ages(self) -> bool:
        """Whether the failure rate is known to be increasing on average (IFRA)."""
        return False

    @property
    def constant_rate(self) -> Interval | None:
        """The failure rate, if the law is exponential."""
        return None

    @cached_property
    def endless(self) -> bool:
        return self.constant_rate == Interval.of(0)

    @property
    def stages(self) -> tuple[float, ...] | None:
        """The rates, each to six roundings, if the duration is a sum of a few exponential stages."""
        if (rate := self.constant_rate) is None or rate.upper - rate.lower > 10 * EPS * rate.lower:
            return None
        return ((rate.lower + rate.upper) / 2,)

    def ended(self, time: float) -> Bounds:
        """The probability, as q, that the duration is at most `time`."""
        if time == 0 or self.endless:
            return NEVER
        return ALWAYS if time == math.inf else self._ended(time)

    @abstractmethod
    def _ended(self, time: float) -> Bounds: ...

    @property
    def mean(self) -> Interval:
        if self.constant_rate:
            return 1 / self.constant_rate
        return integral(lambda t: (np.ones_like(t), self.sample(t)[1]), self.median)

    @property
    @abstractmethod
    def mean_square(self) -> float:
        """An upper bound on the second moment."""

    @abstractmethod
    def sample(self, times: Floats) -> Cdf:
        """The cdf and its complement at positive times, in plain floating point."""

    def drift(self, time: float, radius: float) -> float:
        """How far the cdf moves on the complex disc about `time`, up to rounding. Infinite if unknown."""
        try:
            if rate := self.constant_rate:
                exponent = max(rate.lower * (radius - time), rate.upper * (radius - time))
                return math.exp(exponent) * -math.expm1(-rate.upper * radius)
            return self._drift(time, radius) if radius < time else math.inf
        except (OverflowError, ValueError):
            return math.inf

    def _drift(self, time: float, radius: float) -> float:
        """The same for a disc that keeps clear of 0, where other laws are not analytic."""
        return math.inf

    @cached_property
    def quartiles(self) -> Floats:
        low, high = np.full(3, -700.0), np.full(3, 700.0)
        for _ in range(40):
            middle = (low + high) / 2
            with np.errstate(all="ignore"):
                early = self.sample(np.exp(middle))[0] < (0.25, 0.5, 0.75)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.asarray(np.exp(high))

    @property
    def median(self) -> float:
        return float(self.quartiles[1])

    @property
    def spread(self) -> float:
        """The interquartile range."""
        return max(float(self.quartiles[2] - self.quartiles[0]), 1e-9 * self.median)

    @property
    def grain(self) -> float:
        """The time over which the cdf changes much."""
        return min(self.median, self.spread)

    def rounded(self, step: float, count: int, budget: Budget) -> Cdf:
        """Pr(X ≤ j) and Pr(X > j) for j = 0..count, with X the duration in steps, rounded without bias.

        These are the averages of the cdf and its complement over each step, so the mean is kept even when
        the whole law lies inside the first.
        """
        nodes, weights = gauss(4)
        # The panels differ from one count to the next, so that their error shows when levels are compared.
        fine_nodes, fine_weights = octaves(-50, 0, count.bit_length())
        cdf, rest = np.empty((2, count + 1))
        with np.errstate(all="ignore"):
            for first in range(0, count + 1, _BATCH):
                budget.check()
                cells = np.arange(first, min(first + _BATCH, count + 1))
                cdf[cells], rest[cells] = (v @ weights for v in self.sample((cells[:, None] + nodes) * step))
            cdf[0], rest[0] = (v @ fine_weights for v in self.sample(fine_nodes * step))
        return cdf, rest


@dataclass(frozen=True)
class Exponential(Law):
    """The exponential law, p(t) = exp(−rate·t). With a rate of 0 the duration never ends."""

    rate: Interval
    ages = True

    @property
    def constant_rate(self) -> Interval:
        return self.rate

    def _ended(self, time: float) -> Bounds:
        return from_hazard(max(0.0, down(self.rate.lower * time)), up(self.rate.upper * time))

    @property
    def mean_square(self) -> float:
        return (self.mean * self.mean * 2).upper if self.rate.lower else math.inf

    def sample(self, times: Floats) -> Cdf:
        return -np.expm1(-self.rate.upper * times), np.exp(-self.rate.upper * times)


@dataclass(frozen=True)
class Weibull(Law):
    """The Weibull law, p(t) = exp(−(t/scale)^shape)."""

    shape: float
    scale: float

    @property
    def ages(self) -> bool:
        return self.shape >= 1

    def _ended(self, time: float) -> Bounds:
        hazard = ((Interval.of(time) / self.scale).log() * self.shape).exp()
        return from_hazard(hazard.lower, hazard.upper)

    @property
    def mean(self) -> Interval:
        return log_gamma(1 / Interval.of(self.shape) + 1).exp() * self.scale

    @property
    def mean_square(self) -> float:
        return (log_gamma(2 / Interval.of(self.shape) + 1).exp() * self.scale * self.scale).upper

    def sample(self, times: Floats) -> Cdf:
        hazard = (times / self.scale) ** self.shape
        return -np.expm1(-hazard), np.exp(-hazard)

    def _drift(self, time: float, radius: float) -> float:
        """The hazard H moves by at most H·((1 − radius/time)^−shape − 1)."""
        hazard = math.pow(time / self.scale, self.shape)
        change = math.pow((time / (time - radius)) * (time / self.scale), self.shape) - hazard
        return math.exp(change - hazard) * -math.expm1(-change)


@dataclass(frozen=True)
class Gamma(Law):
    """The gamma law, p(t) = Γ(shape, rate·t) / Γ(shape)."""

    shape: Interval
    rate: Interval

    @property
    def ages(self) -> bool:
        return self.shape.lower >= 1

    @property
    def stages(self) -> tuple[float, ...] | None:
        whole = self.shape.lower == self.shape.upper == int(self.shape.lower) <= _MOST_STAGES
        return (self.rate.upper,) * int(self.shape.lower) if whole else None

    def _ended(self, time: float) -> Bounds:
        x = self.rate * time
        return Bounds.between(gamma_cdf(self.shape.upper, x.lower), gamma_cdf(self.shape.lower, x.upper))

    @property
    def mean(self) -> Interval:
        return self.shape / self.rate

    @property
    def mean_square(self) -> float:
        return (self.mean * (self.shape + 1) / self.rate).upper

    def sample(self, times: Floats) -> Cdf:
        with clock.start_up():
            from scipy.special import gammainc, gammaincc
        shape, x = self.shape.upper, times * self.rate.upper
        return np.asarray(gammainc(shape, x), float), np.asarray(gammaincc(shape, x), float)

    def _drift(self, time: float, radius: float) -> float:
        """The radius times the greatest size of the density."""
        shape, rate = self.shape.upper, self.rate.upper
        power = max((shape - 1) * math.log(rate * x) for x in (time - radius, time + radius))
        return radius * rate * math.exp(power - rate * (time - radius) - math.lgamma(shape))


@dataclass(frozen=True)
class Lognormal(Law):
    """The lognormal law, p(t) = Φ((mu − ln t) / sigma)."""

    mu: Interval
    sigma: float

    def _ended(self, time: float) -> Bounds:
        return normal_cdf((Interval.of(time).log() - self.mu) / self.sigma)

    @property
    def mean(self) -> Interval:
        return (self.mu + Interval.of(self.sigma) * self.sigma * 0.5).exp()

    @property
    def mean_square(self) -> float:
        return ((self.mu + Interval.of(self.sigma) * self.sigma) * 2).exp().upper

    def sample(self, times: Floats) -> Cdf:
        with clock.start_up():
            from scipy.special import ndtr
        z = (np.log(times) - self.mu.upper) / self.sigma
        return ndtr(z), ndtr(-z)

    def _drift(self, time: float, radius: float) -> float:
        """How far the argument of Φ moves, times the greatest size of Φ′."""
        z, change = abs(math.log(time) - self.mu.upper) / self.sigma, -math.log1p(-radius / time) / self.sigma
        return change * math.exp(z * change + (change * change - z * z) / 2) / math.sqrt(math.tau)


@dataclass(frozen=True)
class Frozen(Law):
    """A frozen continuous law of scipy.stats, taken on trust."""

    law: Any
    certified = False

    def _ended(self, time: float) -> Bounds:
        q, p = float(self.law.cdf(time)), float(self.law.sf(time))
        noise = 1e-15 if p == 1 - q else 0.0  # many laws get the complement by subtraction
        least, most = self.law.support()
        if not least < time < most:
            return NEVER if time <= least else ALWAYS
        q_hi, p_hi = q * (1 + _TRUST) + LEAST_WIDTH, p * (1 + _TRUST) + noise + LEAST_WIDTH
        return Bounds.of(q * (1 - _TRUST), q_hi, p * (1 - _TRUST) - noise, p_hi)

    @property
    def mean(self) -> Interval:
        return Interval(1 - _TRUST, 1 + _TRUST) * float(self.law.mean())

    @property
    def mean_square(self) -> float:
        mean, variance = map(float, self.law.stats("mv"))
        return 2 * (variance + mean * mean) if variance >= 0 else math.inf

    def sample(self, times: Floats) -> Cdf:
        return self.law.cdf(times), self.law.sf(times)


def from_hazard(least: float, most: float) -> Bounds:
    """q = 1 − exp(−H), for a cumulative hazard H in this range. In plain floats: a curve needs very many."""
    q_lo = max(0.0, -math.expm1(-least) * _SHRINK - _UNDERFLOW)
    if most > 0.6:
        p_lo, p_hi = math.exp(-most) * _SHRINK - _UNDERFLOW, math.exp(-least) * _GROW + _UNDERFLOW
        return Bounds.of(q_lo, 1.0, p_lo, p_hi)
    q_hi = -math.expm1(-most) * _GROW + _UNDERFLOW
    p_lo, p_hi = 1 - q_hi, 1 - q_lo
    # Above ½, 1 − p is exact, and shows which way p was rounded.
    return Bounds(
        q_lo, q_hi, p_lo if 1 - p_lo >= q_hi else down(p_lo), p_hi if 1 - p_hi <= q_lo else up(p_hi)
    )
