"""Gaul's lower bound on the chance that a network stays connected throughout a period."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from optbound.bounds.gaul.evaluation import bound, dag_of, read_systems, write_systems
from optbound.bounds.method import ChoiceMethod
from optbound.bounds.repair.association import unless_time_associated
from optbound.bounds.repair.markov import small_chain
from optbound.diagrams.frontier.members import Failure, Members, subnetwork
from optbound.diagrams.frontier.probabilities import WORSE
from optbound.errors import InfeasibleChoice
from optbound.model.gates import StructureFunction
from optbound.model.systems import Link, Network
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds, any_of
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.atoms import coarsest_systems
from optbound.selection.selected import Selected
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.members import Member, Systems
from optbound.structure.network.relevant import cut_off

_CAPS = (1, 2, 4, 8)  # Tuning: arcs in an atom; larger ones have no small Markov chain
_DIRECTIONS = ("forward", "backward")


@dataclass(frozen=True)
class Recursion:
    """The direction in which the network is swept, as an index, and the members that lead to each node."""

    direction: int
    systems: Systems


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
        if not _dags(question):
            yield Selected(None)
        for cap in _CAPS:
            for direction, dag in enumerate(_dags(question)):
                yield Selected(Recursion(direction, _coarsest(question, dag, cap, budget)))

    def bound(self, question: SurvivalQuestion, choice: Recursion | None, budget: Budget) -> Bounds:
        if choice is None:
            return UNKNOWN if _dags(question) else ALWAYS
        dag = _dags(question)[choice.direction]
        return bound(dag, choice.systems, _failure(question, dag, budget), WORSE, budget)

    def to_json(self, question: SurvivalQuestion, choice: Recursion | None) -> Choice:
        if choice is None:
            return {}
        members = write_systems(_dags(question)[choice.direction], choice.systems)
        return {"direction": _DIRECTIONS[choice.direction], "members": members}

    def from_json(self, question: SurvivalQuestion, saved: Choice) -> Recursion | None:
        if not _dags(question):
            return None
        try:
            direction = _DIRECTIONS.index(saved["direction"])
            return Recursion(direction, read_systems(_dags(question)[direction], saved["members"]))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None

    def replays(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return True  # the members' chains are solved again by the same code


@cached("structure")
def _coarsest(_: SurvivalQuestion, dag: Dag, cap: int, budget: Budget) -> Systems:
    return coarsest_systems(dag, cap, budget)[0]


@cached("structure")
def _shapes(_: SurvivalQuestion) -> dict[Any, Any]:
    return {}


@cached("question")
def _dags(question: SurvivalQuestion) -> list[Dag]:
    """The network, or an acyclic part of it, in both directions. Empty if the terminals are cut off."""
    assert isinstance(question.instant, NetworkQuestion)
    if cut_off(question.instant.network):
        return []
    dag, _ = dag_of(question.instant)
    return [dag, dag.reversed]


def _failure(question: SurvivalQuestion, dag: Dag, budget: Budget) -> Failure:
    ever = question.unrepaired.marginals
    unrepaired = Members(dag, ever, _shapes(question), budget)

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
    sink = max(link.head for link in links)
    gates = failure_gates(Network(("",) * (sink + 1), links, (0, sink)), 1 << 62, Budget())
    assert gates is not None
    return gates
