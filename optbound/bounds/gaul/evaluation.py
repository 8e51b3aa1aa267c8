"""Gaul's recursion on given proper systems."""

from collections.abc import Callable, Mapping, Sequence

from optbound.diagrams.frontier.probabilities import BETTER, DOWN, UP, WORSE, Pair, between, combine, end_of
from optbound.diagrams.frontier.reduced import Reduced
from optbound.model.systems import Link, Network
from optbound.numerics.interval import NEVER, Bounds
from optbound.runtime.budget import Budget
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.arcs import PERFECT
from optbound.structure.network.atoms import Member, base, completed
from optbound.structure.network.reduce import Operation

Systems = Mapping[int, Sequence[Member]]  # by node; an arc that no member covers is a member of its own
Failure = Callable[[Member], Bounds]  # bounds on the chance that a member does not join its ends


def through(dag: Dag, values: Sequence[Pair], member: Member, failure: Failure, outward: int) -> Pair:
    """The base's value times the member's reliability."""
    return combine(Operation.SERIES, values[base(dag, member)], end_of(failure(member), outward), outward)


def joined(ways: Sequence[Pair], outward: int) -> Pair:
    """L = max L_b R_D when moving to WORSE, and U = 1 − ∏ (1 − U_b R_D) when moving to BETTER."""
    if outward == WORSE:
        return min(ways, key=unreliability)
    value = ways[0]
    for way in ways[1:]:
        value = combine(Operation.PARALLEL, value, way, BETTER)
    return value


def unreliability(pair: Pair) -> Pair:
    """A key that orders pairs at both ends of the range."""
    return pair[0], -pair[1]


def needed(dag: Dag, system_at: Callable[[int], Sequence[Member]], budget: Budget) -> dict[int, list[Member]]:
    """The whole systems of the nodes on which the sink's value rests, the sink first."""
    systems, wanted = {}, {dag.sink}
    for node in budget.checking(range(dag.sink, 0, -1)):
        if node in wanted:
            systems[node] = completed(dag, node, system_at(node))
            wanted.update([base(dag, member) for member in systems[node]])
    return systems


def bound(dag: Dag, systems: Systems, failure: Failure, outward: int, budget: Budget) -> Bounds:
    """The upper bound on unreliability for WORSE, and the lower for BETTER. The systems must be proper.

    The first needs associated arcs. The second needs independent ones that, over a period, are not repaired.
    """
    values = [UP] * len(dag.names)
    for node, members in budget.checking(
        reversed(needed(dag, lambda node: systems.get(node, ()), budget).items())
    ):
        values[node] = joined([through(dag, values, member, failure, outward) for member in members], outward)
    return between(*values[-1], *UP) if outward == WORSE else between(*DOWN, *values[-1])


def subnetwork(dag: Dag, member: Member) -> tuple[tuple[Link, ...], list[int]]:
    """A member's links between nodes from 0, its base, upward, and the components that they number."""
    nodes = sorted({end for arc in member for end in (dag.tail[arc], dag.head[arc])})
    index = {node: at for at, node in enumerate(nodes)}
    numbers: dict[int, int] = {}
    links = tuple(
        Link(
            index[dag.tail[arc]],
            index[dag.head[arc]],
            None if c == PERFECT else numbers.setdefault(c, len(numbers)),
            True,
        )
        for arc in member
        for c in [dag.component[arc]]
    )
    return links, list(numbers)


class Members:
    """The `Failure` for independent components. `shapes` keeps what serves all members of the same form."""

    def __init__(
        self, dag: Dag, marginals: Sequence[Bounds], shapes: dict[tuple[Link, ...], Reduced], budget: Budget
    ) -> None:
        self.dag, self.marginals, self.shapes, self.budget = dag, marginals, shapes, budget
        self.exact = True
        self._known: dict[Member, Bounds] = {}

    def __call__(self, member: Member) -> Bounds:
        if len(member) == 1:
            component = self.dag.component[member[0]]
            return NEVER if component == PERFECT else self.marginals[component]
        if member not in self._known:
            self.budget.check()
            links, components = subnetwork(self.dag, member)
            if links not in self.shapes:
                sink = max(link.head for link in links)
                network = Network(("",) * (sink + 1), links, (0, sink))
                self.shapes[links] = Reduced(network, len(components), self.budget)
            self._known[member], exact = self.shapes[links].quickly(
                [self.marginals[c] for c in components], self.budget
            )
            self.exact &= exact
        return self._known[member]
