"""Ever finer sweeps in one order.

Effort is counted in states, never in seconds, so that a longer run repeats a shorter one and goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier.sweep import STEP_EFFORT, Sweep, Swept
from optbound.numerics.interval import TINY, Bounds
from optbound.runtime.budget import Budget, Flag, OutOfMemory
from optbound.runtime.jit import Floats
from optbound.selection.frontier.orders import NARROW

GROWTH = 3  # of the effort from one sweep to the next
RETURN = 0.7  # the loss falls about as this power of the effort, and of the threshold
_FIRST_LEVEL, _LAST_LEVEL = 12.0, 1000.0  # the threshold is 2 to the power of minus the level, and then 0
_FIRST_WORK = 2**24  # states that the cap allows a first sweep
_LAST_CAP = 2**23


class Record(NamedTuple):
    """A sweep as it can be repeated, and what it proved."""

    order: tuple[int, ...]
    cap: int
    threshold: float
    bounds: Bounds


def loss(bounds: Bounds) -> float:
    """log(upper / lower) of the reliability, which adds up over cores."""
    if bounds.q_hi < 0.5:
        return math.log1p((bounds.q_hi - bounds.q_lo) / bounds.p_lo)
    return math.log(bounds.p_hi + TINY) - math.log(bounds.p_lo + TINY)


class SweepSchedule:
    """The threshold sets how much a sweep keeps. The cap is a guard against a sudden growth."""

    def __init__(self, sweep: Sweep, chances: Floats, level: float = 0.0) -> None:
        self.sweep, self.chances = sweep, chances
        steps = sweep.schedule.steps
        # One more unlikely event in a state costs about this many levels.
        rare = chances[[step.register for step in steps], :2].min(axis=1)
        typical = -math.log2(float(np.median(rare[rare > 0]))) if rare.any() else _LAST_LEVEL
        self.stride = max(3.0, typical)
        self.level = max(level, typical + _FIRST_LEVEL)
        if sweep.schedule.slots + sweep.schedule.bits <= NARROW + 1:
            self.level = _LAST_LEVEL
        self.cap = 2 ** min(14, max(10, (_FIRST_WORK // len(steps)).bit_length()))
        self.rounds: list[tuple[Record, Swept]] = []
        self.full = False

    @property
    def whole(self) -> bool:
        return bool(self.rounds) and self.rounds[-1][1].whole

    @property
    def cheap(self) -> bool:
        return self.effort() <= 5 * STEP_EFFORT * len(self.sweep.schedule.steps)

    @property
    def resumed_level(self) -> float:
        """Where a schedule on a somewhat larger network may start."""
        return self.level if self.level < _LAST_LEVEL else 0.0

    def effort(self, swept: Swept | None = None) -> float:
        """That of a sweep, by default the last."""
        work = swept.work if swept else self.rounds[-1][1].work if self.rounds else 0
        return work * (1 + self.sweep.words / 16) + STEP_EFFORT * len(self.sweep.schedule.steps)

    def next_sweep(self, wanted: float, budget: Budget, stop: Flag) -> Record:
        """The next sweep: about GROWTH times the last, or what should bring the loss down to `wanted`."""
        if self.rounds:
            excess = loss(self.rounds[-1][0].bounds) / wanted if wanted else math.inf
            enough = math.log2(max(excess, 1)) / RETURN + 0.5
            self.stride = max(1.0, enough if 0.5 < enough < 1.5 * self.stride else self.stride)
            self.level += self.stride
        most = int(min(_LAST_CAP, budget.spare_memory() / self.sweep.bytes_per_state / budget.threads))
        if not (cap := min(self.cap, most)):
            raise OutOfMemory
        threshold = 2.0**-self.level if self.level < _LAST_LEVEL else 0.0
        swept = self.sweep.run(self.chances, cap, threshold, budget, stop)
        if swept.peak >= cap:
            self.stride /= 3
        elif self.rounds:
            growth = max((swept.work + 1) / (self.rounds[-1][1].work + 1), 1.01)
            room = GROWTH * self.effort(swept) / (swept.work + 1)
            self.stride *= min(2.0, math.log(room) / math.log(growth))
        self.full = swept.peak >= most and not swept.whole
        self.cap = max(self.cap, 16 * swept.peak)
        self.rounds.append((Record(self.sweep.order, cap, threshold, swept.bounds), swept))
        return self.rounds[-1][0]
