"""The connected pieces of a matching problem, which can be solved apart."""

from collections.abc import Iterator

import numpy as np

from optbound.numerics.index_arrays import renumbered
from optbound.runtime.arrays import Ints
from optbound.solvers.problems import Matching
from optbound.structure.connected import piece_of


def batches(problem: Matching, size: int) -> Iterator[tuple[Ints, Matching]]:
    """Whole pieces, smallest first, in problems of about `size` edges, each with the indices of its edges.

    Every piece has its own scale, so that a light one is not lost in the tolerances of a heavy one.
    """
    if not len(problem.weights):
        return
    nodes = int(problem.edges.max()) + 1
    piece = piece_of(problem.edges, nodes)[problem.edges[:, 0]]
    heaviest = np.zeros(nodes)
    np.maximum.at(heaviest, piece, problem.weights)
    weights = np.ldexp(problem.weights, -np.frexp(heaviest)[1][piece])
    order = np.argsort(np.bincount(piece)[piece] * nodes + piece, kind="stable")
    ends = np.flatnonzero(np.diff(piece[order], append=-1)) + 1
    first = 0
    while first < len(order):
        fitting, following = np.searchsorted(ends, [first + size, first], side="right")
        last = int(ends[max(fitting - 1, following)])
        edges = order[first:last]
        yield edges, Matching(renumbered(problem.edges[edges].ravel()).reshape(-1, 2), weights[edges])
        first = last
