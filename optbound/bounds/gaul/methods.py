"""`gaul`, and its two variants with stricter limits on the members."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from optbound.bounds.gaul.evaluation import GaulBound, Members, ProperSystems, Recursion, dag_of, order_of
from optbound.diagrams.frontier.probabilities import BETTER, WORSE
from optbound.errors import Declined
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.selection.frontier.effort import log_gap
from optbound.selection.gaul import Limit, Selector
from optbound.selection.selected import Selected
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem, SolverStats
from optbound.structure.network.members import Systems
from optbound.structure.network.relevant import cut_off

_PATIENCE = 2  # Tuning: rounds that gain nothing end the search,
_LONG_ROUND = 300_000  # Tuning: once arcs × cap is this large
_MOST_ORIENTED = 200_000  # Tuning: links; orienting more takes many seconds, for a very weak bound
_COMPARED_CAP = 32  # Tuning: the most for which `compare` builds a problem


class Gaul(GaulBound):
    """Gaul's bounds on atoms of at most 1, 2, 4, … arcs. The largest, merged by base, are the best choice.

    Each round is near-linear in the arcs.
    """

    name = "gaul"
    backends = ("search", *backends.BINARY)
    anytime = True
    limit: ClassVar[Limit] = "atom"

    def cost(self, question: NetworkQuestion) -> float:
        return 0.015 + 2e-5 * question.size

    def is_sharp(self, question: NetworkQuestion, selected: Selected[ProperSystems]) -> bool:
        return cut_off(question.network)

    def select(
        self, question: NetworkQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Selected[ProperSystems]]:
        if cut_off(question.network):
            yield Selected(ProperSystems({}))
            return
        if question.size > _MOST_ORIENTED and not question.network.columns[3].all():
            raise Declined("too many two-way links to orient")
        gaps: list[float] = []
        for cap in self._caps(question, budget):
            selected, bounds = self.under(question, cap, budget, backend or "search")
            yield selected
            gaps.append(log_gap(bounds))
            stalled = len(gaps) > _PATIENCE and gaps[-1] > 0.99 * gaps[-1 - _PATIENCE]
            if stalled and len(dag_of(question, order_of(question)).tail) * cap >= _LONG_ROUND:
                return

    def under(
        self, question: NetworkQuestion, cap: int, budget: Budget, backend: str = "search"
    ) -> tuple[Selected[ProperSystems], Bounds]:
        """The best choice under one cap, with the score by which it was the best."""
        dag = dag_of(question, order := order_of(question))
        members = [Members(question, each, budget) for each in (dag, dag.reversed)]
        selectors = [Selector(question, each.dag, each, budget, backend) for each in members]
        recursions, score = {}, UNKNOWN
        for outward in (WORSE,) if order or dag.shares_components else (WORSE, BETTER):
            for backward, selector in enumerate(selectors):
                recursion = Recursion(bool(backward), selector.systems(self.limit, cap, outward))
                better = score.meet(recursion.bound(dag, selector.failure, outward, budget))
                if not backward or better != score:
                    recursions[outward], score = recursion, better
        stats = sum((each.stats for each in selectors), SolverStats(backend, all(m.exact for m in members)))
        stats = replace(stats, warnings=tuple(dict.fromkeys(stats.warnings)))
        notes = {"cap": {self.limit: cap}} | ({"thinned": True} if any(s.thinned for s in selectors) else {})
        return Selected(ProperSystems(recursions, order), stats, notes), score

    def choice_problems(self, question: NetworkQuestion, budget: Budget) -> list[ChoiceProblem[Any]]:
        """The problem of one end, under one cap. The other end and the directions are chosen beforehand."""
        if cut_off(question.network):
            return []
        caps = self._caps(question, budget)
        cap = min(_COMPARED_CAP, caps[max(0, len(caps) - 1 - (self.limit == "atom"))])
        selected, outward = self.under(question, cap, budget)[0], WORSE if self.limit == "network" else BETTER
        if (recursion := (choice := selected.choice).recursions.get(outward)) is None:
            return []
        dag = recursion.dag(dag_of(question, choice.order))
        selector = Selector(question, dag, Members(question, dag, budget), budget, "search")
        candidates = selector.candidates(self.limit, cap)
        if not any(candidates.values()):
            return []
        problem = selector.flow(candidates, cap) if outward == WORSE else selector.packing(candidates)

        def saved(systems: Systems) -> Choice:
            recursions = choice.recursions | {outward: recursion._replace(systems=systems)}
            return self.to_json(question, ProperSystems(recursions, choice.order)) | selected.notes

        return [problem.then(saved)] if problem else []

    def _caps(self, question: NetworkQuestion, budget: Budget) -> list[int]:
        """Only `gaul` goes on to the whole network as one member, where there is nothing left to choose."""
        order = order_of(question)
        budget.check()
        rounds = (len(dag_of(question, order).tail) - 1).bit_length() + (self.limit == "atom")
        return [2**power for power in range(max(1, rounds))]


class GaulMember(Gaul):
    """Gaul's bounds with the cap on each merged member. U is then a set partitioning at each node."""

    name, limit, automatic = "gaul-member", "member", False


class GaulBudget(Gaul):
    """Gaul's bounds with one cap, for each end, on the arcs of all members that are more than one arc.

    L is then a resource-constrained shortest path. U takes a branch and bound, or on the other backends a
    knapsack of estimated gains, which is never called optimal.
    """

    name, limit, automatic = "gaul-budget", "network", False
