"""What the race of variable orders knows of each order, and how far to lower its thresholds next."""

import math
from dataclasses import dataclass, field

from optbound.diagrams.bdd.diagram import Build
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.jit import Floats, Ints

_INCUMBENCY = 1.5
_LARGE = 15_000_000  # work that takes gigabytes; beyond it, a long step is too likely to be lost to a limit
_RETURNS = 0.8  # the gap falls about as this power of the work


@dataclass
class ThresholdSchedule:
    """The threshold of one side of one order, as a power of two relative to the module's probability."""

    upward: bool
    exponent: float = -4.0
    work: int = 0
    slope: float = 0.25  # doublings of work for each halving of the threshold
    caution: float = 1.0  # halves after each build that overran
    too_far: float = -math.inf  # the highest exponent that overran on this round_no
    estimates: Floats | None = None

    def next_exponent(self, aim: float, enough: float, hint: float | None) -> float:
        """`hint` suited another order for this aim. More than `enough` halvings are not needed."""
        if hint is not None and self.too_far < hint < self.exponent - 0.5:
            return hint
        aim = min(aim, 2 * self.work) if self.work > _LARGE else aim
        halvings = math.log2(aim / max(self.work, 1)) / self.slope
        return self.exponent - self.caution * max(0.5, min(halvings, enough, 5 - self.exponent / 5))

    def expected_work(self, exponent: float) -> float:
        return float(self.work * 2 ** min(self.slope * (self.exponent - exponent), 100))

    def note(self, exponent: float, built: Build) -> None:
        if built.diagram is None:
            self.caution, self.too_far = self.caution / 2, exponent
            return
        work = max(built.work, 1)
        if self.work:
            slope = math.log2(work / self.work) / (self.exponent - exponent)
            self.slope = min(max(slope, 0.05, self.slope / 3), 2.0)
        self.exponent, self.work, self.estimates = exponent, work, built.estimates
        self.caution = min(1.0, 2 * self.caution)


@dataclass
class OrderCandidate:
    """A variable order in the race, with a schedule for its lower and its upper side."""

    order: Ints
    schedules: tuple[ThresholdSchedule, ThresholdSchedule] = field(
        default_factory=lambda: (ThresholdSchedule(False), ThresholdSchedule(True))
    )
    bounds: Bounds = UNKNOWN
    merits: list[float] = field(default_factory=list)  # one for each round climbed; smaller is better

    def standing(self) -> tuple[int, list[float]]:
        """The least is that of the leader: the highest round_no, then the best merit there."""
        return -len(self.merits), self.merits[-1:]

    def claim_to(self, round_no: int) -> float:
        """The merit in the round before. An order that has run this one yields only to a far better one."""
        return (
            self.merits[round_no - 1] / (_INCUMBENCY if len(self.merits) > round_no else 1)
            if round_no
            else 0.0
        )

    def finish_round(self) -> None:
        # The log ratio of the ends still tells orders apart while the gap is near 1.
        spread = -math.log(max(1 - self.bounds.gap, 1e-9))
        work = max(schedule.work for schedule in self.schedules)
        self.merits.append(
            spread * work**_RETURNS if all(schedule.work for schedule in self.schedules) else math.inf
        )
        for schedule in self.schedules:
            schedule.caution, schedule.too_far = 1.0, -math.inf
