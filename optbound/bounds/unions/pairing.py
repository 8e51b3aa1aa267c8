"""Kopociński's bound, on the best pairing of the cuts or paths."""

from collections.abc import Iterator

import numpy as np

from optbound.bounds.unions.family import Family
from optbound.bounds.unions.method import Selection, UnionMethod, solver_share
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import product_bound
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends
from optbound.solvers.problems import Ints, Matching

_QUICK = 5000  # with more edges than this, a greedy answer comes first


class Pairing(UnionMethod):
    """R ≥ ∏_pairs Q_ij · ∏_singles Q_j, where Q is the probability that none of these cuts is down.

    True for any pairing of the cuts of associated components, and dually of the paths. The best one is a
    minimum-weight edge cover, that is, a maximum-weight matching for the gains log(Q_ij / (Q_i Q_j)); only
    sets that share a component gain. Kopociński, Some estimations of system reliability with positively
    dependent survival times of critical paths.
    """

    name = "pairing"
    backends = backends.MATCHING
    needs_association = True
    passes = 3

    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        for later, (pairs, thinned) in enumerate(family.rounds(budget)):
            problem = matching_problem(family, pairs, budget)
            slow = len(problem.weights) > _QUICK and not later and backend != "greedy"
            for name in ("greedy", backend) if slow else (backend,):
                outcome = backends.solve(problem, solver_share(family, budget), name)
                chosen = problem.edges[outcome.chosen]
                yield Selection({"pairs": family.name(chosen)}, outcome, thinned, _paired(family, chosen))
            if outcome.late:
                raise OutOfTime
            if outcome.warnings:
                return

    def bound(self, family: Family, choice: Choice) -> Bounds:
        return _paired(family, family.find_rows(choice.get("pairs"), 2))


def _paired(family: Family, pairs: Ints) -> Bounds:
    singles = family.table[family.others(pairs.ravel())]
    return product_bound(np.concatenate([family.scan(family.either, pairs, Budget()), singles]))


def matching_problem(family: Family, pairs: Ints, budget: Budget) -> Matching:
    gains = family.scan(family.gains, pairs, budget)
    return Matching(pairs[gains > 0], gains[gains > 0])


METHODS = (Pairing(),)
