"""The steps of a sweep: which edge or switch comes when, and where the frontier's nodes are stored."""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optbound.runtime.budget import Budget
from optbound.structure.network.reduce import Core, Edge


class Step(NamedTuple):
    """Branches on one register: an edge's, or with `edge` None a switch that later edges need.

    `slots` hold the edge's tail and head. `opens` says of each end whether this is its first edge, and
    `closes` whether it is its last. `bits` are those of the switches concerned, and `spent` those of them
    that no later step reads.
    """

    register: int
    bits: tuple[int, ...]
    edge: Edge | None = None
    slots: tuple[int, int] = (0, 0)
    opens: tuple[bool, bool] = (False, False)
    closes: tuple[bool, bool] = (False, False)
    spent: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Schedule:
    """From step `all_in` on, every terminal has been met. `first` and `last` give each node's steps."""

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


def schedule(core: Core, order: Sequence[int], budget: Budget) -> Schedule:
    """Each node in turn is linked to the earlier ones, first to those that it lets go."""
    position = {node: index for index, node in enumerate(order)}
    spans = [sorted((position[edge.tail], position[edge.head])) for edge in budget.checking(core.edges)]
    reach = [0] * len(order)
    for early, late in spans:
        reach[early] = max(reach[early], late)
    keys = [(late, reach[early], early) for early, late in spans]
    edges = [core.edges[index] for index in budget.checking(sorted(range(len(keys)), key=keys.__getitem__))]
    slots = Places(Counter(node for edge in edges for node in edge[:2]))
    bits = Places(Counter(switch for edge in edges for switch in edge.switches))
    steps: list[Step] = []
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for edge in budget.checking(edges):
        needed: tuple[int, ...] = ()
        spent = needed
        if switches := sorted(edge.switches):
            steps += [Step(switch, (bits.held[switch],)) for switch in switches if bits.take(switch)]
            needed = tuple(bits.held[switch] for switch in switches)
            spent = tuple(bit for bit, switch in zip(needed, switches, strict=True) if bits.use(switch))
        opens = slots.take(edge.tail), slots.take(edge.head)
        ends = slots.held[edge.tail], slots.held[edge.head]
        for node in edge[:2]:
            first.setdefault(node, len(steps))
            last[node] = len(steps)
        closes = slots.use(edge.tail), slots.use(edge.head)
        steps.append(Step(edge.register, needed, edge, ends, opens, closes, spent))
    return Schedule(core, steps, slots.count, bits.count, first, last, max(first[t] for t in core.terminals))
