"""A network as one-way arcs between perfect nodes, with its cheapest path and its cheapest cut."""

import heapq
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optbound.model.systems import Network
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.jit import Function, kernel
from optbound.structure.network.adjacency import Mask, breadth_first, for_size, grouped
from optbound.structure.network.relevant import PERFECT

Set = tuple[int, ...]  # components, in order

_FEW_SEARCHES = 8  # Tuning: those of `frechet` and `max-min`
_FLOW_WORK = 10_000_000  # Tuning: arcs that one cut may scan, about 0.1 s, so that none holds up a deadline


@dataclass(frozen=True, eq=False)
class Arcs:
    """A network with one source, as one-way arcs between nodes that never fail.

    An undirected link is two arcs, and a node that can fail is an arc from its entrance to its exit.
    Entrances keep the nodes' indices. `node` gives the network's node for each entrance and exit. A `side` is
    "cuts" or "paths". Both are sets of components, and weights have an entry for each of the model's.
    """

    node: Ints
    tail: Ints
    head: Ints
    component: Ints
    source: int
    targets: Ints
    _searches: Iterator[int] = field(default_factory=itertools.count)

    @staticmethod
    def of(network: Network) -> "Arcs":
        failing, own = np.array(list(network.node_components.items()), np.int64).reshape(-1, 2).T
        nodes = np.arange(len(network.nodes))
        exits = nodes.copy()
        exits[failing] = len(nodes) + np.arange(len(failing))
        tails, heads, components, directed = network.columns
        ways = np.flatnonzero(np.column_stack([np.ones_like(directed), ~directed]))  # 2 × link, + 1 backward
        ends = np.column_stack([tails, heads]).ravel()
        source = network.terminals[0]
        targets = exits[list(network.terminals[1:] or [source])]
        return Arcs(
            np.append(nodes, failing),
            np.append(failing, exits[ends[ways]]),
            np.append(exits[failing], ends[ways ^ 1]),
            np.append(own, components[ways >> 1]),
            source,
            targets[targets != source],
        )

    def __len__(self) -> int:
        return len(self.tail)

    @cached_property
    def leaving(self) -> tuple[Ints, Ints]:
        return grouped(self.tail, len(self.node))

    @cached_property
    def _residual(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The arcs and then their reverses: `grouped` by their heads, and their tails and heads."""
        tails, heads = np.append(self.tail, self.head), np.append(self.head, self.tail)
        return *grouped(heads, len(self.node)), tails, heads

    @cached_property
    def reversed(self) -> "Arcs":
        """From the first target to the source."""
        ends = int(self.targets[0]), np.array([self.source], np.int64)
        return Arcs(self.node, self.head, self.tail, self.component, *ends)

    def hops_over(self, usable: Mask) -> Ints:
        """For each node the fewest arcs from the source, or −1. This mask has one entry for each arc."""
        return breadth_first(self.leaving, self.head, np.array([self.source]), usable)[0]

    def is_set(self, side: str, members: Iterable[int], components: int) -> bool:
        """Whether these, of so many `components`, are a cut, or a path, minimal or not."""
        up = np.full(components + 1, side == "cuts")
        up[list(members)], up[PERFECT] = side == "paths", True
        return bool((self.hops_over(up[self.component])[self.targets] >= 0).all()) == (side == "paths")

    def lightest_set(self, side: str, weights: Floats) -> Set | None:
        """A cut or path of little weight, or None if all weigh infinitely much.

        Unless arcs share components, it is the lightest cut, and the lightest path for two terminals or for
        all of an undirected network.
        """
        if side == "paths":
            graph, lengths = (*self.leaving, self.tail, self.head), np.append(weights, 0.0)[self.component]
            found, taken = self._routine(_tree)(*graph, lengths, self.source, self.targets)
        else:
            beyond = self.beyond_cut(np.append(weights, np.inf)[self.component])
            crossing = beyond[self.head] & ~beyond[self.tail]
            found, taken = bool(beyond.any()), crossing & (self.hops_over(~crossing)[self.tail] >= 0)
        return tuple(sorted(set(self.component[taken].tolist()) - {PERFECT})) if found else None

    def beyond_cut(self, capacities: Floats) -> Mask:
        """The nodes past a least cut, if one is finite. Capacities are by arc."""
        spare = np.append(capacities, np.zeros(len(self)))
        return self._routine(_cut)(*self._residual, capacities, spare, self.source, self.targets)

    def _routine(self, search: Function) -> Function:
        """A few searches of a small network are not worth compiling, but a list of sets is."""
        return for_size(search, len(self)) if next(self._searches) < _FEW_SEARCHES else search


@kernel
def _tree(
    first: Ints, leaving: Ints, tail: Ints, head: Ints, length: Floats, source: int, targets: Ints
) -> tuple[bool, Mask]:
    """Grow a tree by the shortest way to the nearest target that it lacks (Takahashi and Matsuyama)."""
    distance = np.full(len(first) - 1, np.inf)
    way_in = np.full(len(distance), -1, np.int64)  # −1 in the tree, too
    wanted = np.zeros(len(distance), np.bool_)
    taken = np.zeros(len(tail), np.bool_)
    for target in targets:
        wanted[target] = True
    missing = len(targets)
    distance[source] = 0.0
    heap = [(0.0, source)]
    while missing and len(heap):
        far, node = heapq.heappop(heap)
        if far > distance[node]:
            continue
        if wanted[node]:
            while way_in[node] >= 0:
                missing -= wanted[node]
                arc = way_in[node]
                taken[arc], wanted[node], distance[node], way_in[node] = True, False, 0.0, -1
                heapq.heappush(heap, (0.0, node))
                node = tail[arc]
            continue
        for arc in leaving[first[node] : first[node + 1]]:
            if far + length[arc] < distance[head[arc]]:
                distance[head[arc]], way_in[head[arc]] = far + length[arc], arc
                heapq.heappush(heap, (far + length[arc], head[arc]))
    return missing == 0, taken


@kernel
def _cut(
    first: Ints,
    entering: Ints,
    tail: Ints,
    head: Ints,
    capacity: Floats,
    spare: Floats,
    source: int,
    targets: Ints,
) -> Mask:
    """The nodes beyond a minimum cut, by augmenting paths that are sought backward from each target.

    A target that is done becomes a source, as in Hao and Orlin's algorithm, which keeps the searches short.
    When the work is spent, every finite arc counts as full: the result is still a cut.
    """
    size, arcs = len(first) - 1, len(capacity)
    feeds, beyond = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    seen, queue, way_on = np.zeros(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    feeds[source] = True
    best, stamp, work = np.inf, 0, 0
    for target in targets:
        total = 0.0
        while total < best:
            least = 0.0 if work < _FLOW_WORK else 1e308
            stamp += 1
            seen[target], queue[0], done, count = stamp, target, 0, 1
            while done < count and not feeds[queue[done]]:
                node = queue[done]
                done += 1
                work += 1 + first[node + 1] - first[node]
                for arc in entering[first[node] : first[node + 1]]:
                    if spare[arc] > least and seen[tail[arc]] != stamp:
                        seen[tail[arc]], way_on[tail[arc]], queue[count] = stamp, arc, tail[arc]
                        count += 1
            if done == count:
                total = 0.0
                for node in queue[:count]:
                    for arc in entering[first[node] : first[node + 1]]:
                        total += capacity[arc] if arc < arcs and seen[tail[arc]] != stamp else 0.0
                if total < best:
                    best = total
                    for node in range(size):
                        beyond[node] = seen[node] == stamp
                break
            amount, node = np.inf, queue[done]
            while node != target:
                amount, node = min(amount, spare[way_on[node]]), head[way_on[node]]
            total, node = total + amount, queue[done]
            while node != target and amount < np.inf:
                arc, node = way_on[node], head[way_on[node]]
                spare[arc] -= amount
                spare[arc - arcs] += amount  # its reverse, as a negative index counts from the end
        feeds[target] = True
    return beyond
