"""Hunter's bound, on the heaviest spanning tree."""

from collections.abc import Iterator

import numpy as np

from optbound.bounds.unions.family import Family, all_pairs, distinct_pairs
from optbound.bounds.unions.method import Selection, UnionMethod
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers.components import piece_of
from optbound.solvers.problems import Ints, Outcome
from optbound.solvers.spanning_tree import heaviest_forest

_FEW = 100  # up to this many events, every pair is a candidate


class Hunter(UnionMethod):
    """Pr(∪ A_j) ≤ Σ P_j − Σ_{ij ∈ T} P_ij for any tree or forest T on the events, under any dependence.

    The best T is a maximum spanning tree. Where only marginals are known, upper bounds stand in for P_j and
    lower ones for P_ij. Hunter, An upper bound for the probability of a union, J. Appl. Prob. 13 (1976).
    """

    name = "hunter"
    backends = ("search",)
    passes = 2

    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        for pairs, thinned in family.rounds(budget):
            # Inside an arbitrary group the likeliest event need not overlap most.
            thinned |= len(family) > _FEW and family.apart_independent and not family.associated
            tree, outcome = best_tree(family, pairs, budget)
            yield Selection({"tree": family.name(tree)}, outcome, thinned, _on_tree(family, tree))

    def bound(self, family: Family, choice: Choice) -> Bounds:
        return _on_tree(family, family.find_rows(choice.get("tree"), 2))


def _on_tree(family: Family, tree: Ints) -> Bounds:
    check_forest(tree, len(family))
    terms = family.table[:, interval_arrays.Q_HI].tolist() + (-family.joint(tree)[:, 0]).tolist()
    return Bounds.of(q_hi=interval_arrays.sum_up(terms), p_lo=-interval_arrays.sum_up([-1.0, *terms]))


def best_tree(family: Family, related: Ints, budget: Budget) -> tuple[Ints, Outcome]:
    """The edges of the tree, heaviest first. An unrelated event overlaps most with the likeliest of all."""
    events = np.arange(len(family))
    if len(family) <= _FEW:
        pairs = all_pairs(events)
    else:
        hub = np.full(len(family), family.ranking[0])
        pairs = distinct_pairs(np.append(related[:, 0], hub), np.append(related[:, 1], events), len(family))
    weights = family.scan(family.joint, pairs, budget)[:, 0]
    started = clock.now()
    tree = heaviest_forest(pairs[weights > 0], weights[weights > 0], len(family), budget)
    return tree, Outcome(
        optimal=True,
        backend="search",
        seconds=clock.now() - started,
        variables=len(pairs),
        constraints=len(family),
    )


def check_forest(edges: Ints, nodes: int) -> None:
    if len(edges) != nodes - np.count_nonzero(piece_of(edges, nodes) == np.arange(nodes)):
        raise InfeasibleChoice("the tree has a cycle")


METHODS = (Hunter(),)
