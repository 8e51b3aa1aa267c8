"""Reductions that keep a network's reliability, planned once for any probabilities.

A plan computes registers, each the state of a link or a node: first the components, then one that is always
up, then one for each operation. The network works when its `factor` is up and all its `cores` work, and
these are independent if the components are.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from optbound.model.systems import Network
from optbound.runtime import clock
from optbound.runtime.budget import Budget


class Operation(IntEnum):
    SERIES = 0
    PARALLEL = 1
    BYPASS = 2  # both are up, given that at least one is


class Edge(NamedTuple):
    """Up when its own register is, and its `switches`: the components that it shares with other edges."""

    tail: int
    head: int
    directed: bool
    switches: frozenset[int]
    register: int

    def other(self, node: int) -> int:
        return self.tail + self.head - node

    def leaves(self, node: int) -> bool:
        return not self.directed or self.tail == node

    def enters(self, node: int) -> bool:
        return not self.directed or self.head == node


class Core(NamedTuple):
    """A network of perfect nodes, with the source first among its terminals."""

    edges: tuple[Edge, ...]
    terminals: tuple[int, ...]

    @property
    def nodes(self) -> list[int]:
        return sorted({node for edge in self.edges for node in edge[:2]})

    def among(self, nodes: Iterable[int]) -> Core:
        """What is left when all other nodes are down."""
        kept = set(nodes)
        return Core(tuple(edge for edge in self.edges if kept.issuperset(edge[:2])), self.terminals)


@dataclass
class NetworkReduction:
    perfect: int  # the register that is always up, and so the number of components
    operations: list[tuple[Operation, int, int]] = field(default_factory=list)
    cores: list[Core] = field(default_factory=list)
    factor: int = field(init=False)

    def __post_init__(self) -> None:
        self.factor = self.perfect

    def require(self, register: int) -> None:
        self.factor = self.apply(Operation.SERIES, self.factor, register)

    def apply(self, operation: Operation, a: int, b: int) -> int:
        if self.perfect in (a, b):
            return self.perfect if operation == Operation.PARALLEL else a + b - self.perfect
        self.operations.append((operation, a, b))
        return self.perfect + len(self.operations)


def reduce(network: Network, components: int, budget: Budget) -> NetworkReduction:
    """The plan for a network that `relevant` gave and that is not cut off."""
    plan = NetworkReduction(components)
    own = network.node_components
    edges = [
        Edge(tail, head, directed, _needs(component, own.get(tail), own.get(head)), plan.perfect)
        for tail, head, component, directed in budget.checking(network.links)
    ]
    required = {own[terminal] for terminal in network.terminals if terminal in own}
    pending = [(Core(tuple(edges), network.terminals), required)]
    while pending:
        piece, required = pending.pop()
        for component in sorted(required):
            plan.require(component)
        piece = _Shrinker(plan, piece, required, budget).run()
        blocks = _blocks(piece, budget)
        kept = tuple(edge for block in blocks for edge in block.edges)
        required = {switch for block in blocks for switch in _required(block, budget)}
        users = Counter(s for block in blocks for s in {s for edge in block.edges for s in edge.switches})
        if required or len(kept) < len(piece.edges):
            pending.append((Core(kept, piece.terminals), required))
        elif len(blocks) == 1 or max(users.values(), default=1) > 1:
            plan.cores.append(piece)
        else:
            pending += [(block, set()) for block in blocks]
    return plan


def _needs(*components: int | None) -> frozenset[int]:
    return frozenset(component for component in components if component is not None)


class _Shrinker:
    """Applies the local rules to a piece until none applies."""

    def __init__(self, plan: NetworkReduction, piece: Core, required: set[int], budget: Budget) -> None:
        self.plan, self.budget = plan, budget
        self.source = piece.terminals[0]
        self.terminals = dict.fromkeys(piece.terminals)
        self.undirected = not any(edge.directed for edge in piece.edges)
        self.at: dict[int, dict[tuple[int, int, bool, frozenset[int]], Edge]] = defaultdict(dict)
        self.given = (
            [edge._replace(switches=edge.switches - required) for edge in budget.checking(piece.edges)]
            if required
            else piece.edges
        )
        self.uses = Counter(switch for edge in self.given for switch in edge.switches)
        self.pending: list[int] = []

    def run(self) -> Core:
        for edge in self.budget.checking(self.given):
            self._add(edge)
        self.pending = sorted(self.at)
        while self.pending and len(self.terminals) > 1:
            self.budget.check()
            node = self.pending.pop()
            if 0 < len(self.at[node]) <= 4:
                rule = self._shrink_terminal if node in self.terminals else self._shrink_other
                rule(node, list(self.at[node].values()))
        edges = [edge for node, edges in self.at.items() for edge in edges.values() if edge.tail == node]
        others = [node for node in self.terminals if node != self.source]
        return Core(tuple(edges) if others else (), (self.source, *others))

    def _add(self, edge: Edge) -> None:
        """Insert an edge whose switches are counted, taking in those that it alone uses and any twin."""
        tail, head, directed, switches, register = edge
        if not directed and tail > head:
            tail, head = head, tail
        while True:
            own = [switch for switch in switches if self.uses[switch] == 1]
            for switch in sorted(own):
                register = self.plan.apply(Operation.SERIES, register, switch)
            switches = switches.difference(own)
            twin = self.at[tail].get((tail, head, directed, switches))
            if twin is None:
                break
            self._remove(twin)
            register = self.plan.apply(Operation.PARALLEL, register, twin.register)
        edge = Edge(tail, head, directed, switches, register)
        self.at[tail][edge[:4]] = self.at[head][edge[:4]] = edge

    def _remove(self, edge: Edge) -> None:
        del self.at[edge.tail][edge[:4]], self.at[edge.head][edge[:4]]
        for switch in edge.switches:
            self.uses[switch] -= 1
        self.pending += edge[:2]

    def _shrink_other(self, node: int, edges: list[Edge]) -> None:
        """Replace a node by the ways through it, if each edge lies on at most one."""
        entering = [edge for edge in edges if edge.enters(node)]
        if len(entering) > 2 and not edges[0].directed:
            return
        ways = [(a, b) for a in entering for b in edges if b.leaves(node) and a.other(node) != b.other(node)]
        two_way = len(ways) == 2 and ways[0] == ways[1][::-1]
        if two_way:
            ways.pop()
        if len({edge for way in ways for edge in way}) < 2 * len(ways):
            return
        for edge in edges:
            self._remove(edge)
        self.uses.update(switch for a, b in ways for switch in a.switches | b.switches)
        for a, b in ways:
            register = self.plan.apply(Operation.SERIES, a.register, b.register)
            self._add(Edge(a.other(node), b.other(node), not two_way, a.switches | b.switches, register))

    def _shrink_terminal(self, node: int, edges: list[Edge]) -> None:
        """Take off a terminal that hangs by one edge, or lies between two other terminals."""
        if len(edges) > 2 or any(edge.switches for edge in edges):
            return
        a, b = edges[0], edges[-1]
        ends = a.other(node), b.other(node)
        if len(edges) == 1:
            self.plan.require(a.register)
            self.terminals[ends[0]] = None
        elif (
            ends[0] != ends[1]
            and all(end in self.terminals for end in ends)
            and not (a.directed or b.directed)
            and (self.undirected or node != self.source)
        ):
            self.plan.require(self.plan.apply(Operation.PARALLEL, a.register, b.register))
            self._add(
                Edge(*ends, False, frozenset(), self.plan.apply(Operation.BYPASS, a.register, b.register))
            )
        else:
            return
        for edge in edges:
            self._remove(edge)
        del self.terminals[node]
        if node == self.source:
            self.source = ends[0]


def _blocks(piece: Core, budget: Budget) -> list[Core]:
    """The biconnected parts that lie between terminals. The nodes that join them become terminals."""
    if not piece.edges:
        return []
    with clock.start_up():
        import rustworkx

    nodes = piece.nodes
    index = {node: position for position, node in enumerate(nodes)}
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph(multigraph=False)
    graph.extend_from_edge_list(
        [(index[edge.tail], index[edge.head]) for edge in budget.checking(piece.edges)]
    )
    labels = dict(rustworkx.biconnected_components(graph).items())
    edges: dict[int, list[Edge]] = defaultdict(list)
    meeting: dict[int, dict[int, None]] = defaultdict(dict)
    for edge in budget.checking(piece.edges):
        pair = index[edge.tail], index[edge.head]
        label = labels[pair if pair in labels else pair[::-1]]
        edges[label].append(edge)
        meeting[edge.tail][label] = meeting[edge.head][label] = None
    entered = [(label, piece.terminals[0]) for label in meeting[piece.terminals[0]]]
    for label, entrance in entered:  # grows: the block tree, from the source outward
        for node in budget.checking(_others(edges[label], entrance)):
            entered += [(beyond, node) for beyond in meeting[node] if beyond != label]
    needed = set(piece.terminals)
    blocks = []
    for label, entrance in reversed(entered):
        budget.check()
        if targets := [node for node in _others(edges[label], entrance) if node in needed]:
            needed.add(entrance)
            useful = [edge for edge in edges[label] if not (edge.directed and edge.head == entrance)]
            blocks.append(Core(tuple(useful), (entrance, *targets)))
    return blocks


def _others(edges: Iterable[Edge], entrance: int) -> list[int]:
    return sorted({node for edge in edges for node in edge[:2]} - {entrance})


def _required(block: Core, budget: Budget) -> set[int]:
    """The switches without which some terminal has no edge."""
    if not any(edge.switches for edge in block.edges):
        return set()
    common: dict[int, frozenset[int]] = {}
    for edge in budget.checking(block.edges):
        for node in edge[:2]:
            common[node] = common.get(node, edge.switches) & edge.switches
    return {switch for terminal in block.terminals for switch in common[terminal]}
