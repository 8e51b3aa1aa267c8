"""The steps of a sweep: which edge or shared component comes when, and where the frontier is stored."""

import heapq
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optbound.runtime.budget import Budget
from optbound.runtime.jit import Ints
from optbound.structure.network.core import Core, Edge


class Step(NamedTuple):
    """A decision on one element: an edge's, or with `edge` None a component that later edges share.

    `slots` hold the edge's tail and head. `opens` says of each end whether this is its first edge, and
    `closes` whether it is its last. `bits` are those of the shared components concerned, and `spent` those
    of them that no later step reads.
    """

    element: int
    bits: tuple[int, ...]
    edge: Edge | None = None
    slots: tuple[int, int] = (0, 0)
    opens: tuple[bool, bool] = (False, False)
    closes: tuple[bool, bool] = (False, False)
    spent: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Steps:
    """All the steps of a sweep, with the `slots` for nodes and the `bits` for shared components.

    From step `all_in` on, every terminal has been met. `first` and `last` give each node's steps.
    """

    core: Core
    steps: list[Step]
    slots: int
    bits: int
    first: dict[int, int]
    last: dict[int, int]
    all_in: int


class Places:
    """Hands out the lowest free place, and takes it back after its holder's last use."""

    def __init__(self, uses: Counter[int]) -> None:
        self.uses = uses
        self.held: dict[int, int] = {}
        self.free: list[int] = []
        self.count = 0

    def take(self, holder: int) -> bool:
        """Whether the holder is new."""
        if holder in self.held:
            return False
        self.held[holder] = heapq.heappop(self.free) if self.free else self.count
        self.count = max(self.count, len(self.held))
        return True

    def use(self, holder: int) -> bool:
        """Whether that was its last use."""
        self.uses[holder] -= 1
        if not self.uses[holder]:
            heapq.heappush(self.free, self.held.pop(holder))
        return not self.uses[holder]


def steps_of(core: Core, order: Ints, budget: Budget) -> Steps:
    """Each node in turn is linked to the earlier ones, first to those that it lets go."""
    early, late = np.sort(np.argsort(order)[core.ends]).T
    reach = np.zeros(len(order), np.int64)
    np.maximum.at(reach, early, late)
    edges = [core.edges[index] for index in np.lexsort((early, reach[early], late)).tolist()]
    slots = Places(Counter(node for edge in edges for node in edge[:2]))
    bits = Places(Counter(component for edge in edges for component in edge.shared))
    steps: list[Step] = []
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for edge in budget.checking(edges):
        needed: tuple[int, ...] = ()
        spent = needed
        if components := edge.shared:
            steps += [
                Step(component, (bits.held[component],)) for component in components if bits.take(component)
            ]
            needed = tuple(bits.held[component] for component in components)
            spent = tuple(
                bit for bit, component in zip(needed, components, strict=True) if bits.use(component)
            )
        opens = slots.take(edge.tail), slots.take(edge.head)
        ends = slots.held[edge.tail], slots.held[edge.head]
        for node in edge[:2]:
            first.setdefault(node, len(steps))
            last[node] = len(steps)
        closes = slots.use(edge.tail), slots.use(edge.head)
        steps.append(Step(edge.element, needed, edge, ends, opens, closes, spent))
    all_in = max(first[terminal] for terminal in core.terminals.tolist())
    return Steps(core, steps, slots.count, bits.count, first, last, all_in)
