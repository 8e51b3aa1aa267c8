"""What the race of variable orders knows of each order, and how far to lower its thresholds next."""

import math
from dataclasses import dataclass, field

from optbound.diagrams.bdd.truncated import BoundingBdd
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.arrays import Floats, Ints

# Tuning: benchmarks/fault_trees.py, on the suites `aralia` and `hard`.
_HEAD_START = 1.5  # how many times better an order must be to displace one that is a round ahead
_LARGE = 15_000_000  # work that takes gigabytes; beyond it, a long step is too likely to be lost to a limit
_RETURNS = 0.8  # the gap falls about as this power of the work


@dataclass
class ThresholdSchedule:
    """The falling threshold of one order's lower or upper diagram.

    The threshold is 2 to the power of `exponent`, times the circuit's probability.
    """

    upward: bool
    exponent: float = -4.0
    work: int = 0
    slope: float = 0.25  # doublings of work for each halving of the threshold
    caution: float = 1.0  # halves after each build that overran
    too_far: float = -math.inf  # the highest exponent that overran in this round
    estimates: Floats | None = None

    def next_exponent(self, aim: float, enough: float, hint: float | None) -> float:
        """One that should take `aim` work, in at most `enough` halvings. `hint` suited another order."""
        if hint is not None and self.too_far < hint < self.exponent - 0.5:
            return hint
        aim = min(aim, 2 * self.work) if self.work > _LARGE else aim
        halvings = math.log2(aim / max(self.work, 1)) / self.slope
        return self.exponent - self.caution * max(0.5, min(halvings, enough, 5 - self.exponent / 5))

    def expected_work(self, exponent: float) -> float:
        return float(self.work * 2 ** min(self.slope * (self.exponent - exponent), 100))

    def note(self, exponent: float, bdd: BoundingBdd | None) -> None:
        """Learn from a build, which gave None if it overran."""
        if bdd is None:
            self.caution, self.too_far = self.caution / 2, exponent
            return
        work = max(bdd.work, 1)
        if self.work:
            slope = math.log2(work / self.work) / (self.exponent - exponent)
            self.slope = min(max(slope, 0.05, self.slope / 3), 2.0)
        self.exponent, self.work, self.estimates = exponent, work, bdd.estimates
        self.caution = min(1.0, 2 * self.caution)


@dataclass
class OrderCandidate:
    """A variable order in the race, with the schedules of its lower and its upper diagram."""

    name: str
    order: Ints
    schedules: tuple[ThresholdSchedule, ThresholdSchedule] = field(
        default_factory=lambda: (ThresholdSchedule(False), ThresholdSchedule(True))
    )
    bounds: Bounds = UNKNOWN
    merits: list[float] = field(default_factory=list)  # one for each round finished; smaller is better

    def standing(self) -> tuple[int, list[float]]:
        """The least is that of the leader: the most rounds, then the best merit in the last."""
        return -len(self.merits), self.merits[-1:]

    def claim_to(self, number: int) -> float:
        """The least claims get the places in a round. A claim is the merit in the round before."""
        return self.merits[number - 1] / (_HEAD_START if len(self.merits) > number else 1) if number else 0.0

    def finish_round(self) -> None:
        # The log ratio of the ends still tells orders apart while the gap is near 1.
        spread = -math.log(max(1 - self.bounds.gap, 1e-9))
        works = [schedule.work for schedule in self.schedules]
        self.merits.append(spread * max(works) ** _RETURNS if all(works) else math.inf)
        for schedule in self.schedules:
            schedule.caution, schedule.too_far = 1.0, -math.inf
