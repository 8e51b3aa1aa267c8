"""Binary components."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from optbound.numerics.interval import Bounds


class Component(ABC):
    """How likely a component is to be down. Subclasses are immutable and can be pickled."""

    @abstractmethod
    def down(self, time: float | None) -> Bounds:
        """Encloses the probability of being down at `time`, which is None only if `timed` is false."""

    @property
    def timed(self) -> bool:
        return True

    @property
    def repairable(self) -> bool:
        """Whether it has a repair law, so that "up at t" and "up throughout [0, t]" are two questions."""
        return False

    @property
    def has_life(self) -> bool:
        """Whether it is known to stay down once down, so that `down` cannot fall with time."""
        return False

    @property
    def certified(self) -> bool:
        """False if `down` rests on an estimated numerical error."""
        return True


@dataclass(frozen=True, slots=True)
class Nominal(Component):
    """A component whose numbers may be the means of uncertain values. If so, `source` can draw them."""

    source: Component | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Fixed(Nominal):
    """A component that is down with a probability, or a range of them, that does not depend on time."""

    bounds: Bounds

    @staticmethod
    def of(component: Component) -> Fixed:
        """A component that does not depend on time, worked out once."""
        return Fixed(component.down(None), source=component)

    def down(self, time: float | None) -> Bounds:
        return self.bounds

    @property
    def timed(self) -> bool:
        return False

    @property
    def has_life(self) -> bool:
        return True
