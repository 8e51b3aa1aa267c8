"""How much the likeliest events of a family overlap, in the sparse form that lower bounds on a union need."""

from typing import NamedTuple

import numpy as np

from optbound.numerics import interval_arrays as arrays
from optbound.numerics.index_arrays import all_pairs
from optbound.numerics.interval import Interval
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.unions.family import Family
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.once import once


class Overlaps(NamedTuple):
    """Bounds on the probabilities of some distinct `events`, singly and in pairs.

    P_j ≥ single_j, and P_ij ≤ base_i · base_j + the excess of the pair, if it is listed. The pairs index
    `events`. Independent pairs need no entry, which keeps sparse families sparse.
    """

    events: Ints
    single: Floats
    base: Floats
    pairs: Ints
    excess: Floats

    def within(self, kept: Ints) -> "Overlaps":
        place = np.full(len(self.events), -1)
        place[kept] = np.arange(len(kept))
        pairs = place[self.pairs]
        inside = (pairs >= 0).all(axis=1)
        events, single, base = self.events[kept], self.single[kept], self.base[kept]
        return Overlaps(events, single, base, pairs[inside], self.excess[inside])

    def row_sums(self) -> Floats:
        """For each event i, an upper bound on the sum of P_ij over the others."""
        size = len(self.events)
        before, after = (np.append(0.0, np.cumsum(base)[:-1]) for base in (self.base, self.base[::-1]))
        listed = np.bincount(self.pairs.ravel(), self.excess.repeat(2), size)
        return arrays.above(self.base * (before + after[::-1]) + listed, size + 2)

    def sums(self) -> tuple[Interval, Interval]:
        """A point below S1 = Σ P_j, and one above S2 = Σ_{i<j} P_ij."""
        s1, twice_s2 = arrays.sum_down(self.single.tolist()), arrays.sum_up(self.row_sums().tolist())
        return Interval.of(s1), Interval.of(twice_s2) * 0.5


@once
def overlaps(family: Family, count: int, budget: Budget) -> Overlaps:
    """Those of the `count` likeliest events."""
    events = family.ranking[:count]
    table = family.table[events]
    if family.apart_independent:
        pairs, base = family.related(events), table[:, Q_HI]
    else:
        pairs, base = all_pairs(count), np.zeros(count)
    joint = family.scan(family.joint, events[pairs], budget)[:, 1]
    excess = np.maximum(0.0, arrays.difference_up(joint, base[pairs].prod(axis=1), 1))
    return Overlaps(events, table[:, Q_LO], base, pairs, excess)
