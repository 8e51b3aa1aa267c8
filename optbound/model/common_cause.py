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
        return Bounds.from_sides(self.fraction * whole.q, (1 - self.fraction) + self.fraction * whole.p)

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
        return self.whole.down(time).power(self.fraction)
