"""`gaul`, and its two variants with stricter limits on the members."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from optbound.bounds.gaul.evaluation import ProperSystems, Recursion, bound, dag_of, members_of
from optbound.bounds.method import ChoiceMethod
from optbound.diagrams.frontier.probabilities import BETTER, WORSE
from optbound.errors import Declined
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.atoms import atoms, coarsest, coarsest_systems, mergers
from optbound.selection.frontier.effort import log_gap
from optbound.selection.gaul import Candidates, Selector
from optbound.selection.selected import Selected
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem, SolverStats
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.members import Systems
from optbound.structure.network.relevant import cut_off

_PATIENCE = 2  # Tuning: rounds that gain nothing end the search,
_LONG_ROUND = 300_000  # once arcs × cap is this large
_MOST_ORIENTED = 200_000  # Tuning: links; orienting more takes many seconds, for a very weak bound
_COMPARED_CAP = 32  # Tuning: the most for which `compare` builds a problem


class Gaul(ChoiceMethod[NetworkQuestion, ProperSystems]):
    """L_n = max L_b R_D ≤ R_n ≤ U_n = 1 − ∏ (1 − U_b R_D), over the members D, with bases b, at node n.

    For two terminals and independent components. With cycles, or components that arcs share, only L holds.
    Atoms may have 1, 2, 4, … arcs, and the largest, merged by base, are the best choice. Each round is
    near-linear in the arcs. W. Gaul, Reliability-estimation in stochastic graphs with time-associated
    arc-set reliability performance processes.
    """

    name, accepts = "gaul", ("network",)
    assumes = "two terminals and independent links; the lower end also needs an acyclic directed network"
    backends = ("search", *backends.BINARY)
    anytime = True
    limit: ClassVar[str] = "atom"  # what the cap is on

    def objection(self, question: NetworkQuestion) -> str | None:
        if len(question.network.terminals) != 2:
            return "needs a network with two terminals"
        return None if question.assumption == "independent" else "needs independent components"

    def bound(self, question: NetworkQuestion, choice: ProperSystems, budget: Budget) -> Bounds:
        return choice.bounds(question, budget)

    def to_json(self, question: NetworkQuestion, choice: ProperSystems) -> Choice:
        return choice.to_json(question)

    def from_json(self, question: NetworkQuestion, saved: Choice) -> ProperSystems:
        return ProperSystems.from_json(question, saved)

    def replays(self, question: NetworkQuestion, choice: Choice) -> bool:
        """A member of several arcs is solved by a sweep."""
        recursions = self.from_json(question, choice).recursions.values()
        return any(len(m) > 1 for each in recursions for members in each.systems.values() for m in members)

    # What follows only guides choices.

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
            if stalled and len(dag_of(question)[0].tail) * cap >= _LONG_ROUND:
                return

    def under(
        self, question: NetworkQuestion, cap: int, budget: Budget, backend: str = "search"
    ) -> tuple[Selected[ProperSystems], Bounds]:
        """The best choice under one cap, with the score by which it was the best."""
        dag, order = dag_of(question, budget)
        members = [members_of(question, order, backward, budget) for backward in (False, True)]
        selectors = [Selector(each.dag, each, budget, backend) for each in members]
        recursions, score, complete = {}, UNKNOWN, True
        for outward in (WORSE,) if order or dag.shares_components else (WORSE, BETTER):
            tried = []
            for selector in selectors:
                systems, all_offered = self._systems(question, selector, cap, outward)
                tried.append((bound(selector.dag, systems, selector.failure, outward, budget), systems))
                complete &= all_offered
            backward = tried[0][0].meet(tried[1][0]) != tried[0][0]
            recursions[outward], score = (
                Recursion(backward, tried[backward][1]),
                score.meet(tried[backward][0]),
            )
        stats = (
            SolverStats(backend, all(each.exact for each in members))
            + selectors[0].stats
            + selectors[1].stats
        )
        stats = replace(stats, warnings=tuple(dict.fromkeys(stats.warnings)))
        notes = {"cap": {self.limit: cap}} | ({} if complete else {"thinned": True})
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
        members = members_of(question, choice.order, recursion.backward, budget)
        selector, (candidates, _) = (
            Selector(members.dag, members, budget, "search"),
            _candidates(question, members.dag, cap, self.limit != "atom", budget),
        )
        if not any(candidates.values()):
            return []
        problem = selector.flow(candidates, cap) if outward == WORSE else selector.packing(candidates)

        def saved(systems: Systems) -> Choice:
            recursions = choice.recursions | {outward: recursion._replace(systems=systems)}
            return ProperSystems(recursions, choice.order).to_json(question) | selected.notes

        return [problem.then(saved)] if problem else []

    def _caps(self, question: NetworkQuestion, budget: Budget) -> list[int]:
        """Only `gaul` goes on to the whole network as one member, where there is nothing left to choose."""
        rounds = (len(dag_of(question, budget)[0].tail) - 1).bit_length() + (self.limit == "atom")
        return [2**power for power in range(max(1, rounds))]

    def _systems(
        self, question: NetworkQuestion, selector: Selector, cap: int, outward: int
    ) -> tuple[Systems, bool]:
        """The systems, and whether no candidate was left out."""
        if self.limit == "atom" and selector.backend in ("search", "greedy"):
            return _coarsest(question, selector.dag, cap, selector.budget)
        candidates, complete = _candidates(question, selector.dag, cap, self.limit != "atom", selector.budget)
        if self.limit == "network":
            return selector.within(candidates, cap, outward), complete
        return selector.by_node(candidates, outward)[0], complete


class GaulMember(Gaul):
    """Gaul's bounds with the cap on each merged member. U is then a set partitioning at each node."""

    name, limit, automatic = "gaul-member", "member", False


class GaulBudget(Gaul):
    """Gaul's bounds with one cap, for each end, on the arcs of all members that are more than one arc.

    L is then a resource-constrained shortest path. U takes a branch and bound, or on the other backends a
    knapsack of estimated gains, which is never called optimal.
    """

    name, limit, automatic = "gaul-budget", "network", False


@cached("structure")
def _coarsest(_: NetworkQuestion, dag: Dag, cap: int, budget: Budget) -> tuple[Systems, bool]:
    return coarsest_systems(dag, cap, budget)


@cached("structure")
def _candidates(
    _: NetworkQuestion, dag: Dag, cap: int, on_members: bool, budget: Budget
) -> tuple[Candidates, bool]:
    """The members of several arcs that the cap allows, on them or on their atoms, and whether that is all."""
    candidates, complete = {}, True
    for node in range(1, dag.sink + 1):
        found, all_atoms = atoms(dag, node, cap, budget.check)
        offered, all_merged = mergers(dag, found, cap) if on_members else (found + coarsest(dag, found), True)
        candidates[node] = [member for member in dict.fromkeys(offered) if len(member) > 1]
        complete &= all_atoms and all_merged
    return candidates, complete
