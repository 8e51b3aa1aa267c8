"""Lower bounds on a union from the probabilities of its events, singly and in pairs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optbound.bounds.unions.family import Family, all_pairs
from optbound.bounds.unions.method import Selection, UnionMethod, solver_share
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import Bounds, Interval
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends, subset
from optbound.solvers.problems import Floats, Ints

_ROUNDS = (200_000, 4_000_000)  # pairs times their width


class Overlaps(NamedTuple):
    """For distinct `events`: P_j ≥ single_j, and P_ij ≤ base_i · base_j + the excess of the pair, if listed.

    The pairs index `events`. Independent pairs need no entry, which keeps sparse families sparse.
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
        return Overlaps(
            self.events[kept], self.single[kept], self.base[kept], pairs[inside], self.excess[inside]
        )

    def row_sums(self) -> Floats:
        """For each event i, an upper bound on the sum of P_ij over the others."""
        size = len(self.events)
        before, after = (np.append(0.0, np.cumsum(base)[:-1]) for base in (self.base, self.base[::-1]))
        listed = np.bincount(self.pairs.ravel(), self.excess.repeat(2), size)
        return interval_arrays.above(self.base * (before + after[::-1]) + listed, size + 2)

    def sums(self) -> tuple[Interval, Interval]:
        """A point below S1 = Σ P_j, and one above S2 = Σ_{i<j} P_ij."""
        s1, twice_s2 = (
            interval_arrays.sum_down(self.single.tolist()),
            interval_arrays.sum_up(self.row_sums().tolist()),
        )
        return Interval.of(s1), Interval.of(twice_s2) * 0.5


def overlaps(family: Family, events: Ints, budget: Budget) -> Overlaps:
    table = family.table[events]
    if family.apart_independent:
        pairs, base = family.related(events), table[:, Q_HI]
    else:
        pairs, base = all_pairs(np.arange(len(events))), np.zeros(len(events))
    joint = family.scan(family.joint, events[pairs], budget)[:, 1]
    excess = np.maximum(0.0, interval_arrays.difference_up(joint, base[pairs].prod(axis=1), 1))
    return Overlaps(events, table[:, Q_LO], base, pairs, excess)


def bonferroni(moments: Overlaps) -> float:
    """S1 − S2. On a chosen subset of the events, this is Kounias's bound."""
    s1, s2 = moments.sums()
    return (s1 - s2).lower


def dawson_sankoff(moments: Overlaps) -> float:
    """2 S1 / (k + 1) − 2 S2 / (k (k + 1)), which holds for every whole k ≥ 1."""
    s1, s2 = moments.sums()
    if not s1.lower:
        return 0.0
    k = 1 + math.floor(min(2 * s2.upper / s1.lower, len(moments.events)))
    return ((s1 - s2 / k) * 2 / (k + 1)).lower


def de_caen(moments: Overlaps) -> float:
    """Σ_i P_i² / Σ_j P_ij. Each term grows with P_i, so a lower bound may stand in for it."""
    shares = moments.single / interval_arrays.above(moments.single + moments.row_sums(), 1)
    return interval_arrays.sum_down(
        interval_arrays.below(moments.single * interval_arrays.below(shares, 1), 1).tolist()
    )


class SecondOrder(UnionMethod):
    """The best of the lower bounds of Dawson and Sankoff, de Caen, and Kounias on the union of the cuts.

    They hold under any dependence and for any part of the list. Kounias's subset is a binary quadratic
    program. The cost is one joint probability for each dependent pair. Dawson and Sankoff, Proc. AMS 18
    (1967); de Caen, Discrete Mathematics 169 (1997); Kounias, Ann. Math. Statist. 39 (1968).
    """

    name = "second-order"
    backends = ("search", *backends.BINARY)
    upper = False
    passes = 1.8

    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        for work in _ROUNDS:
            family.afford((work - _ROUNDS[0]) // family.width, budget)
            count = _affordable(family, work)
            moments = overlaps(family, family.ranking[:count], budget)
            family.afford(len(moments.pairs) - _ROUNDS[0], budget)  # sorting and summing them takes as long
            problem = subset.Subset(moments.single, moments.base, moments.pairs, moments.excess)
            outcome = subset.solve(problem, solver_share(family, budget), backend)
            kept = np.array(outcome.chosen, np.int64)
            choice = {"likeliest": count, "subset": [family.labels[e] for e in moments.events[kept].tolist()]}
            yield Selection(choice, outcome, count < len(family), _best(moments, moments.within(kept)))
            if outcome.late:
                raise OutOfTime
            if count == len(family) or outcome.warnings:
                return

    def bound(self, family: Family, choice: Choice) -> Bounds:
        count, chosen = choice.get("likeliest"), family.find(choice.get("subset"))
        if type(count) is not int or not 1 <= count <= _affordable(family, _ROUNDS[-1]):
            raise InfeasibleChoice(f"{count!r} is not a usable number of events")
        family.others(chosen)
        kept = np.argsort(family.ranking)[chosen]
        if np.any(kept >= count):
            raise InfeasibleChoice(f"the subset must lie among the {count} likeliest events")
        moments = overlaps(family, family.ranking[:count], Budget())
        return _best(moments, moments.within(kept))


def _best(moments: Overlaps, chosen: Overlaps) -> Bounds:
    kounias = bonferroni(chosen) if len(chosen.events) else 0.0
    return Bounds.of(q_lo=max(dawson_sankoff(moments), de_caen(moments), kounias))


def _affordable(family: Family, work: int) -> int:
    """How many of the likeliest events have few enough dependent pairs."""
    most = max(1, work // family.width)
    dense = min(len(family), math.isqrt(2 * most) + 1)
    if dense == len(family) or not family.apart_independent:
        return dense
    events, buckets = family.ranked_buckets(*family.buckets())
    earlier = np.arange(len(buckets)) - np.searchsorted(buckets, buckets)
    pairs = np.cumsum(np.bincount(events, earlier, len(family))[family.ranking])
    return max(dense, int(np.searchsorted(pairs, most, side="right")))


METHODS = (SecondOrder(),)
