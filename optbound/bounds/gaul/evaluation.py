"""Gaul's recursion on given proper systems, and their saved form."""

from typing import NamedTuple

from optbound.bounds.method import ChoiceMethod
from optbound.diagrams.frontier.members import Failure, Shape, joined, subnetwork, through
from optbound.diagrams.frontier.probabilities import BETTER, DOWN, UP, WORSE, between
from optbound.errors import InfeasibleChoice
from optbound.model.systems import Link
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import BinaryQuestion, Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.network.acyclic import Dag, orientation, oriented, topological_order
from optbound.structure.network.members import Member, Systems, check_proper, needed
from optbound.structure.network.relevant import PERFECT, cut_off

# As in Gaul's paper, the saved keys name the ends of the reliability.
_KEYS = {WORSE: "lower", BETTER: "upper"}
_DIRECTIONS = ("forward", "backward")
_LISTED_IN_FULL = 1000  # Tuning: arcs; the choice for a larger network leaves out the members of one arc

Order = tuple[int, ...] | None  # of the nodes of a network with cycles


class Recursion(NamedTuple):
    """The proper systems for one end, on a network or on its reverse. The methods take the `forward` one."""

    backward: bool
    systems: Systems

    def dag(self, forward: Dag) -> Dag:
        return forward.reversed if self.backward else forward

    def larger(self) -> Systems:
        """The members of several arcs, which imply the others."""
        nodes = ((node, [m for m in members if len(m) > 1]) for node, members in self.systems.items())
        return {node: members for node, members in nodes if members}

    def bound(self, forward: Dag, failure: Failure, outward: int, budget: Budget) -> Bounds:
        """The upper end of the unreliability for WORSE, and the lower for BETTER.

        The first needs associated arcs, and the second independent ones that are not repaired over a period.
        """
        dag, larger = self.dag(forward), self.larger()
        for node in budget.checking(larger):
            check_proper(dag, node, larger[node])
        values, systems = [UP] * len(dag.names), needed(dag, lambda node: larger.get(node, ()), budget)
        for node in budget.checking(reversed(systems)):
            values[node] = joined([through(dag, values, m, failure, outward) for m in systems[node]], outward)
        return between(*values[-1], *UP) if outward == WORSE else between(*DOWN, *values[-1])

    def to_json(self, forward: Dag) -> Choice:
        """With the names of the nodes and arcs."""
        dag, listed = self.dag(forward), self.larger()
        if len(dag.tail) <= _LISTED_IN_FULL:
            listed = needed(dag, lambda node: self.systems.get(node, ()), Budget())
        members = {dag.names[n]: [[dag.labels[arc] for arc in m] for m in listed[n]] for n in sorted(listed)}
        return {"direction": _DIRECTIONS[self.backward], "members": members}

    @staticmethod
    def from_json(forward: Dag, saved: Choice) -> "Recursion":
        try:
            backward = bool(_DIRECTIONS.index(saved["direction"]))
            dag = forward.reversed if backward else forward
            nodes = {name: node for node, name in enumerate(dag.names)}
            arcs = {label: arc for arc, label in enumerate(dag.labels)}
            systems = {
                nodes[name]: [tuple(sorted(arcs[label] for label in member)) for member in members]
                for name, members in saved["members"].items()
            }
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None
        for node, members in systems.items():
            check_proper(dag, node, members)
        return Recursion(backward, systems)


class ProperSystems(NamedTuple):
    """Gaul's choice: a recursion towards WORSE for the upper end, and one towards BETTER for the lower."""

    recursions: dict[int, Recursion]
    order: Order = None


