"""Gaul's recursion on given proper systems, and their saved form."""

from dataclasses import dataclass
from typing import NamedTuple

from optbound.diagrams.frontier.members import Failure, Members, Shape, joined, through
from optbound.diagrams.frontier.probabilities import BETTER, DOWN, UP, WORSE, between
from optbound.errors import InfeasibleChoice
from optbound.model.systems import Link
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.network.acyclic import Dag, orientation, oriented, topological_order
from optbound.structure.network.members import Member, Systems, check_proper, needed
from optbound.structure.network.relevant import cut_off

# As in Gaul's paper, the saved keys name the ends of the reliability.
_KEYS = {WORSE: "lower", BETTER: "upper"}
_DIRECTIONS = ("forward", "backward")
_LISTED_IN_FULL = 1000  # Tuning: arcs; the choice for a larger network leaves out the members of one arc
_UNLIMITED = Budget()

Order = tuple[int, ...] | None  # of the nodes of a network with cycles


class Recursion(NamedTuple):
    """The proper systems for one end, on the network or on its reverse."""

    backward: bool
    systems: Systems


@dataclass(frozen=True)
class ProperSystems:
    """Gaul's choice: a recursion towards WORSE for the upper end, and one towards BETTER for the lower."""

    recursions: dict[int, Recursion]
    order: Order = None

    def bounds(self, question: NetworkQuestion, budget: Budget) -> Bounds:
        if cut_off(question.network):
            return ALWAYS
        if BETTER in self.recursions and (self.order or _dag(question, self.order).shares_components):
            raise InfeasibleChoice("the lower end needs no cycles and no shared components")
        bounds = UNKNOWN
        for outward, (backward, systems) in self.recursions.items():
            members = members_of(question, self.order, backward, budget)
            larger = {node: [m for m in systems[node] if len(m) > 1] for node in budget.checking(systems)}
            for node in budget.checking(filter(larger.get, larger)):
                check_proper(members.dag, node, larger[node])
            bounds = bounds.meet(bound(members.dag, larger, members, outward, budget))
        return bounds

    def to_json(self, question: NetworkQuestion) -> Choice:
        saved: Choice = {"order": [question.network.nodes[n] for n in self.order]} if self.order else {}
        for outward, (backward, systems) in self.recursions.items():
            members = write_systems(_dag(question, self.order, backward), systems)
            saved[_KEYS[outward]] = {"direction": _DIRECTIONS[backward], "members": members}
        return saved

    @staticmethod
    def from_json(question: NetworkQuestion, saved: Choice) -> "ProperSystems":
        index, recursions = {name: node for node, name in enumerate(question.network.nodes)}, {}
        try:
            order = tuple(index[name] for name in saved["order"]) if "order" in saved else None
            for outward, key in () if cut_off(question.network) else _KEYS.items():
                if key in saved:
                    backward = bool(_DIRECTIONS.index(saved[key]["direction"]))
                    systems = read_systems(_dag(question, order, backward), saved[key]["members"])
                    recursions[outward] = Recursion(backward, systems)
        except InfeasibleChoice:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None
        return ProperSystems(recursions, order)


def bound(dag: Dag, systems: Systems, failure: Failure, outward: int, budget: Budget) -> Bounds:
    """The upper end of the unreliability for WORSE, and the lower for BETTER. The systems must be proper.

    The first needs associated arcs. The second needs independent ones that, over a period, are not repaired.
    """
    values = [UP] * len(dag.names)
    for node, members in budget.checking(
        reversed(needed(dag, lambda node: systems.get(node, ()), budget).items())
    ):
        values[node] = joined([through(dag, values, member, failure, outward) for member in members], outward)
    return between(*values[-1], *UP) if outward == WORSE else between(*DOWN, *values[-1])


@cached("structure")
def dag_of(question: NetworkQuestion, budget: Budget = _UNLIMITED) -> tuple[Dag, Order]:
    """For two terminals that are not cut off: the network, or an acyclic part with the order that gave it."""
    order = None if _natural_order(question) else tuple(orientation(question.arcs))
    budget.check()
    return _dag(question, order), order


def members_of(question: NetworkQuestion, order: Order, backward: bool, budget: Budget) -> Members:
    dag = _dag(question, order, backward)
    return Members(dag, question.marginals, _shapes(question), budget, _known(question, dag))


def _dag(question: NetworkQuestion, order: Order, backward: bool = False) -> Dag:
    return _forward(question, order).reversed if backward else _forward(question, order)


@cached("structure")
def _forward(question: NetworkQuestion, order: Order) -> Dag:
    if (followed := _natural_order(question) if order is None else order) is None:
        raise InfeasibleChoice("a network with cycles needs an order of its nodes")
    if (dag := oriented(question.arcs, followed, question.network.nodes, question.names)) is None:
        raise InfeasibleChoice("no path from the source to the sink follows the order")
    return dag


@cached("structure")
def _natural_order(question: NetworkQuestion) -> list[int] | None:
    return topological_order(question.arcs)


@cached("structure")
def _shapes(_: NetworkQuestion) -> dict[tuple[Link, ...], Shape]:
    return {}


@cached("time")
def _known(_: NetworkQuestion, dag: Dag) -> dict[Member, tuple[Bounds, bool]]:
    return {}


def write_systems(dag: Dag, systems: Systems) -> dict[str, list[list[str]]]:
    """The members by the names of their nodes and arcs."""
    if len(dag.tail) <= _LISTED_IN_FULL:
        listed = needed(dag, lambda node: systems.get(node, ()), Budget())
    else:
        listed = {node: [member for member in systems[node] if len(member) > 1] for node in systems}
    return {
        dag.names[node]: [[dag.labels[arc] for arc in member] for member in listed[node]]
        for node in sorted(listed)
        if listed[node]
    }


def read_systems(dag: Dag, written: dict[str, list[list[str]]]) -> Systems:
    nodes = {name: node for node, name in enumerate(dag.names)}
    arcs = {label: arc for arc, label in enumerate(dag.labels)}
    systems = {
        nodes[name]: [tuple(sorted(arcs[label] for label in member)) for member in members]
        for name, members in written.items()
    }
    for node, members in systems.items():
        check_proper(dag, node, members)
    return systems
