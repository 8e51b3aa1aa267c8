"""Maximum spanning forests, without the import time of a graph library."""

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.solvers.problems import Constraints, LinearProgram, Row
from optbound.structure.connected import piece_of


def heaviest_forest(edges: Ints, weights: Floats, nodes: int, budget: Budget) -> Ints:
    """The indices of a maximum spanning forest's edges, heaviest first, by Borůvka's algorithm."""
    live, ends = np.arange(len(edges)), edges
    taken = [live[:0]]
    while len(live):
        budget.check()
        heaviest, best = np.full(nodes, -np.inf), np.full(nodes, len(live))
        weight = weights[live]
        for end in ends.T:
            np.maximum.at(heaviest, end, weight)
        for end in ends.T:  # the first of equals, so that ties close no cycle
            tied = np.flatnonzero(weight == heaviest[end])
            np.minimum.at(best, end[tied], tied)
        best = np.unique(best[best < len(live)])
        taken.append(live[best])
        ends = piece_of(ends[best], nodes)[ends]
        crossing = ends[:, 0] != ends[:, 1]
        live, ends = live[crossing], ends[crossing]
    forest = np.concatenate(taken)
    return forest[np.argsort(-weights[forest], kind="stable")]


def forest_program(edges: Ints, weights: Floats, nodes: int) -> LinearProgram:
    """A linear program whose optimum is the weight of the heaviest forest.

    Edmonds' program allows each set of k nodes at most k − 1 of its edges. Only the sets that form when the
    edges are joined heaviest first can bind, so only those get a row, and a variable that counts their edges.
    """
    leader, size = list(range(nodes)), [1] * nodes
    counted: list[dict[int, float]] = []  # for each such set, the variables that its own adds up
    latest: dict[int, int] = {}
    limits = []
    for edge in np.argsort(-weights, kind="stable").tolist():
        ends = edges[edge].tolist()
        for side in range(2):
            while leader[ends[side]] != ends[side]:
                ends[side] = leader[ends[side]]
        small, large = sorted(ends, key=size.__getitem__)
        if small != large:
            leader[small], size[large] = large, size[large] + size[small]
            own = len(edges) + len(counted)
            counted.append({own: -1} | {len(edges) + latest[end]: 1 for end in ends if end in latest})
            limits.append(Row({own: 1}, upper=size[large] - 1))
            latest[large] = len(counted) - 1
        counted[latest[large]][edge] = 1
    rows = Constraints.of([*(Row(terms, 0, 0) for terms in counted), *limits])
    return LinearProgram(np.append(weights, np.zeros(len(counted))), rows)