class GaulBound(ChoiceMethod[NetworkQuestion, ProperSystems]):
    """L_n = max L_b R_D ≤ R_n ≤ U_n = 1 − ∏ (1 − U_b R_D), over the members D, with bases b, at node n.

    For two terminals and independent components. With cycles, or components that arcs share, only L holds.
    W. Gaul, Reliability-estimation in stochastic graphs with time-associated arc-set reliability performance
    processes.
    """

    accepts = ("network",)
    assumes = "two terminals and independent links; the lower end also needs an acyclic directed network"

    def objection(self, question: NetworkQuestion) -> str | None:
        if len(question.network.terminals) != 2:
            return "needs a network with two terminals"
        return None if question.assumption == "independent" else "needs independent components"

    def bound(self, question: NetworkQuestion, choice: ProperSystems, budget: Budget) -> Bounds:
        if cut_off(question.network):
            return ALWAYS
        bounds = UNKNOWN
        for outward, recursion in choice.recursions.items():
            dag = dag_of(question, choice.order)
            if outward == BETTER and (choice.order or dag.shares_components):
                raise InfeasibleChoice("the lower end needs no cycles and no shared components")
            members = Members(question, recursion.dag(dag), budget)
            bounds = bounds.meet(recursion.bound(dag, members, outward, budget))
        return bounds

    def to_json(self, question: NetworkQuestion, choice: ProperSystems) -> Choice:
        saved: Choice = {"order": [question.network.nodes[n] for n in choice.order]} if choice.order else {}
        for outward, recursion in choice.recursions.items():
            saved[_KEYS[outward]] = recursion.to_json(dag_of(question, choice.order))
        return saved

    def from_json(self, question: NetworkQuestion, saved: Choice) -> ProperSystems:
        index = {name: node for node, name in enumerate(question.network.nodes)}
        try:
            order = tuple(index[name] for name in saved["order"]) if "order" in saved else None
            ends = {outward: saved[key] for outward, key in _KEYS.items() if key in saved}
        except (KeyError, TypeError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None
        if cut_off(question.network):
            return ProperSystems({}, order)
        dag = dag_of(question, order)
        return ProperSystems({outward: Recursion.from_json(dag, ends[outward]) for outward in ends}, order)

    def replays(self, question: NetworkQuestion, choice: Choice) -> bool:
        """A member of several arcs is solved by a sweep."""
        return any(each.larger() for each in self.from_json(question, choice).recursions.values())


class Members:
    """The `Failure` for independent components. `exact` says that no member's sweep was pruned so far."""

    def __init__(self, question: BinaryQuestion, dag: Dag, budget: Budget) -> None:
        self._question, self.dag, self._budget, self.exact = question, dag, budget, True

    def __call__(self, member: Member) -> Bounds:
        if len(member) == 1:
            component = self.dag.component[member[0]]
            return NEVER if component == PERFECT else self._question.marginals[component]
        bounds, exact = _solved(self._question, self.dag, member, self._budget)
        self.exact &= exact
        return bounds


@cached("time")
def _solved(question: BinaryQuestion, dag: Dag, member: Member, budget: Budget) -> tuple[Bounds, bool]:
    budget.check()
    links, components = subnetwork(dag, member)
    return _shape(question, links, len(components), budget).failure(question.table[components], budget)


@cached("structure")
def _shape(_: BinaryQuestion, links: tuple[Link, ...], components: int, budget: Budget) -> Shape:
    return Shape(links, components, budget)


@cached("structure")
def order_of(question: NetworkQuestion) -> Order:
    """For two terminals that are not cut off: None if there is no cycle, and else an order to follow."""
    return None if _natural_order(question) else tuple(orientation(question.arcs))


@cached("structure")
def dag_of(question: NetworkQuestion, order: Order) -> Dag:
    """The network, or the acyclic part of it that follows the order."""
    if (followed := _natural_order(question) if order is None else order) is None:
        raise InfeasibleChoice("a network with cycles needs an order of its nodes")
    if (dag := oriented(question.arcs, followed, question.network.nodes, question.names)) is None:
        raise InfeasibleChoice("no path from the source to the sink follows the order")
    return dag


@cached("structure")
def _natural_order(question: NetworkQuestion) -> list[int] | None:
    return topological_order(question.arcs)
