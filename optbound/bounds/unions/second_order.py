"""Lower bounds on a union from the probabilities of its events, singly and in pairs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from optbound.bounds.method import Selected
from optbound.bounds.unions.family import Family
from optbound.bounds.unions.labels import Labels
from optbound.bounds.unions.method import UnionMethod
from optbound.bounds.unions.parts import notes
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import Bounds, Interval
from optbound.numerics.interval_arrays import Q_HI, Q_LO, Floats, Ints
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.unions.candidates import afford, solver_share
from optbound.solvers import backends, subset
from optbound.solvers.problems import ChoiceProblem, Outcome

_ROUNDS = (200_000, 4_000_000)  # Tuning: pairs times their width (benchmarks/pairing.py)
_TEXTBOOK = 20  # Tuning: up to this many events only the published bounds are used, and give their figures
_MOST_WORK = 16_000_000  # Tuning: the same for a saved choice, which must not exhaust the memory


@dataclass(frozen=True, eq=False)
class Likeliest:
    """How many of the likeliest events are used, and those among them that Kounias's bound takes."""

    count: int = 1
    subset: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def to_json(self, labels: Labels) -> Choice:
        return {"likeliest": self.count, "subset": labels.of(self.subset)}

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        if type(count := saved.get("likeliest")) is not int:
            raise InfeasibleChoice(f"{count!r} is not a number of events")
        return cls(count, labels.find(saved.get("subset")))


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
    given: Floats | None = None  # for each pair (i, j) with i < j, `Family.conditional`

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
        return arrays.above(self.base * (before + after[::-1]) + listed, size + 2)

    def sums(self) -> tuple[Interval, Interval]:
        """A point below S1 = Σ P_j, and one above S2 = Σ_{i<j} P_ij."""
        s1, twice_s2 = (
            arrays.sum_down(self.single.tolist()),
            arrays.sum_up(self.row_sums().tolist()),
        )
        return Interval.of(s1), Interval.of(twice_s2) * 0.5


def overlaps(family: Family, count: int, budget: Budget) -> Overlaps:
    """Those of the `count` likeliest events."""

    def make() -> Overlaps:
        events = family.ranking[:count]
        table, given = family.table[events], None
        if family.apart_independent:
            pairs, base = family.related(events), table[:, Q_HI]
        else:
            pairs, base = arrays.all_pairs(count), np.zeros(count)
        if family.conditional(pairs[:0]) is None:
            joint = family.scan(family.joint, events[pairs], budget)[:, 1]
        else:
            given = family.scan(family.conditional, events[pairs], budget)  # type: ignore[arg-type]
            pairs, given = pairs[given > 0], given[given > 0]
            joint = np.minimum(arrays.above(given * base[pairs[:, 1]], 1), base[pairs[:, 0]])
        excess = np.maximum(0.0, arrays.difference_up(joint, base[pairs].prod(axis=1), 1))
        return Overlaps(events, table[:, Q_LO], base, pairs, excess, given)

    return family.shared.get((Overlaps, count), make, budget)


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


def sequential(moments: Overlaps) -> Bounds:
    """1 − ∏_j (1 − P_j ∏_{i<j} (1 − Pr(A_i | A_j))), over the i whose sets share a member with that of j.

    For sets of independent members. Let D say that no such A_i occurs, and N that no other earlier event
    does. A_j is independent of N, so Pr(A_j | D, N) ≥ P_j Pr(D | A_j, N). Given A_j the other members are
    still independent, so by Harris's inequality that is at least the term above.
    """
    assert moments.given is not None
    count, later = len(moments.events), moments.pairs[:, 1]
    with np.errstate(divide="ignore"):
        hazards = arrays.totals(later, -np.log1p(-moments.given), count)
    alone = arrays.below(np.exp(-arrays.above(hazards, count + arrays.LIBM)), arrays.LIBM)
    terms = arrays.table_of(q_lo=arrays.below(moments.single * alone, 1))
    return Bounds(*arrays.any_of(terms, arrays.ONE_RUN)[0].tolist()).lower_only()


class SecondOrder(UnionMethod[Likeliest]):
    """The best of the lower bounds of Dawson and Sankoff, de Caen, and Kounias on the union of the cuts.

    They hold under any dependence and for any part of the list. Kounias's subset is a binary quadratic
    program. The cost is one joint probability for each dependent pair. Dawson and Sankoff, Proc. AMS 18
    (1967); de Caen, Discrete Mathematics 169 (1997); Kounias, Ann. Math. Statist. 39 (1968).

    A longer list of independent components also gets the `sequential` bound, which stays tight when failures
    are common. Its argument is Boppana and Spencer's, J. Combin. Theory A 50 (1989).
    """

    name, assumes = "second-order", "a coherent system; tight only when joint probabilities are known"
    choice_type, backends = Likeliest, ("search", *backends.BINARY)
    naive, upper = "the likeliest set alone", False
    passes, module_cost = 1.8, 10

    def bound_union(self, family: Family, choice: Likeliest) -> Bounds:
        if not 1 <= choice.count <= len(family):
            raise InfeasibleChoice(f"{choice.count!r} is not a usable number of events")
        made = choice.count == 1 or (Overlaps, choice.count) in family.shared
        if not made and choice.count > _affordable(family, _MOST_WORK):
            raise InfeasibleChoice(f"{choice.count} events have too many pairs")
        family.others(choice.subset)
        kept = family.ranks[choice.subset]
        if np.any(kept >= choice.count):
            raise InfeasibleChoice(f"the subset must lie among the {choice.count} likeliest events")
        moments = overlaps(family, choice.count, Budget())
        kounias = bonferroni(moments.within(kept)) if len(kept) else 0.0
        found = Bounds.of(q_lo=max(dawson_sankoff(moments), de_caen(moments), kounias))
        return (
            found if moments.given is None or choice.count <= _TEXTBOOK else found.meet(sequential(moments))
        )

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Likeliest] | None]:
        for work in _ROUNDS[: 1 if family.brief else None]:
            afford((work - _ROUNDS[0]) // family.width, budget)
            count = _affordable(family, work)
            moments = overlaps(family, count, budget)
            yield None
            afford(len(moments.pairs) - _ROUNDS[0], budget)  # sorting and summing them takes as long
            problem = subset.Subset(moments.single, moments.base, moments.pairs, moments.excess)
            kept, outcome = subset.solve(problem, solver_share(family, budget), backend)
            yield Selected(Likeliest(count, moments.events[kept]), outcome.stats, notes(count < len(family)))
            if outcome.late:
                raise OutOfTime
            if count == len(family) or outcome.warnings:
                return

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Likeliest]]:
        moments = overlaps(family, count := _affordable(family, _ROUNDS[0]), budget)
        problem = subset.Subset(moments.single, moments.base, moments.pairs, moments.excess)
        core = subset.Core.of(problem, subset.ENUMERATED, budget)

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
    buckets, ranks = family.by_rank(*family.buckets())
    sizes = np.bincount(buckets)
    earlier = np.arange(len(buckets)) - (np.cumsum(sizes) - sizes)[buckets]
    pairs = np.cumsum(np.bincount(ranks, earlier, len(family)))
    return max(dense, int(np.searchsorted(pairs, most, side="right")))
