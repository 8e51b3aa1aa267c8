"""Ever larger parts of a core that surround its likeliest paths."""

from collections import defaultdict
from collections.abc import Iterator

from optbound.model.systems import Link, Network
from optbound.numerics.interval import TINY
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.structure.network.arcs import Arcs
from optbound.structure.network.order import Orderer
from optbound.structure.network.reduce import Core

_FIRST_PATHS, _MOST_PATHS = 3, 400
_REUSE = 20  # the factor by which an edge gets longer each time that a path takes it


def corridors(core: Core, orderer: Orderer, risks: Floats, budget: Budget) -> Iterator[Core]:
    """`risks` has each edge's chance of being down.

    A corridor grows by the nodes next to it where they are few and close cycles, as in a grid, and else by
    more paths.
    """
    links = tuple(
        Link(edge.tail, edge.head, at, edge.directed) for at, edge in enumerate(budget.checking(core.edges))
    )
    arcs = Arcs.of(Network(("",) * (core.nodes[-1] + 1), links, core.terminals))
    lengths = risks + risks.mean() / 100 + TINY
    skeleton: set[int] = set()
    paths = radius = size = 0
    while paths < _MOST_PATHS:
        for _ in range(max(_FIRST_PATHS, paths // 2)):
            budget.check()
            path = list(arcs.path(lengths) or ())
            skeleton.update(node for at in path for node in core.edges[at][:2])
            lengths[path] = (lengths[path] * _REUSE).clip(max=1e100)
            paths += 1
        reach = radius
        while True:
            budget.check()
            near = orderer.around(sorted(skeleton), reach)
            part = _without_spurs(core.among(near))
            gained = len(part.nodes) - size
            if gained <= 0 or (reach > radius and not (len(near) - size) / 2 <= gained <= 2 * size):
                break
            radius, size = reach, size + gained
            yield part
            reach += 1 + reach // 4


def _without_spurs(core: Core) -> Core:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for edge in core.edges:
        neighbours[edge.tail].add(edge.head)
        neighbours[edge.head].add(edge.tail)
    terminals, pending = set(core.terminals), list(neighbours)
    while pending:
        node = pending.pop()
        if len(neighbours.get(node, ())) == 1 and node not in terminals:
            (other,) = neighbours.pop(node)
            neighbours[other].remove(node)
            pending.append(other)
    return core.among(neighbours)
