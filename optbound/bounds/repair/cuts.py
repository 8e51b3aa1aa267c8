"""Esary–Proschan and pairing over a period, on the cuts' own survival probabilities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optbound.bounds.method import ChoiceMethod
from optbound.bounds.reductions import integer_in
from optbound.bounds.repair.association import unless_time_associated
from optbound.bounds.repair.markov import small_union
from optbound.errors import Declined
from optbound.model.laws.processes import Repairable
from optbound.model.systems import Sets
from optbound.numerics.index_arrays import no_pairs
from optbound.numerics.interval import UNKNOWN, Bounds, add_up, any_of, mul_up
from optbound.numerics.interval_arrays import product_bound
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.questions.unions.family import Family
from optbound.questions.unions.labels import Labels
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.selected import Selected
from optbound.selection.unions.gains import gains_of
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem, Matching, Outcome
from optbound.structure.set_arrays import SetArray

_LISTED = (1000, 100_000)  # Tuning: limits on the number of cuts
_SOLVED = (16, 64, 512)  # Tuning: of the riskiest cuts, as Markov chains
_PAIRS_PER_CUT = 8  # Tuning: candidates, each of which costs a chain


class CutRisks(Family):
    """The events that a cut is all down at some instant of the period, riskiest first."""

    def __init__(self, question: SurvivalQuestion, solved: int, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.cuts, table = _risks(question, solved, budget)
        self.labels = Labels(len(table), self.cuts, question.model.names)
        super().__init__(table, associated=True)

    def buckets(self) -> tuple[Ints, Ints]:
        cuts = SetArray.of(self.cuts)
        return cuts.owners, cuts.members

    def either(self, pairs: Ints) -> Floats:
        rows = []
        for pair in pairs.tolist():
            together = small_union(self.question, [self.cuts[i] for i in pair], self.budget)
            apart = any_of(Bounds(*self.table[i].tolist()) for i in pair)
            rows.append(apart.meet(together).upper_only())
        return np.array(rows).reshape(-1, 4)


@dataclass(frozen=True)
class Factors:
    """How many of the riskiest cuts get a Markov chain, and which cuts, by rank, are taken in pairs."""

    solved: int
    pairs: Ints = field(default_factory=no_pairs)


class EsaryProschan(ChoiceMethod[SurvivalQuestion, Factors]):
    """The bound R(t) ≥ ∏_cuts Pr(the cut is never all down in [0, t]), for time-associated components.

    Costs one pass over the cuts, and a small Markov chain for each of the riskiest.
    """

    name, assumes, accepts = "esary-proschan", "a coherent system of associated components", ("survival",)

    def objection(self, question: SurvivalQuestion) -> str | None:
        return unless_time_associated(question)

    def cost(self, question: SurvivalQuestion) -> float:
        return 0.02 + 10 * question.instant.listing_cost

    def select(
        self, question: SurvivalQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Factors]]:
        for solved in _SOLVED:
            family = CutRisks(question, solved, budget)
            yield self.choose(family, solved, backend)
            if len(family) <= solved:
                return

    def choose(self, family: CutRisks, solved: int, backend: str | None) -> Selected[Factors]:
        return Selected(Factors(solved))

    def bound(self, question: SurvivalQuestion, choice: Factors, budget: Budget) -> Bounds:
        family = CutRisks(question, choice.solved, budget)
        singles = family.table[family.others(choice.pairs.ravel())]
        return product_bound(np.concatenate([family.either(choice.pairs), singles]))

    def to_json(self, question: SurvivalQuestion, choice: Factors) -> Choice:
        return {"solved": choice.solved}

    def from_json(self, question: SurvivalQuestion, saved: Choice) -> Factors:
        solved = integer_in(saved, "solved", 0, _SOLVED[-1])
        labels = CutRisks(question, solved, Budget()).labels
        return Factors(solved, labels.find_rows(saved.get("pairs", []), 2))

    def replays(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return True  # the chains are solved again by the same code


class Pairing(EsaryProschan):
    """The same with pairs of cuts as factors, chosen by a maximum-weight matching (Kopociński)."""

    name = "pairing"
    backends = backends.MATCHING

    def cost(self, question: SurvivalQuestion) -> float:
        return 4 * super().cost(question)

    def choose(self, family: CutRisks, solved: int, backend: str | None) -> Selected[Factors]:
        problem, thinned = _matching(family, solved)
        outcome = backends.solve(problem, family.budget.share(0.8), backend)
        return Selected(Factors(solved, problem.edges[outcome.chosen]), outcome.stats, {"thinned": thinned})

    def to_json(self, question: SurvivalQuestion, choice: Factors) -> Choice:
        labels = CutRisks(question, choice.solved, Budget()).labels
        return {"solved": choice.solved, "pairs": labels.of(choice.pairs)}

    def choice_problems(self, question: SurvivalQuestion, budget: Budget) -> list[ChoiceProblem[Any]]:
        problem, thinned = _matching(CutRisks(question, solved := _SOLVED[1], budget), solved)

        def choice(outcome: Outcome) -> Choice:
            factors = Factors(solved, problem.edges[outcome.chosen])
            return self.to_json(question, factors) | {"thinned": thinned}

        return [ChoiceProblem(problem, choice)]


def _matching(family: CutRisks, solved: int) -> tuple[Matching, bool]:
    """The gains of pairs among the riskiest cuts, and whether some pairs that could gain were left out."""
    if family.question.dependence.assumption != "independent":
        raise Declined("the joint survival of two cuts is known only for independent components")
    related = family.related(np.arange(min(solved, len(family))))
    pairs = related[np.argsort(related.sum(axis=1), kind="stable")[: _PAIRS_PER_CUT * solved]]
    gains = gains_of(family, pairs, family.budget)
    useful = (gains > 0) & np.isfinite(gains)
    return Matching(pairs[useful], gains[useful]), solved < len(family) or len(pairs) < len(related)


@cached("question")
def _risks(question: SurvivalQuestion, solved: int, budget: Budget) -> tuple[Sets, Floats]:
    """The cuts, riskiest first, and for each an upper bound on the probability that it is ever all down."""
    lists = (question.all_cuts(limit, budget) for limit in _LISTED)
    cuts = next((found for found in lists if found is not None), None)
    if cuts is None:
        raise Declined("there are too many minimal cuts, and over a period all are needed")
    rough = {cut: _at_most(question, cut) for cut in budget.checking(cuts)}
    ranked = tuple(sorted(cuts, key=lambda cut: -rough[cut]))
    bounds = [Bounds.from_q(0, rough[cut]) for cut in ranked]
    for i, cut in enumerate(ranked[:solved]):
        closer = question.unrepaired.marginals[cut[0]] if len(cut) == 1 else UNKNOWN
        bounds[i] = bounds[i].meet(closer.meet(small_union(question, [cut], budget)).upper_only())
    return ranked, np.array(bounds).reshape(-1, 4)


def _at_most(question: SurvivalQuestion, cut: Sequence[int]) -> float:
    """A closed-form bound on the probability that a cut is ever all down.

    Its exponential members are all down at the start, or enter that state at a rate of at most
    Σ λ_i ∏_(j ≠ i) q_j, with each q_j at its greatest. Each of the others must have been down.
    """
    ever = question.unrepaired.marginals
    if question.dependence.among(cut) != "independent":
        return min(ever[c].q_hi for c in cut)
    others = unrepaired = down = at_start = 1.0
    entries = 0.0
    for c in cut:
        part = question.parts[c]
        if isinstance(part, Repairable) and part.rates and not part.spare:
            most = 1.0 if part.starts_down else part.down(question.time).q_hi
            failures = mul_up(part.rates[0].upper, question.period)
            entries, down = add_up(mul_up(entries, most), mul_up(down, failures)), mul_up(down, most)
            unrepaired, at_start = mul_up(unrepaired, ever[c].q_hi), at_start * part.starts_down
        else:
            others = mul_up(others, ever[c].q_hi)
    return mul_up(others, min(unrepaired, add_up(at_start, entries)))
