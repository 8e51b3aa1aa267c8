"""The events into which a common-cause group splits the failure of its members."""

from dataclasses import dataclass

from optbound.model.components import Component
from optbound.numerics.interval import Bounds, Interval


@dataclass(frozen=True, slots=True)
class Share(Component):
    """An event with `fraction` of the probability with which `whole` is down."""

    whole: Component
    fraction: Interval

    def down(self, time: float | None) -> Bounds:
        whole = self.whole.down(time)
        q, p = self.fraction * whole.q, (1 - self.fraction) + self.fraction * whole.p
        return Bounds.of(q.lower, q.upper, p.lower, p.upper)

    @property
    def timed(self) -> bool:
        return self.whole.timed

    @property
    def has_life(self) -> bool:
        return self.whole.has_life

    @property
    def certified(self) -> bool:
        return self.whole.certified


@dataclass(frozen=True, slots=True)
class HazardShare(Share):
    """An event with `fraction` of the failure rate of `whole`, so it survives with p to that power."""

    def down(self, time: float | None) -> Bounds:
        whole = self.whole.down(time)
        if whole.p_hi == 0 and self.fraction.lower > 0:
            return whole
        log_p = (-whole.q).log1p() if whole.q_hi < 0.5 else whole.p.log()
        exponent = (self.fraction * log_p).clip(-float("inf"), 0)
        q, p = -exponent.expm1(), exponent.exp()
        return Bounds.of(q.lower, q.upper, p.lower, p.upper)
