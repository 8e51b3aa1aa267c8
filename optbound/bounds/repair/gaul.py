"""Gaul's lower bound on the chance that a network stays connected throughout a period."""

from collections.abc import Iterator
from functools import cache, partial

from optbound.bounds.gaul.evaluation import Failure, Members, bound, subnetwork
from optbound.bounds.gaul.methods import coarsest_systems, dag_of, read_systems, write_systems
from optbound.bounds.method import Finding, Method
from optbound.bounds.repair.association import unless_time_associated
from optbound.bounds.repair.markov import small_chain
from optbound.diagrams.frontier.probabilities import WORSE
from optbound.errors import InfeasibleChoice
from optbound.model.systems import Link, Network
from optbound.numerics.interval import ALWAYS, Bounds, any_of
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.atoms import Member
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.relevant import cut_off
from optbound.structure.series import StructureFunction

_CAPS = (1, 2, 4, 8)  # arcs in an atom; larger ones have no small Markov chain
_DIRECTIONS = ("forward", "backward")


class Gaul(Method[SurvivalQuestion]):
    """R_n ≥ L_n = max L_b R_D, where R_D is the chance that the member D joins its base b to n throughout.

    For two terminals and time-associated components. Gaul's upper bound is false under repair: two parallel
    arcs can keep the network up by turns although neither stays up.
    """

    name = "gaul"

    def objection(self, question: SurvivalQuestion) -> str | None:
        if not isinstance(question.instant, NetworkQuestion) or len(question.instant.network.terminals) != 2:
            return "needs a network with two terminals"
        return unless_time_associated(question)

    def cost(self, question: SurvivalQuestion) -> float:
        return 0.05 + 1e-3 * len(question.support)

    def search(self, question: SurvivalQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        dags = _dags(question)
        if not dags:
            yield Finding(ALWAYS)
        failures = [_failure(question, dag, budget) for dag in dags]
        for cap in _CAPS:
            for direction, dag, failure in zip(_DIRECTIONS, dags, failures, strict=False):
                systems, _ = question.kept((dag, cap), partial(coarsest_systems, dag, cap, budget))
                choice = {"direction": direction, "members": write_systems(dag, systems)}
                yield Finding(bound(dag, systems, failure, WORSE, budget), choice)

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        dags = _dags(question)
        if not dags:
            return ALWAYS
        try:
            dag = dags[_DIRECTIONS.index(choice["direction"])]
            systems = read_systems(dag, choice["members"])
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None
        return bound(dag, systems, _failure(question, dag, Budget()), WORSE, Budget())


def _dags(question: SurvivalQuestion) -> list[Dag]:
    """The network, or an acyclic part of it, in both directions. None if the terminals are cut off."""
    assert isinstance(question.instant, NetworkQuestion)
    if cut_off(question.instant.network):
        return []
    dag, _ = dag_of(question.instant)
    return [dag, dag.reversed]


def _failure(question: SurvivalQuestion, dag: Dag, budget: Budget) -> Failure:
    ever = question.unrepaired.marginals
    unrepaired = Members(dag, ever, question.kept("shapes", dict), budget)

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
    return StructureFunction(*gates)
