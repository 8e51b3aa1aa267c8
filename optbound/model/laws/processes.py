"""Components that are given by life and repair laws."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.model.common_cause import HazardShare
from optbound.model.components import Component, Fixed, Nominal
from optbound.model.laws.compound import Succession, Thinned
from optbound.model.laws.lattice import Lattice
from optbound.model.laws.lives import Exponential, Gamma, Law
from optbound.numerics.convolution import DIRECT, FFT_NOISE, LEAST_WIDTH, MOST_STEPS, cut_down, settle
from optbound.numerics.interval import (
    ALWAYS,
    NEVER,
    UNKNOWN,
    Bounds,
    Interval,
    all_of,
    any_of,
)
from optbound.numerics.quadrature import integral
from optbound.numerics.uniformisation import chain_of
from optbound.runtime.budget import Budget

REGULAR = 0.25  # Tuning: below this `irregularity`, every cycle must be followed closely
MOST_LIVES = 1e12  # Tuning: in a period; with more, a life is lost in the rounding of a step
_STEPS = 1 << 12  # Tuning: of the coarsest lattice, unless the cycles are regular


class Phases(NamedTuple):
    """A component as a Markov chain: each state's moves as (next state, rate), and whether it is down."""

    start: int
    moves: tuple[tuple[tuple[int, float], ...], ...]
    down: tuple[bool, ...]


@dataclass(frozen=True)
class Unrepaired(Nominal):
    """A component that stays down once its life has ended."""

    life: Law
    has_life = True

    def down(self, time: float | None) -> Bounds:
        assert time is not None
        quick = type(self.life) is Exponential  # quicker than a look in the cache
        return self.life.ended(time) if quick else _ended(self.life, time)

    @cached_property
    def certified(self) -> bool:
        return self.life.certified

    @cached_property
    def phases(self) -> Phases | None:
        if self.life.stages is None:
            return None
        moves = tuple(((i + 1, rate),) if rate else () for i, rate in enumerate(self.life.stages))
        return Phases(0, (*moves, ()), (False,) * len(moves) + (True,))


@dataclass(frozen=True)
class Repairable(Nominal):
    """A component that alternates between lives and perfect repairs, whatever the system does.

    With a `spare`, two units take turns: one runs while the other is repaired by a crew of their own, or
    waits without ageing. A `duty` cycle is no equipment: it is down while the system is needed.
    """

    life: Law
    repair: Law
    starts_down: bool = False
    spare: bool = False
    duty: bool = False
    repairable = True

    @property
    def shares_crews(self) -> bool:
        return not self.spare and not self.duty

    @property
    def certified(self) -> bool:
        return self.phases is not None

    @cached_property
    def rates(self) -> tuple[Interval, Interval] | None:
        """The failure and repair rates, if both laws are exponential."""
        fail, mend = self.life.constant_rate, self.repair.constant_rate
        return (fail, mend) if fail and mend else None

    @cached_property
    def phases(self) -> Phases | None:
        life, repair = self.life.stages, self.repair.stages
        if life is None or repair is None or (self.spare and not self.rates):
            return None
        if self.spare:
            fail, mend = life[0], repair[0]  # the state counts the failed units
            return Phases(0, (((1, fail),), ((2, fail), (0, mend)), ((1, mend),)), (False, False, True))
        moves = tuple((((i + 1) % len(life + repair), rate),) for i, rate in enumerate(life + repair))
        return Phases(len(life) * self.starts_down, moves, (False,) * len(life) + (True,) * len(repair))

    @property
    def grain(self) -> float:
        """A step short enough to follow the course of both lives and repairs."""
        return min(self.life.grain, self.repair.median)

    def ever_down(self, time: float) -> Bounds:
        """The probability of having been down by `time`. With a spare, two lives must have ended."""
        if self.starts_down:
            return ALWAYS
        ended = _ended(self.life, time)
        return all_of([ended, ended]).upper_only() if self.spare else ended

    def down(self, time: float | None) -> Bounds:
        """The unavailability. An infinite time gives its long-run average."""
        assert time is not None
        return _unavailability(self, time)


def as_process(component: Component) -> Component:
    """The same component as a fixed probability, or with a life of its own, where it can be."""
    if not component.timed and component.certified:
        return Fixed(component.down(None))
    if isinstance(component, HazardShare) and isinstance(component.whole, Unrepaired):
        return Unrepaired(Thinned(component.whole.life, component.fraction))
    return component


def two_state_rates(component: Component) -> tuple[Interval, Interval] | None:
    """The rates at which it fails and is repaired, if they are constant and it has no further states."""
    if isinstance(component, Repairable):
        return None if component.spare else component.rates
    if isinstance(component, Unrepaired) and component.life.constant_rate:
        return component.life.constant_rate, Interval.of(0)
    return None


