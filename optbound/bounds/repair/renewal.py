"""Estimates of π1, π2 and π3 for general laws, on a lattice of times."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from optbound.bounds.repair.densities import Density
from optbound.diagrams.bdd.failure_rates import DOWN, UP
from optbound.model.components import Component
from optbound.model.laws.lattice import Course, Lattice
from optbound.model.laws.lives import Exponential, Law
from optbound.model.laws.processes import MOST_LIVES, REGULAR, Repairable, Unrepaired, irregularity
from optbound.numerics.interval import Interval
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_MOST_STEPS = 1 << 19  # Tuning: of one lattice
_BATCH = 1 << 16  # Tuning: parts times points

Futures = list[list[Course]]  # for each kind of part, the course after each sequence of marks so far


class Renewal:
    """An estimate of one moment over [0, time]. Each level halves the step and doubles the instants sampled.

    A first moment needs a step below the lives only. Higher ones must also follow the repairs, because a
    system that has just failed is apt to fail again soon.
    """

    def __init__(self, density: Density, kinds: Sequence[Component], time: float) -> None:
        self.density, self.kinds, self.time, self.order = density, kinds, time, density.tuples.instants
        mortal = [p for p in kinds if isinstance(p, Unrepaired | Repairable) and not p.life.endless]
        lives = [part.life.grain for part in mortal]
        # Narrow laws end in sharp peaks, which neither the step nor the instants sampled may skip.
        narrow = [p.life for p in mortal if irregularity(p) < REGULAR or _narrow(p.life)]
        first_repairs = [p.repair for p in kinds if isinstance(p, Repairable) and p.starts_down]
        narrow += filter(_narrow, first_repairs)
        peaks = min(time / min((law.grain for law in narrow), default=time), 1e18)
        repairs = [p.grain for p in kinds if isinstance(p, Repairable) and (p.spare or self.order > 1)]
        steps = min(2 * time / min(lives, default=time), 2048 if self.order == 1 else math.inf)
        steps = max(steps, 2 * peaks, time / min(repairs, default=time), 64 // self.order)
        self._steps = math.ceil(min(steps, 1e18))
        self._too_long = time > MOST_LIVES * min(lives, default=time)
        self._near = max((16, 2, 1)[self.order - 1], math.ceil(peaks / (2 if self.order == 1 else 4)))

    def work(self, level: int) -> float:
        """About the nanoseconds that `moment` takes."""
        steps = self._steps << level
        if steps > _MOST_STEPS or self._too_long:
            return math.inf
        instants = len(_sampled(0, steps, self._near << level)[0])
        convolutions = 25 + (0, 6 * instants, 12 * instants**2)[self.order - 1]
        summing = instants**self.order / (1, 1, 2)[self.order - 1] * self.density.work
        return float(convolutions * len(self.kinds) * (15_000 + 120 * steps) + summing)

    def coarseness(self, level: int) -> float:
        """The relative error to expect from sampling the instants alone."""
        return 0.02 / float(self._near << level) ** 2

    def moment(self, level: int, budget: Budget) -> float:
        steps = self._steps << level
        budget.reserve(8 * steps * (len(self.kinds) * (10 + 4 * 3 ** (self.order - 1)) + 40))
        lattices = [_lattice(part, self.time / steps, steps, budget) for part in self.kinds]
        downs = [part.down(0.0).q_lo for part in self.kinds]
        futures = [[lattice.begin(down)] for lattice, down in zip(lattices, downs, strict=True)]
        total, near = 0.0, self._near << level
        for weight, ready, first in self._prefixes(lattices, futures, self.order - 1, 0, near, budget):
            instants, weights = _sampled(first, steps, near)
            batch = 1 + _BATCH // len(self.kinds)
            for some in (slice(i, i + batch) for i in range(0, len(instants), batch)):
                values = self.density.at(self._marks(ready, instants[some]), False, budget)
                total += weight * float(values @ weights[some])
        return total

    def _prefixes(
        self, lattices: list[Lattice], futures: Futures, depth: int, first: int, near: int, budget: Budget
    ) -> Iterator[tuple[float, Futures, int]]:
        """For each choice of all instants but the last: its weight, the futures, and the next free step."""
        if not depth:
            yield 1.0, futures, first
            return
        instants, weights = _sampled(first, len(lattices[0].life) - 1, near)
        for step, weight in zip(instants[:-1].tolist(), weights.tolist(), strict=False):
            later: Futures = [[] for _ in lattices]
            for lattice, courses, extended in zip(lattices, futures, later, strict=True):
                for course in courses:
                    budget.check()
                    extended += course, lattice.given_down(course, step), lattice.given_failure(course, step)
            for rest, ready, free in self._prefixes(lattices, later, depth - 1, step + 1, near, budget):
                yield weight * rest, ready, free

    def _marks(self, futures: Futures, instants: Ints) -> Floats:
        """The first of each three courses is unmarked, and "up" is what that leaves of "down"."""
        rows = [
            (np.full(len(instants), course.weight), course.down[instants], course.fails[instants])
            for courses in futures
            for course in courses
        ]
        marks = np.array(rows).reshape(len(futures), *[3] * self.order, len(instants))
        for axis in range(1, self.order + 1):
            view = marks.swapaxes(0, axis)
            view[UP] -= view[DOWN]
        return marks


def _narrow(law: Law) -> bool:
    return law.spread < REGULAR * law.median


def _lattice(part: Component, step: float, steps: int, budget: Budget) -> Lattice:
    """A part with a fixed probability has a life that never ends, and no repair."""
    if isinstance(part, Repairable):
        return Lattice(part.life, part.repair, part.spare, step, steps, budget)
    life = part.life if isinstance(part, Unrepaired) else Exponential(Interval.of(0))
    return Lattice(life, None, False, step, steps, budget)


@lru_cache(maxsize=1024)
def _sampled(first: int, last: int, near: int) -> tuple[Ints, Floats]:
    """Steps and weights for a sum over first..last, with half of the last. They thin out from the first."""
    widest = max(1, last // (4 * near))
    offsets = [0]
    while first + offsets[-1] < last:
        offsets.append(min(last - first, offsets[-1] + min(widest, max(1, offsets[-1] // near))))
    gaps = np.diff(offsets)
    return first + np.array(offsets), (np.append(1, gaps) + np.append(gaps, 0)) / 2
