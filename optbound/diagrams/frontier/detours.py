"""Detours: a few disjoint short paths to a node, which bound the probability that it is not reached."""

import numpy as np

from optbound.diagrams.frontier.layer import LEAST_NO_DETOUR
from optbound.diagrams.frontier.places import Places
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import kernel
from optbound.structure.network.core import MOST_SHARED, NONE, Core, FlatGraph

PATHS = 4  # Tuning: detours to one node; few nodes of real networks have more links
_SCANNED = 100  # Tuning: edges in the search for one path
_MARGIN = 1 + 1e-12  # Proof: a path has under 400 factors, of three roundings each, and a product four more
_LEAST = LEAST_NO_DETOUR ** (1 / PATHS)  # Proof: so that a product over the paths is no less than that
_BITS = 63  # Proof: a path asks for its shared components in one signed word


class Detours:
    """The detours to each of the `goals`. `begin`, `end`, `low` and `high` may differ from goal to goal.

    A path runs over the core's edges after the number `end`. It may start at any other node that has an edge
    from `begin` to `end`, or whose rank is at least `low` and below `high`. Ranks are by node, and default to
    the nodes' numbers. Given `bits`, a shared component of an edge up to `end` is decided, and has that bit.
    """

    def __init__(
        self,
        core: Core,
        goals: Ints,
        begin: Ints | int = 0,
        end: Ints | int = -1,
        low: Ints | int = 0,
        high: Ints | int = 0,
        ranks: Ints | None = None,
        bits: Places | None = None,
    ) -> None:
        self._core, self._queries = core, np.column_stack(np.broadcast_arrays(goals, begin, end, low, high))
        self._ranks = np.arange(len(core.nodes)) if ranks is None else ranks
        undecided = np.zeros_like(core.shared)
        self._bits: tuple[Ints, Ints] = (bits.first, bits.place) if bits else (undecided, undecided)
        self._latest: tuple[Floats, Ints, Floats] | None = None  # successive passes have the same table

    def find(self, table: Floats, stop: Flag) -> tuple[Ints, Floats]:
        """For each goal and path, its first node with the bits that it needs of a state, and a probability.

        Given those bits, the path is down with at most that probability, independently of the goal's other
        paths. A path that was not found starts at the goal, and is surely down.
        """
        if not (latest := self._latest) or latest[0] is not table:
            core, queries = self._core, self._queries
            starts, downs = np.zeros((len(queries), PATHS, 2), np.int64), np.ones((len(queries), PATHS))
            starts[:, :, 0] = queries[:, :1]
            elements, used = (core.element, core.shared, *self._bits), np.zeros(len(table), np.int64)
            _search(core.flat, elements, table, used, self._ranks, queries, starts, downs, stop)
            if stop[0]:
                raise OutOfTime
            self._latest = latest = table, starts, downs
        return latest[1:]


@kernel
def _search(
    graph: FlatGraph,
    elements: tuple[Ints, Ints, Ints, Ints],
    table: Floats,
    component_used: Ints,
    ranks: Ints,
    queries: Ints,
    starts: Ints,
    downs: Floats,
    stop: Flag,
) -> None:
    """Take the likeliest path that is left, again and again, by a short Dijkstra search backward.

    A path uses up its edges and the shared components that are still undecided. It pays for such a component
    at each edge that needs it, which errs on the safe side.
    """
    (first, members, ends, directed), (element, shared, first_edge, bit) = graph, elements
    used, settled = np.zeros(len(element), np.int64), np.full(len(first), -1, np.int64)
    trail = np.empty((_SCANNED + 1, 3), np.int64)  # a node, the edge that led to it, and the entry before
    down = np.empty(_SCANNED + 1)
    for query in range(len(queries)):
        if stop[0]:
            return
        (goal, begin, end, low, high), stamp = queries[query], query + 1
        for path in range(PATHS):
            search = PATHS * query + path
            trail[0, 0], down[0], count, best = goal, 0.0, 1, 0
            while best == 0 or (best > 0 and not low <= ranks[trail[best, 0]] < high):
                node = trail[best, 0]
                settled[node] = search
                later, top = first[node], first[node + 1]
                while later < top:  # bisect for the node's first edge after the end
                    middle = (later + top) >> 1
                    later, top = (later, middle) if members[middle] >> 1 > end else (middle + 1, top)
                if best and later > first[node] and members[later - 1] >> 1 >= begin:
                    break
                for at in range(first[node + 1] - 1, max(later, first[node + 1] - _SCANNED) - 1, -1):
                    edge, other = members[at] >> 1, ends[members[at] ^ 1]
                    if count > _SCANNED or used[edge] == stamp or settled[other] == search:
                        continue
                    free = members[at] & 1 or not directed[edge]
                    down[count] = table[element[edge], 0] + table[element[edge], 1] * down[best]
                    for cell in range(MOST_SHARED):
                        component = shared[edge, cell]
                        if component != NONE and first_edge[edge, cell] > end:
                            free &= component_used[component] != stamp
                            down[count] = table[component, 0] + table[component, 1] * down[count]
                        else:
                            free &= bit[edge, cell] < _BITS
                    trail[count, 0], trail[count, 1], trail[count, 2] = other, edge, best
                    count += free
                best = -1
                for entry in range(count):
                    if settled[trail[entry, 0]] != search and (best < 0 or down[entry] < down[best]):
                        best = entry
            if best < 0:
                break
            starts[query, path, 0] = trail[best, 0]
            downs[query, path] = min(1.0, max(_LEAST, down[best] * _MARGIN))
            while best:
                edge, best = trail[best, 1], trail[best, 2]
                used[edge] = stamp
                for cell in range(MOST_SHARED):
                    if shared[edge, cell] != NONE and first_edge[edge, cell] > end:
                        component_used[shared[edge, cell]] = stamp
                    elif shared[edge, cell] != NONE:
                        starts[query, path, 1] |= 1 << bit[edge, cell]