def irregularity(part: Unrepaired | Repairable) -> float:
    """Roughly a cycle's interquartile range over its median. If small, failures come like clockwork."""
    laws = [part.life, part.repair] if isinstance(part, Repairable) else [part.life]
    units = part.life.units if isinstance(part.life, Succession) else 1
    return max(law.spread for law in laws) / sum(law.median for law in laws) / math.sqrt(units)


def with_spares(life: Law, spares: int) -> Law:
    """The life of an unrepaired unit together with its cold spares."""
    if not spares or life.endless:
        return life
    if life.constant_rate:
        return Gamma(Interval.of(spares + 1), life.constant_rate)
    if isinstance(life, Gamma):
        return Gamma(Interval.of(Fraction(life.shape.upper) * (spares + 1)), life.rate)
    return Succession(life, spares + 1)


@lru_cache(maxsize=1 << 16)
def _ended(life: Law, time: float) -> Bounds:
    return life.ended(time)


@lru_cache(maxsize=1 << 16)
def _unavailability(part: Repairable, time: float) -> Bounds:
    if time == 0:
        return ALWAYS if part.starts_down else NEVER
    if time == math.inf:
        return _long_run(part)
    if rates := two_state_rates(part):
        fail, mend = rates
        total = fail + mend
        if not total.lower:
            return UNKNOWN
        away, back = (mend, fail) if part.starts_down else (fail, mend)
        left = away / total * -(-total * time).expm1()
        stayed = back / total + away / total * (-total * time).exp()
        changed = Bounds.from_sides(left, stayed)
        return changed.complement() if part.starts_down else changed
    if part.phases:
        start, moves, down = part.phases
        chain = chain_of(start, moves, [down, [not state for state in down]])
        return Bounds.from_sides(*chain.at(time, Budget()))
    if part.starts_down:  # down if the first repair has not ended, and otherwise only after a failure
        repairing = part.repair.ended(time).complement()
        known = Bounds.between(repairing, any_of([repairing, part.life.ended(time)]))
    else:
        known = part.ever_down(time).upper_only()
    return cut_down(_estimated(part, time), known)


def _estimated(part: Repairable, time: float) -> Bounds:
    """Lattices that are all too coarse can agree on a wrong value, so those cases are kept from them."""
    life, repair, grain = part.life, part.repair, part.life.grain
    mixed_by = 3 * (life.median + repair.median) / irregularity(part) ** 2
    if part.spare and time > (reach := _STEPS * grain / 2):
        # The race of life and repair needs a step below the life. Later times lie near the long run.
        if reach < mixed_by or not (life.mean + repair.mean).upper < reach:
            return UNKNOWN
        ends = _estimated(part, reach), _long_run(part)
        low, high = min(end.q_lo for end in ends), max(end.q_hi for end in ends)
        return Bounds.from_q(2 * low - high, 2 * high - low)
    count = int(min(max(2 * time / (part.grain if part.spare or part.starts_down else grain), 256), _STEPS))
    # A coarse step would blur a regular cycle into its average, and a narrow first law into a slope.
    if irregularity(part) < REGULAR and time < mixed_by:
        count = max(count, int(min(2 * time / min(life.median, max(grain, repair.spread)), 2 * MOST_STEPS)))
        count = max(count, int(min(2 * time / grain, MOST_STEPS)))
    if abs(time - (first := repair if part.starts_down else life).median) < 16 * time / count:
        count = max(count, int(min(2 * time / first.spread, 2 * MOST_STEPS)))
    if count > MOST_STEPS or time > MOST_LIVES * life.median:
        return UNKNOWN
    levels = [Lattice(life, repair, part.spare, time / n, n, Budget()) for n in (count, 2 * count, 4 * count)]
    values = [float(level.begin(part.starts_down).down[-1]) for level in levels]
    q = settle(values, floor=FFT_NOISE if 4 * count >= DIRECT else LEAST_WIDTH)
    return Bounds.from_q(q.lower, q.upper)


def _long_run(part: Repairable) -> Bounds:
    """The share of a cycle that is spent down. With a spare, that is what the repair outlasts the life by."""
    if part.life.endless:
        return NEVER
    if part.rates:
        fail, mend = part.rates
        up, down = (mend * (fail + mend), fail * fail) if part.spare else (mend, fail)
    elif part.spare:
        life, repair = part.life, part.repair
        up = life.mean
        down = integral(lambda t: (life.sample(t)[0], repair.sample(t)[1]), repair.median)
    else:
        up, down = part.life.mean, part.repair.mean
    if not (up + down).upper < math.inf or not (up + down).lower > 0:
        raise ModelError("the long run needs a life and a repair time whose means are finite")
    return Bounds.from_sides(down / (up + down), up / (up + down))
