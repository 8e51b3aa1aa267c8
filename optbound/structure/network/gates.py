"""A network's failure as a coherent gate graph."""

import heapq
from collections import defaultdict

from optbound.model.gates import FALSE, TRUE, GateBuilder, StructureFunction
from optbound.model.systems import Network
from optbound.runtime.budget import Budget


def failure_gates(network: Network, most: int, budget: Budget) -> StructureFunction | None:
    """The graph and its root literal, or None if it takes more than `most` nodes.

    Gaussian elimination over AND and OR: removing a node gives each way through it an arc of its own, and
    substituting back tells which nodes are reached. Taking the node with the least fill first keeps the size
    linear for acyclic networks, and near nodes × width² for others.
    """
    builder = GateBuilder()
    source = network.terminals[0]
    down = {node: builder.component(component) for node, component in network.node_components.items()}
    blocked: dict[int, dict[int, int]] = defaultdict(dict)  # by head, then tail: no way from one to the other
    heads: dict[int, set[int]] = defaultdict(set)

    def connect(tail: int, head: int, *reasons: int) -> None:
        if head not in (tail, source):
            blocked[head][tail] = builder.all((blocked[head].get(tail, TRUE), builder.any(reasons)))
            heads[tail].add(head)

    def fill(node: int) -> int:
        return (len(blocked[node]) - (source in blocked[node])) * len(heads[node])

    for tail, head, component, directed in network.links:
        link = FALSE if component is None else builder.component(component)
        connect(tail, head, link, down.get(head, FALSE))
        if not directed:
            connect(head, tail, link, down.get(tail, FALSE))
    heap = sorted((fill(node), node) for node in list(blocked) if node != source)
    removed: dict[int, None] = {}
    while heap:
        cost, node = heapq.heappop(heap)
        if node in removed or cost != fill(node):
            continue
        budget.check()
        if len(builder.nodes) + cost > most:
            return None
        removed[node] = None
        for tail in blocked[node]:
            heads[tail].discard(node)
        for head in sorted(heads[node]):
            onward = blocked[head].pop(node)
            for tail, literal in blocked[node].items():
                connect(tail, head, literal, onward)
        for neighbour in {*blocked[node], *heads[node]} - {source}:
            heapq.heappush(heap, (fill(neighbour), neighbour))
    unreached = {source: FALSE}
    for node in reversed(removed):
        ways = [builder.any((unreached.get(tail, TRUE), literal)) for tail, literal in blocked[node].items()]
        unreached[node] = builder.all(ways)
    root = builder.any([down.get(source, FALSE), *(unreached.get(node, TRUE) for node in network.terminals)])
    return builder.structure(root) if len(builder.nodes) <= most else None
