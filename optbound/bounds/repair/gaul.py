"""Gaul's lower bound on the chance that a network stays connected throughout a period."""

from collections.abc import Iterator
from functools import cache

from optbound.bounds.gaul.evaluation import Members, Recursion, dag_of, order_of
from optbound.bounds.method import ChoiceMethod
from optbound.bounds.repair.association import unless_time_associated
from optbound.bounds.repair.markov import small_chain
from optbound.diagrams.frontier.members import Failure, as_network, subnetwork
from optbound.diagrams.frontier.probabilities import WORSE
from optbound.model.gates import StructureFunction
from optbound.model.systems import Link
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds, any_of
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.selection.atoms import coarsest_systems
from optbound.selection.selected import Selected
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.members import Member
from optbound.structure.network.relevant import cut_off

_CAPS = (1, 2, 4, 8)  # Tuning: arcs in an atom; larger ones have no small Markov chain


class Gaul(ChoiceMethod[SurvivalQuestion, Recursion | None]):
    """R_n ≥ L_n = max L_b R_D, where R_D is the chance that the member D joins its base b to n throughout.

    For two terminals and time-associated components. Gaul's upper bound is false under repair: two parallel
    arcs can keep the network up by turns although neither stays up. The choice is None if no path joins them.
    """

    name, assumes, accepts = "gaul", "two terminals and time-associated links", ("survival",)

    def objection(self, question: SurvivalQuestion) -> str | None:
        if not isinstance(question.instant, NetworkQuestion) or len(question.instant.network.terminals) != 2:
            return "needs a network with two terminals"
        return unless_time_associated(question)

    def cost(self, question: SurvivalQuestion) -> float:
        return 0.05 + 1e-3 * len(question.support)

    def select(
        self, question: SurvivalQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Recursion | None]]:
        if (dag := _dag(question)) is None:
            yield Selected(None)
            return
        for cap in _CAPS:
            for backward, each in (False, dag), (True, dag.reversed):
                yield Selected(Recursion(backward, coarsest_systems(question, each, cap, budget)[0]))

    def bound(self, question: SurvivalQuestion, choice: Recursion | None, budget: Budget) -> Bounds:
        if (dag := _dag(question)) is None:
            return ALWAYS
        return (
            choice.bound(dag, _failure(question, choice.dag(dag), budget), WORSE, budget)
            if choice
            else UNKNOWN
        )

    def to_json(self, question: SurvivalQuestion, choice: Recursion | None) -> Choice:
        return choice.to_json(dag) if choice and (dag := _dag(question)) else {}

    def from_json(self, question: SurvivalQuestion, saved: Choice) -> Recursion | None:
        return Recursion.from_json(dag, saved) if (dag := _dag(question)) else None

    def replays(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return True  # the members' chains are solved again by the same code


def _dag(question: SurvivalQuestion) -> Dag | None:
    """The network, or an acyclic part of it. None if the terminals are cut off."""
    instant = question.instant
    assert isinstance(instant, NetworkQuestion)
    return None if cut_off(instant.network) else dag_of(instant, order_of(instant))


def _failure(question: SurvivalQuestion, dag: Dag, budget: Budget) -> Failure:
    ever = question.unrepaired.marginals
    unrepaired = Members(question.unrepaired, dag, budget)

    @cache
    def failure(member: Member) -> Bounds:
        links, components = subnetwork(dag, member)
        found = any_of(ever[c] for c in components).upper_only()
        if question.dependence.among(components) == "independent":
            found = found.meet(unrepaired(member).upper_only())
        if len(member) == len(components) == 1 and ever[components[0]].q_lo:
            return found
        return found.meet(small_chain(question, links, _structure, components, budget).upper_only())

    return failure


def _structure(links: tuple[Link, ...]) -> StructureFunction:
    gates = failure_gates(as_network(links), 1 << 62, Budget())
    assert gates is not None
    return gates
