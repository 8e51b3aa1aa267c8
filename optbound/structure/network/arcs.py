"""A network as one-way arcs between perfect nodes, with its cheapest path and its cheapest cut."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from optbound.model.systems import Network
from optbound.runtime.jit import Floats, Function, Ints, kernel

PERFECT = -1  # the component of an arc that never fails
Mask = NDArray[np.bool_]
signed = cast(Callable[[Any], int], np.int64)  # in a kernel, makes a plain integer of a byte or a literal

_FLOW_WORK = 10_000_000  # Tuning: arcs that one cut may scan, about 0.1 s, so that none holds up a deadline
_FEW_ARCS = 80  # Tuning: Python scans so many in about 0.1 ms


def for_size(routine: Function, arcs: int) -> Function:
    """A kernel, or for few arcs its Python source, which spares a first run the compiling."""
    return getattr(routine, "py_func", routine) if arcs <= _FEW_ARCS else routine


@kernel
def grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """(first, members): the positions that hold key k are members[first[k] : first[k + 1]], in order."""
    first, members = np.zeros(size + 2, np.int64), np.empty(len(keys), np.int64)
    for key in keys:
        first[key + 2] += 1
    for key in range(size):
        first[key + 2] += first[key + 1]
    for position in range(len(keys)):
        members[first[keys[position] + 1]] = position
        first[keys[position] + 1] += 1
    return first[:-1], members


@dataclass(frozen=True, eq=False)
class Arcs:
    """A network with one source, as one-way arcs between nodes that never fail.

    An undirected link is two arcs, and a node that can fail is an arc from its entrance to its exit.
    Entrances keep the nodes' indices. `node` gives the network's node for each entrance and exit. Paths and
    cuts are sets of components. Weights and masks have one entry for each component of the model.
    """

    node: Ints
    tail: Ints
    head: Ints
    component: Ints
    source: int
    targets: Ints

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
    def entering(self) -> tuple[Ints, Ints]:
        return grouped(self.head, len(self.node))

    @cached_property
    def reversed(self) -> "Arcs":
        """From the first target to the source."""
        ends = int(self.targets[0]), np.array([self.source], np.int64)
        return Arcs(self.node, self.head, self.tail, self.component, *ends)

    def hops_over(self, usable: Mask) -> Ints:
        """For each node the fewest arcs from the source, or −1. This mask has one entry for each arc."""
        return hops(*self.leaving, self.head, usable, np.array([self.source]))[0]

    def works(self, up: Mask) -> bool:
        return bool((self.hops_over(np.append(up, True)[self.component])[self.targets] >= 0).all())

    def path(self, weights: Floats) -> tuple[int, ...] | None:
        """A path of little weight, or None if all weigh infinitely much.

        It is the lightest for two terminals, or all of an undirected network, unless arcs share components.
        """
        lengths = np.append(weights, 0.0)[self.component]
        found, taken = _tree(*self.leaving, self.tail, self.head, lengths, self.source, self.targets)
        return self._components(taken) if found else None

    def cut(self, weights: Floats) -> tuple[tuple[int, ...] | None, bool]:
        """A cut of little weight, or None, and whether it is the lightest as a set of arcs."""
        beyond, exact = self.beyond_cut(np.append(weights, np.inf)[self.component])
        if not beyond.any():
            return None, True
        crossing = beyond[self.head] & ~beyond[self.tail]
        fed = self.hops_over(~crossing)[self.tail] >= 0
        return self._components(crossing & fed), exact

    def beyond_cut(self, capacities: Floats) -> tuple[Mask, bool]:
        """The nodes past a cut, if one is finite, and whether it is the least. Capacities are by arc."""
        return _cut(
            *self.leaving, *self.entering, self.tail, self.head, capacities, self.source, self.targets
        )

    def _components(self, arcs: Mask) -> tuple[int, ...]:
        return tuple(sorted(set(self.component[arcs].tolist()) - {PERFECT}))


@kernel
def hops(first: Ints, leaving: Ints, head: Ints, usable: Mask, starts: Ints) -> tuple[Ints, Ints]:
    """For each node the fewest usable arcs from the distinct `starts`, or −1; and the order of visits."""
    found = np.full(len(first) - 1, -1, np.int64)
    queue = np.empty(len(found), np.int64)
    done = count = 0
    for start in starts:
        found[start], queue[count] = 0, start
        count += 1
    while done < count:
        node = queue[done]
        done += 1
        for arc in leaving[first[node] : first[node + 1]]:
            if usable[arc] and found[head[arc]] < 0:
                found[head[arc]], queue[count] = found[node] + 1, head[arc]
                count += 1
    return found, queue[:count]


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
    first_out: Ints,
    leaving: Ints,
    first_in: Ints,
    entering: Ints,
    tail: Ints,
    head: Ints,
    capacity: Floats,
    source: int,
    targets: Ints,
) -> tuple[Mask, bool]:
    """The nodes beyond a minimum cut, by augmenting paths that are sought backward from each target.

    A target that is done becomes a source, as in Hao and Orlin's algorithm, which keeps the searches short.
    When the work is spent, every finite arc counts as full: the result is still a cut.
    """
    size = len(first_out) - 1
    spare, flow = capacity.copy(), np.zeros(len(tail))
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
                work += 1 + first_in[node + 1] - first_in[node] + first_out[node + 1] - first_out[node]
                for arc in entering[first_in[node] : first_in[node + 1]]:
                    if spare[arc] > least and seen[tail[arc]] != stamp:
                        seen[tail[arc]], way_on[tail[arc]], queue[count] = stamp, arc, tail[arc]
                        count += 1
                for arc in leaving[first_out[node] : first_out[node + 1]]:
                    if flow[arc] > least and seen[head[arc]] != stamp:
                        seen[head[arc]], way_on[head[arc]], queue[count] = stamp, ~arc, head[arc]
                        count += 1
            if done == count:
                total = 0.0
                for node in queue[:count]:
                    for arc in entering[first_in[node] : first_in[node + 1]]:
                        total += capacity[arc] if seen[tail[arc]] != stamp else 0.0
                if total < best:
                    best = total
                    for node in range(size):
                        beyond[node] = seen[node] == stamp
                break
            amount, node = np.inf, queue[done]
            while node != target:
                arc = way_on[node]
                amount = min(amount, spare[arc] if arc >= 0 else flow[~arc])
                node = head[arc] if arc >= 0 else tail[~arc]
            total, node = total + amount, queue[done]
            while node != target and amount < np.inf:
                arc = way_on[node]
                arc, push, node = (arc, amount, head[arc]) if arc >= 0 else (~arc, -amount, tail[~arc])
                spare[arc] -= push
                flow[arc] += push
        feeds[target] = True
    return beyond, work < _FLOW_WORK
