"""Hunter's bound, on the heaviest spanning tree."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optbound.bounds.unions.method import Pairs, UnionMethod
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import Q_HI, sum_up
from optbound.questions.unions.family import Family
from optbound.runtime import clock
from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget
from optbound.selection.selected import Selected, notes
from optbound.selection.unions.candidates import rounds
from optbound.solvers.problems import ChoiceProblem, Outcome, OwnProblem, SolverStats
from optbound.solvers.spanning_tree import forest_program, heaviest_forest
from optbound.structure.connected import piece_of


class Tree(Pairs):
    """The edges of a tree, or of a forest, on the events."""

    key = "tree"


class Hunter(UnionMethod[Tree]):
    """Pr(∪ A_j) ≤ Σ P_j − Σ_{ij ∈ T} P_ij for any tree or forest T on the events, under any dependence.

    The best T is a maximum spanning tree. Where only marginals are known, upper bounds stand in for P_j and
    lower ones for P_ij. Hunter, An upper bound for the probability of a union, J. Appl. Prob. 13 (1976).
    """

    name, assumes = "hunter", "a coherent system; tight only when joint probabilities are known"
    choice_type, backends = Tree, ("search",)
    naive = "Boole's sum"
    passes, module_cost = 2, 6

    def bound_union(self, family: Family, choice: Tree) -> Bounds:
        check_forest(family, choice.pairs)
        saved = family.scan(family.joint, choice.pairs, Budget())[:, 0]
        terms = family.table[:, Q_HI].tolist() + (-saved).tolist()
        return Bounds.of(q_hi=sum_up(terms), p_lo=-sum_up([-1.0, *terms]))

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Tree] | None]:
        for candidates in rounds(family, budget):
            yield None
            edges, weights, thinned = candidates.overlaps(budget)
            yield None
            started = clock.now()
            tree = edges[heaviest_forest(edges, weights, len(family), budget)]
            stats = SolverStats("search", True, len(edges), len(family), clock.now() - started)
            yield Selected(Tree(tree), stats, notes(thinned))

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Tree]]:
        edges, weights, thinned = next(rounds(family, budget)).overlaps(budget)

        def search(budget: Budget) -> Outcome:
            taken = heaviest_forest(edges, weights, len(family), budget)
            return Outcome(optimal=True, answer=Tree(edges[taken]), objective=weights[taken].sum().item())

        program = partial(forest_program, edges, weights, len(family))
        problem = OwnProblem((edges, weights), len(edges), program, weights.max(initial=0.0))
        return ChoiceProblem(
            problem, lambda found: Selected(found.answer, notes=notes(thinned)), {"search": search}
        )


def check_forest(family: Family, edges: Ints) -> None:
    """A graph has no cycle if and only if each edge takes one from the number of its connected pieces."""
    nodes = len(family)
    if edges.min(initial=0) < 0 or edges.max(initial=0) >= nodes:
        raise InfeasibleChoice("an event is not among those listed")
    if len(edges) != nodes - np.count_nonzero(piece_of(edges, nodes) == np.arange(nodes)):
        raise InfeasibleChoice("the tree has a cycle")
