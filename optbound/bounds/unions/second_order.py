"""Lower bounds on a union from the probabilities of its events, singly and in pairs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from optbound.bounds.unions.method import UnionChoice, UnionMethod
from optbound.bounds.unions.sequential import sequential_bound
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.question import Choice
from optbound.questions.unions.family import Family
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.overlaps import Overlaps, overlaps
from optbound.questions.unions.sets import has_independent_members
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.runtime.once import once
from optbound.selection.selected import Selected, notes
from optbound.selection.unions import subsets
from optbound.selection.unions.candidates import BRIEF, afford, solver_share
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem, Outcome

_ROUNDS = (200_000, 4_000_000)  # Tuning: pairs times their width (benchmarks/pairing.py)
_PARTS = (400_000, 8_000_000)  # Tuning: the same rounds' work for the sequential bound
_LONGEST = 10  # Tuning: members of a set in that bound, which looks at all its parts
_SHORT = 50  # Tuning: events; a shorter list is not worth loading that bound's compiled code
_MOST_WORK = 16_000_000  # Tuning: the same for a saved choice, which must not exhaust the memory


@dataclass(frozen=True, eq=False)
class Likeliest(UnionChoice):
    """How many of the likeliest events are used, and those among them that Kounias's bound takes.

    `sequential` is how many the sequential bound takes.
    """

    count: int = 1
    subset: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    sequential: int = 0

    def to_json(self, labels: Labels) -> Choice:
        sequential = {"sequential": self.sequential} if self.sequential else {}
        return {"likeliest": self.count, "subset": labels.of(self.subset)} | sequential

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        count, sequential = saved.get("likeliest"), saved.get("sequential", 0)
        if type(count) is not int or type(sequential) is not int:
            raise InfeasibleChoice("a number of events must be a whole number")
        return cls(count, labels.find(saved.get("subset")), sequential)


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
    shares = moments.single / arrays.above(moments.single + moments.row_sums(), 1)
    return arrays.sum_down(arrays.below(moments.single * arrays.below(shares, 1), 1).tolist())


class SecondOrder(UnionMethod[Likeliest]):
    """The best of the lower bounds of Dawson and Sankoff, de Caen, and Kounias on the union of the cuts.

    They hold under any dependence and for any part of the list. Kounias's subset is a binary quadratic
    program. The cost is one joint probability for each dependent pair. Dawson and Sankoff, Proc. AMS 18
    (1967); de Caen, Discrete Mathematics 169 (1997); Kounias, Ann. Math. Statist. 39 (1968).

    A list of more than 50 sets of independent components also gets the bound of sequential.py. It takes far
    more sets in the same time, and stays tight when failures are common.
    """

    name, assumes = "second-order", "a coherent system; tight only when joint probabilities are known"
    choice_type, backends = Likeliest, ("search", *backends.BINARY)
    naive, upper = "the likeliest set alone", False
    passes, module_cost = 1.8, 10

    def bound_union(self, family: Family, choice: Likeliest) -> Bounds:
        if not 1 <= choice.count <= len(family):
            raise InfeasibleChoice(f"{choice.count!r} is not a usable number of events")
        if choice.count > 1 and choice.count > _affordable(family, _MOST_WORK):
            raise InfeasibleChoice(f"{choice.count} events have too many pairs")
        if choice.sequential and not 0 < choice.sequential <= _sequential_reach(family, _MOST_WORK):
            raise InfeasibleChoice(f"the sequential bound cannot take {choice.sequential} events")
        family.others(choice.subset)
        kept = family.ranks[choice.subset]
        if np.any(kept >= choice.count):
            raise InfeasibleChoice(f"the subset must lie among the {choice.count} likeliest events")
        moments = overlaps(family, choice.count, Budget())
        kounias = bonferroni(moments.within(kept)) if len(kept) else 0.0
        found = Bounds.of(q_lo=max(dawson_sankoff(moments), de_caen(moments), kounias))
        if not choice.sequential or not has_independent_members(family):
            return found
        events = family.ranking[: choice.sequential]
        events = events[family.sets.sizes[events] <= _LONGEST]  # a lower bound holds for any part of the list
        return found.meet(
            sequential_bound(family.sets.take(events), family.rows[:, Q_HI], family.table[events, Q_LO])
        )

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Likeliest] | None]:
        rounds = [(_ROUNDS[0] // BRIEF, _PARTS[0])] if family.brief else zip(_ROUNDS, _PARTS, strict=True)
        for work, parts in rounds:
            afford((work - _ROUNDS[0]) // family.width, budget)
            count = _affordable(family, work)
            moments = overlaps(family, count, budget)
            yield None
            afford(len(moments.pairs) - _ROUNDS[0], budget)  # sorting and summing them takes as long
            kept, outcome = subsets.solve(moments, solver_share(family, budget), backend)
            sequential = _sequential_reach(family, parts) if len(family) > _SHORT else 0
            afford(min(parts, 16 * sequential) // 4 - _ROUNDS[0], budget)
            choice = Likeliest(count, moments.events[kept], sequential)
            yield Selected(choice, outcome.stats, notes(count < len(family)))
            if outcome.late:
                raise OutOfTime
            if count == len(family) or outcome.warnings:
                return

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Likeliest]]:
        moments = overlaps(family, count := _affordable(family, _ROUNDS[0]), budget)
        core = subsets.Core.of(moments, subsets.ENUMERATED, budget)

        def choice(outcome: Outcome) -> Selected[Likeliest]:
            kept = Likeliest(count, moments.events[core.chosen(outcome)])
            return Selected(kept, notes=notes(count < len(family) or not core.complete))

        return ChoiceProblem(core.program, choice, {"search": core.enumerated})


def _affordable(family: Family, work: int) -> int:
    """How many of the likeliest events have few enough related pairs."""
    most = max(1, work // family.width)
    dense = min(len(family), math.isqrt(2 * most) + 1)
    if dense == len(family) or not family.apart_independent:
        return dense
    return max(dense, int(np.searchsorted(_related_pairs(family), most, side="right")))


@once
def _related_pairs(family: Family) -> Floats:
    """For each rank, a bound on the number of related pairs among the events up to it."""
    buckets, ranks = family.by_rank(*family.buckets())
    sizes = np.bincount(buckets)
    earlier = np.arange(len(buckets)) - (np.cumsum(sizes) - sizes)[buckets]
    return np.cumsum(np.bincount(ranks, earlier, len(family)), dtype=np.float64)


def _sequential_reach(family: Family, work: int) -> int:
    """How many of the likeliest events the sequential bound can take within so much work."""
    if not has_independent_members(family):
        return 0
    sizes = family.sets.sizes[family.ranking]
    parts = np.cumsum(np.where(sizes <= _LONGEST, 1 << np.minimum(sizes, _LONGEST), 0))
    return int(np.searchsorted(parts, work, "right"))
