"""Modules of a gate graph: parts that share no component with the rest.

Source: Dutuit and Rauzy's linear-time test (1996), with the private inputs of an AND grouped as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from optbound.model.gates import Gate, GateGraph, StructureFunction
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.simplify import is_and


@dataclass(frozen=True, eq=False)
class ModuleTree(StructureFunction):
    """A structure split into its modules. `modules` maps the top gate of each to its circuit, children first.

    A circuit's variables are components and other modules. The root is a constant, a component or the last
    module, perhaps negated.
    """

    modules: dict[int, Circuit]


def split_modules(structure: StructureFunction, budget: Budget) -> ModuleTree:
    """Split a simplified graph into its modules."""
    graph, (root,), modules = _split(structure.graph, [structure.root], budget)
    return ModuleTree(graph, root, modules)


def shared_products(
    graph: GateGraph, roots: Sequence[int], budget: Budget
) -> tuple[GateGraph, list[int], dict[int, Circuit]]:
    """An equivalent graph and roots, and its modules for every root that are products all the way down."""
    graph, roots, modules = _split(graph, roots, budget)
    products: dict[int, Circuit] = {}
    for top, circuit in modules.items():
        if circuit.is_product and all(
            v in products or isinstance(graph.nodes[v], int) for v in circuit.variables
        ):
            products[top] = circuit
    return graph, roots, products


def _split(
    graph: GateGraph, roots: Sequence[int], budget: Budget
) -> tuple[GateGraph, list[int], dict[int, Circuit]]:
    first, last, done = _visit_times(graph, roots)
    nodes: list[Gate | int] = [graph.nodes[0]]
    new = {0: 0}
    tops = []

    def add(node: Gate | int, module: bool) -> int:
        if module:
            tops.append(len(nodes))
        nodes.append(node)
        return 2 * len(nodes) - 2

    def join(inputs: list[int]) -> int:
        return inputs[0] if len(inputs) == 1 else add(Gate(len(inputs), tuple(inputs)), module=True)

    gates = []
    for index in sorted(first):
        if isinstance(node := graph.nodes[index], int):
            new[index] = add(node, module=False)
        elif index:
            gates.append((index, node))
    earliest, latest = dict(first), dict(last)  # over a node and all below it
    for index, gate in budget.checking(gates):
        spans = sorted((earliest[x >> 1], latest[x >> 1], new[x >> 1] | x & 1) for x in gate.inputs)
        start, end = spans[0][0], max(span[1] for span in spans)
        earliest[index], latest[index] = min(start, first[index]), max(end, last[index])
        module = first[index] < start and end < done[index]
        inputs = [span[2] for span in spans]
        if is_and(gate):
            clusters = _clusters(spans)
            private = [c for low, high, c in clusters if first[index] < low and high < done[index]]
            inputs = [x for low, high, c in clusters if low < first[index] or high > done[index] for x in c]
            if not module:
                inputs += [join([join(cluster) for cluster in private])] if private else []
            else:
                inputs = private[0] if len(private) == 1 else [join(cluster) for cluster in private]
            new[index] = add(Gate(len(inputs), tuple(inputs)), module)
        else:
            new[index] = add(Gate(gate.least, tuple(inputs)), module)
    leaves = set(tops)
    circuits = {top: cut_out(nodes, top, leaves) for top in budget.checking(tops)}
    return GateGraph(tuple(nodes)), [new[root >> 1] | root & 1 for root in roots], circuits


def _visit_times(
    graph: GateGraph, roots: Sequence[int]
) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """When a depth-first walk first and last arrives at each node, and when it completes each gate."""
    first, last, done = {}, {}, {}
    pending, clock = [root >> 1 for root in roots], 0
    while pending:
        index = pending.pop()
        clock += 1
        if index < 0:
            done[~index] = clock
            continue
        last[index] = clock
        if index not in first:
            first[index] = clock
            if isinstance(node := graph.nodes[index], Gate):
                pending.append(~index)
                pending += [literal >> 1 for literal in node.inputs]
    return first, last, done


def _clusters(spans: list[tuple[int, int, int]]) -> list[tuple[int, int, list[int]]]:
    """Gather the inputs whose spans of visit times overlap. Different clusters share nothing."""
    clusters: list[tuple[int, int, list[int]]] = []
    for start, end, literal in spans:
        if clusters and start <= clusters[-1][1]:
            low, high, members = clusters.pop()
            members.append(literal)
            clusters.append((low, max(high, end), members))
        else:
            clusters.append((start, end, [literal]))
    return clusters
