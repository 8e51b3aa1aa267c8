"""The reliability of the members of Gaul's proper systems, and one step of his recursion."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from optbound.diagrams.frontier.probabilities import BETTER, WORSE, Pair, combine, end_of
from optbound.diagrams.frontier.reduced import Reduced
from optbound.diagrams.frontier.sweep import Sweep
from optbound.model.systems import Link, Network
from optbound.numerics.interval import UNKNOWN, Bounds, any_of
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.core import Core
from optbound.structure.network.members import Member, base
from optbound.structure.network.reduce import PARALLEL, SERIES
from optbound.structure.network.relevant import PERFECT

Failure = Callable[[Member], Bounds]  # bounds on the probability that a member does not join its ends

_SWEEPS = (2**10, 0.0), (2**15, 2.0**-24)  # Tuning: caps and thresholds, exact if that is easy
_WIDEST = 64  # Tuning: a member with a wider frontier is not worth a sweep


def through(dag: Dag, values: Sequence[Pair], member: Member, failure: Failure, outward: int) -> Pair:
    """The base's value times the member's reliability."""
    return combine(SERIES, values[base(dag, member)], end_of(failure(member), outward), outward)


def joined(ways: Sequence[Pair], outward: int) -> Pair:
    """L = max L_b R_D when moving to WORSE, and U = 1 − ∏ (1 − U_b R_D) when moving to BETTER."""
    if outward == WORSE:
        return min(ways, key=unreliability)
    value = ways[0]
    for way in ways[1:]:
        value = combine(PARALLEL, value, way, BETTER)
    return value


def unreliability(pair: Pair) -> Pair:
    """A key that orders pairs at both ends of the range."""
    return pair[0], -pair[1]


def subnetwork(dag: Dag, member: Member) -> tuple[tuple[Link, ...], list[int]]:
    """A member's links between nodes from 0, its base, upward, and the components that they number."""
    nodes = sorted({end for arc in member for end in (dag.tail[arc], dag.head[arc])})
    index = {node: at for at, node in enumerate(nodes)}
    components = [c for c in dict.fromkeys(dag.component[arc] for arc in member) if c != PERFECT]
    numbers = {component: at for at, component in enumerate(components)}
    ends = ((index[dag.tail[arc]], index[dag.head[arc]], dag.component[arc]) for arc in member)
    return tuple(Link(tail, head, numbers.get(c), True) for tail, head, c in ends), components


def as_network(links: tuple[Link, ...]) -> Network:
    """A `subnetwork`, from its base to its last node."""
    sink = max(link.head for link in links)
    return Network(("",) * (sink + 1), links, (0, sink))


class Shape:
    """Members with the same links, reduced once and swept with a fixed effort in a fixed order."""

    def __init__(self, links: tuple[Link, ...], components: int, budget: Budget) -> None:
        self._reduced = Reduced(as_network(links), components, budget, always=True)
        self._sweeps = [sweep for core in self._reduced.large if (sweep := _plain_sweep(core, budget))]

    def failure(self, marginals: Floats, budget: Budget) -> tuple[Bounds, bool]:
        """The bounds, and whether they are exact."""
        if len(self._sweeps) < len(self._reduced.large):
            return UNKNOWN, False
        table, settled = self._reduced.settle(marginals, budget)
        if not self._sweeps:
            return settled, True
        for cap, threshold in _SWEEPS:
            swept = budget.run([partial(sweep.run, table, cap, threshold, budget) for sweep in self._sweeps])
            if all(each.unpruned for each in swept):
                break
        return any_of([settled, *(each.bounds for each in swept)]), all(each.exact for each in swept)


def _plain_sweep(core: Core, budget: Budget) -> Sweep | None:
    """In topological order or breadth first, whichever is narrower."""
    orders = np.argsort(core.nodes), core.breadth_first(core.terminals[:1])
    order = min(orders, key=lambda order: core.widths(order).max())
    return Sweep(core, order, budget) if core.widths(order).max() <= _WIDEST else None
