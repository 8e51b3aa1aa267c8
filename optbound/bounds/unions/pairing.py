"""Kopociński's bound, on the best pairing of the cuts or paths."""

from collections.abc import Iterator

import numpy as np

from optbound.bounds.unions.method import Pairs, UnionMethod
from optbound.numerics.index_arrays import no_pairs
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import product_bound
from optbound.questions.unions.family import Family
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Selected, notes
from optbound.selection.unions.candidates import core, rounds, solver_share
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem

_QUICK = 5000  # Tuning: with more edges than this, a greedy answer comes first


class Pairing(UnionMethod[Pairs]):
    """R ≥ ∏_pairs Q_ij · ∏_singles Q_j, where Q is the probability that none of these cuts is down.

    True for any pairing of the cuts of associated components, and dually of the paths. The best one is a
    minimum-weight edge cover, that is, a maximum-weight matching for the gains log(Q_ij / (Q_i Q_j)); only
    sets that share a component gain. Kopociński, Some estimations of system reliability with positively
    dependent survival times of critical paths.
    """

    name, assumes = "pairing", "a coherent system of associated components"
    choice_type, backends = Pairs, backends.MATCHING
    naive, needs_association = "no pairs", True
    passes, module_cost = 3, 20

    def bound_union(self, family: Family, choice: Pairs) -> Bounds:
        singles = family.table[family.others(choice.pairs.ravel())]
        return product_bound(np.concatenate([family.scan(family.either, choice.pairs, Budget()), singles]))

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Pairs] | None]:
        for candidates in rounds(family, budget):
            yield None
            problem, thinned, fixed = candidates.matching(budget), candidates.thinned, no_pairs()
            yield None
            if len(problem.weights) > _QUICK and backend != "greedy":
                outcome = backends.solve(problem, solver_share(family, budget), "greedy")
                yield Selected(Pairs(problem.edges[outcome.chosen]), outcome.stats, notes(thinned))
                problem, fixed = core(problem, outcome.chosen)
                thinned |= len(problem.weights) < outcome.variables
            outcome = backends.solve(problem, solver_share(family, budget), backend)
            pairs = np.concatenate([problem.edges[outcome.chosen], fixed])
            yield Selected(Pairs(pairs), outcome.stats, notes(thinned))
            if outcome.late:
                raise OutOfTime
            if outcome.warnings:
                return

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Pairs]]:
        candidates = next(rounds(family, budget))
        problem, noted = candidates.matching(budget), notes(candidates.thinned)
        return ChoiceProblem(problem, lambda found: Selected(Pairs(problem.edges[found.chosen]), notes=noted))
