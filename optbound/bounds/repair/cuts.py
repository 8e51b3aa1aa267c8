"""Esary–Proschan and pairing over a period, on the cuts' own survival probabilities."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.reductions import integer_in
from optbound.bounds.repair.association import unless_time_associated
from optbound.bounds.repair.markov import small_union
from optbound.errors import InfeasibleChoice
from optbound.model.laws.processes import Repairable
from optbound.model.systems import Sets
from optbound.numerics.interval import UNKNOWN, Bounds, add_up, any_of, mul_up, widen_up
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import Matching

_LISTED = (1000, 100_000)  # limits on the number of cuts
_SOLVED = (16, 64, 512)  # of the riskiest cuts, as Markov chains


class Risks(NamedTuple):
    """Cuts, riskiest first, each with the probability that it is ever all down."""

    cuts: Sets
    bounds: list[Bounds]


class EsaryProschan(Method[SurvivalQuestion]):
    """R(t) ≥ ∏_cuts Pr(the cut is never all down in [0, t]), for time-associated components.

    Costs one pass over the cuts, and a small Markov chain for each of the riskiest.
    """

    name = "esary-proschan"

    def objection(self, question: SurvivalQuestion) -> str | None:
        return unless_time_associated(question)

    def cost(self, question: SurvivalQuestion) -> float:
        return 0.02 + 10 * question.instant.listing_cost

    def search(self, question: SurvivalQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        for solved in _SOLVED:
            risks = _risks(question, solved, budget)
            if risks is None:
                raise Declined("there are too many minimal cuts, and over a period all are needed")
            yield self.finding(question, risks, {"solved": solved}, budget, backend)
            if len(risks.cuts) <= solved:
                return

    def finding(
        self, question: SurvivalQuestion, risks: Risks, choice: Choice, budget: Budget, backend: str | None
    ) -> Finding:
        return Finding(_product(question, risks, [], budget), choice)

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        risks = _risks(question, integer_in(choice, "solved", 0, _SOLVED[-1]), Budget())
        if risks is None:
            raise InfeasibleChoice("the minimal cuts are too many to list")
        rank = {frozenset(question.model.names[c] for c in cut): i for i, cut in enumerate(risks.cuts)}
        try:
            pairs = [(rank[frozenset(a)], rank[frozenset(b)]) for a, b in choice.get("pairs", [])]
        except (KeyError, TypeError, ValueError):
            raise InfeasibleChoice("each pair must be two of the listed cuts") from None
        if len({i for pair in pairs for i in pair}) != 2 * len(pairs):
            raise InfeasibleChoice("a cut is used twice")
        return _product(question, risks, pairs, Budget())


class Pairing(EsaryProschan):
    """The same with pairs of cuts as factors, chosen by a maximum-weight matching (Kopociński)."""

    name = "pairing"
    backends = backends.MATCHING

    def cost(self, question: SurvivalQuestion) -> float:
        return 4 * super().cost(question)

    def finding(
        self, question: SurvivalQuestion, risks: Risks, choice: Choice, budget: Budget, backend: str | None
    ) -> Finding:
        if question.dependence.assumption != "independent":
            raise Declined("the joint survival of two cuts is known only for independent components")
        offered = risks.cuts[: choice["solved"]]
        overlapping = [
            (i, j) for i, j in combinations(range(len(offered)), 2) if {*offered[i]} & {*offered[j]}
        ]
        candidates = sorted(overlapping, key=sum)[: 8 * choice["solved"]]
        gains = {}
        for i, j in candidates:
            apart = [risks.bounds[i], risks.bounds[j]]
            gain = _log_survival(small_union(question, [offered[i], offered[j]], budget))
            if 0 < (gain := gain - sum(map(_log_survival, apart))) < math.inf:
                gains[i, j] = gain
        edges = np.array(list(gains), np.int64).reshape(-1, 2)
        problem = Matching(edges, np.array(list(gains.values()), np.float64))
        outcome = backends.solve(problem, budget.within(0.8 * budget.remaining()), backend)
        pairs = [(i, j) for i, j in edges[outcome.chosen].tolist()]
        named = [[[question.model.names[c] for c in offered[i]] for i in pair] for pair in pairs]
        thinned = len(offered) < len(risks.cuts) or len(candidates) < len(overlapping)
        return Finding(
            _product(question, risks, pairs, budget),
            {**choice, "pairs": named, "thinned": thinned},
            outcome.backend,
            outcome.optimal,
            variables=outcome.variables,
            constraints=outcome.constraints,
            solve_seconds=outcome.seconds,
            warnings=outcome.warnings,
        )


def _product(
    question: SurvivalQuestion, risks: Risks, pairs: Sequence[tuple[int, int]], budget: Budget
) -> Bounds:
    factors = dict(enumerate(risks.bounds))
    for i, j in pairs:
        together = small_union(question, [risks.cuts[i], risks.cuts[j]], budget)
        factors[i] = together.upper_only().meet(any_of([factors[i], factors.pop(j)]).upper_only())
    return any_of(factors.values()).upper_only()


def _risks(question: SurvivalQuestion, solved: int, budget: Budget) -> Risks | None:
    def assess() -> Risks | None:
        lists = (question.all_cuts(limit, budget) for limit in _LISTED)
        cuts = next((found for found in lists if found is not None), None)
        if cuts is None:
            return None
        rough = {}
        for cut in cuts:
            budget.check()
            rough[cut] = _at_most(question, cut)
        ranked = tuple(sorted(cuts, key=lambda cut: -rough[cut]))
        bounds = [Bounds.from_q(0, rough[cut]) for cut in ranked]
        for i, cut in enumerate(ranked[:solved]):
            closer = question.unrepaired.marginals[cut[0]] if len(cut) == 1 else UNKNOWN
            bounds[i] = bounds[i].meet(closer.meet(small_union(question, [cut], budget)).upper_only())
        return Risks(ranked, bounds)

    return question.kept(("risks", question.time, question.dependence, solved), assess)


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
            failures = mul_up(widen_up(part.rates[0], 6), question.period)
            entries, down = add_up(mul_up(entries, most), mul_up(down, failures)), mul_up(down, most)
            unrepaired, at_start = mul_up(unrepaired, ever[c].q_hi), at_start * part.starts_down
        else:
            others = mul_up(others, ever[c].q_hi)
    return mul_up(others, min(unrepaired, add_up(at_start, entries)))


def _log_survival(bounds: Bounds) -> float:
    if bounds.q_hi < 0.5:
        return math.log1p(-bounds.q_hi)
    return math.log(bounds.p_lo) if bounds.p_lo else -math.inf
