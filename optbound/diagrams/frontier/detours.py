"""Detours: a few disjoint short paths to a node, which bound the probability that it is not reached."""

import numpy as np

from optbound.diagrams.frontier.layer import LEAST_NO_DETOUR
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import Floats, Ints, kernel
from optbound.structure.network.arcs import Mask, grouped
from optbound.structure.network.core import MOST_SHARED, NONE, Core

PATHS = 4  # Tuning: detours to one node; few nodes of real networks have more links
_SCANNED = 100  # Tuning: edges in the search for one path
_MARGIN = 1 + 1e-12  # Proof: a path has under 400 factors, of three roundings each, and a product four more
_LEAST = LEAST_NO_DETOUR ** (1 / PATHS)
_BITS = 63  # the shared components that a path can ask of a state
GOAL, BEGIN, END, LOW, HIGH = range(5)  # the columns of a query


class DetourFinder:
    """Edges and shared components in a sequence of steps, ready for searches among the later ones.

    A query asks for paths to its GOAL node over the steps after END. A path may start at any other node that
    has an edge among the steps from BEGIN to END, or whose rank is at least LOW and below HIGH.
    """

    def __init__(self, nodes: int, elements: Ints, ends: Ints, two_way: Mask, shared: Ints) -> None:
        """By step. The `ends` of a shared component are NONE. `shared` has the step and the bit of each."""
        self._elements = elements
        edges = np.flatnonzero(ends[:, 0] != NONE)[::-1]  # latest first
        first, members = grouped(ends[edges].ravel(), nodes)
        self._graph = first, edges[members >> 1], np.ascontiguousarray(ends), two_way, shared

    @staticmethod
    def of(core: Core) -> "DetourFinder":
        """The core's edges in their order, and then its shared components."""
        components = np.unique(core.shared[core.shared != NONE])
        shared = np.zeros((len(core) + len(components), MOST_SHARED, 2), np.int64)
        steps = len(core) + np.searchsorted(components, core.shared)
        shared[: len(core), :, 0] = np.where(core.shared == NONE, NONE, steps)
        ends = np.concatenate([core.ends, np.full((len(components), 2), NONE)])
        return DetourFinder(
            len(core.nodes), np.append(core.element, components), ends, ~core.directed, shared
        )

    def find(
        self, table: Floats, queries: Ints, stop: Flag, ranks: Ints | None = None
    ) -> tuple[Ints, Floats]:
        """For each query and path, its first node with the bits that it needs of a state, and a probability.

        Given those bits, the path is down with at most that probability, independently of the query's other
        paths. A path that was not found starts at the goal, and is surely down.
        """
        starts = np.zeros((len(queries), PATHS, 2), np.int64)
        starts[:, :, 0] = queries[:, [GOAL]]
        downs = np.ones((len(queries), PATHS))
        worst = np.ascontiguousarray(table[self._elements, :2])
        ranks = np.arange(len(self._graph[0])) if ranks is None else ranks
        _search(*self._graph, worst, ranks, queries, starts, downs, stop)
        if stop[0]:
            raise OutOfTime
        return starts, downs


@kernel
def _search(
    first: Ints,
    touching: Ints,
    ends: Ints,
    two_way: Mask,
    shared: Ints,
    probability: Floats,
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
    used, settled = np.full(len(ends), -1, np.int64), np.full(len(first), -1, np.int64)
    trail = np.empty((_SCANNED + 1, 3), np.int64)  # a node, the step that led to it, and the entry before
    down = np.empty(_SCANNED + 1)
    for query in range(len(queries)):
        if stop[0]:
            return
        begin, end = queries[query, BEGIN], queries[query, END]
        for path in range(PATHS):
            search = PATHS * query + path
            trail[0, 0], down[0], count, best = queries[query, GOAL], 0.0, 1, 0
            while best == 0 or (
                best > 0 and not queries[query, LOW] <= ranks[trail[best, 0]] < queries[query, HIGH]
            ):
                node = trail[best, 0]
                settled[node] = search
                early, late = first[node], first[node + 1]
                while early < late:  # the node's last edge up to the end
                    middle = (early + late) >> 1
                    early, late = (middle + 1, late) if touching[middle] > end else (early, middle)
                if best and late < first[node + 1] and touching[late] >= begin:
                    break
                for step in touching[first[node] : min(late, first[node] + _SCANNED)]:
                    other = ends[step, 0] + ends[step, 1] - node
                    if count > _SCANNED or used[step] == query or settled[other] == search:
                        continue
                    free = two_way[step] or ends[step, 1] == node
                    down[count] = probability[step, 0] + probability[step, 1] * down[best]
                    for place in range(MOST_SHARED):
                        own = shared[step, place, 0]
                        if own > end:
                            free &= used[own] != query
                            down[count] = probability[own, 0] + probability[own, 1] * down[count]
                        else:
                            free &= shared[step, place, 1] < _BITS
                    trail[count, 0], trail[count, 1], trail[count, 2] = other, step, best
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
                step = trail[best, 1]
                used[step] = query
                for place in range(MOST_SHARED):
                    if shared[step, place, 0] > end:
                        used[shared[step, place, 0]] = query
                    elif shared[step, place, 0] != NONE:
                        starts[query, path, 1] |= 1 << shared[step, place, 1]
                best = trail[best, 2]
