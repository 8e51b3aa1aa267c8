"""Maximum spanning forests, without the import time of a graph library."""

import numpy as np

from optbound.runtime.budget import Budget
from optbound.solvers.problems import Floats, Ints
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
