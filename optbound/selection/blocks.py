"""Candidate blocks: small connected ones, grown one event at a time, and clusters of Hunter's tree."""

from typing import NamedTuple

import numpy as np

from optbound.bounds.unions.family import Family
from optbound.numerics import interval_arrays
from optbound.runtime.budget import Budget
from optbound.solvers.components import piece_of
from optbound.solvers.packing import Packing
from optbound.solvers.problems import Floats, Ints, Matching
from optbound.solvers.spanning_tree import heaviest_forest

_LEVELS = (0.5, 0.75, 0.9, 1.0)  # shares of the tree's edges, heaviest first, whose pieces are offered


class Layer(NamedTuple):
    """Blocks of one size, as sorted rows, with their positive gains."""

    blocks: Ints
    gains: Floats

    def packing(self, count: int) -> Packing:
        return Packing(count, self.blocks.ravel(), np.full(len(self.gains), self.blocks.shape[1]), self.gains)


def grow(
    family: Family, layer: Layer, scores: Floats, links: Matching, most: int, budget: Budget
) -> tuple[Layer, bool]:
    """Add a linked event to each block. Beyond `most` results, use the best blocks and links, and say so."""
    blocks, size = layer.blocks, layer.blocks.shape[1]
    tails = links.edges.ravel()
    order = np.lexsort((-links.weights.repeat(2), tails))
    degrees = np.bincount(tails, minlength=len(family))
    starts, reach = np.cumsum(degrees) - degrees, degrees[blocks]
    # Each block of the next size is reached in several ways.
    thinned = int(reach.sum()) > most * size
    if thinned:
        blocks = blocks[np.argsort(-scores, kind="stable")[: max(len(family) // 2, most // 16)]]
        reach = np.minimum(degrees[blocks], max(1, most // blocks.size))
    places, _ = interval_arrays.spans(starts[blocks].ravel(), reach.ravel())
    grown = np.sort(np.column_stack([blocks.repeat(reach.sum(axis=1), axis=0), tails[order[places] ^ 1]]))
    grown = grown[(np.diff(grown) > 0).all(axis=1)]
    grown = grown[np.lexsort(grown.T)]
    grown = grown[np.diff(grown, axis=0, prepend=-1).any(axis=1)]
    gains = family.scan(family.gains, grown, budget)
    return Layer(grown[gains > 0], gains[gains > 0]), thinned


def clusters(family: Family, pairs: Ints, budget: Budget) -> tuple[Packing, Ints]:
    """Subtrees of the heaviest forest, smaller ones first, scored by Hunter's bound; and that forest."""
    count = len(family)
    forest = heaviest_forest(pairs, family.scan(family.joint, pairs, budget)[:, 0], count, budget)
    saved = family.joint(forest)[:, 0]
    found = Layer(np.zeros((0, 2), np.int64), np.zeros(0)).packing(count)
    before = np.full(count, 2)
    for level in _LEVELS:
        edges = forest[: round(level * len(forest))]
        piece = piece_of(edges, count)
        sizes = np.bincount(piece, minlength=count)
        added = interval_arrays.totals(piece, family.table[:, interval_arrays.Q_HI], count)
        unions = interval_arrays.table_of(
            q_hi=added - interval_arrays.totals(piece[edges[:, 0]], saved[: len(edges)], count)
        )
        gains = family.gains_from(unions, interval_arrays.totals(piece, family.log_survival, count), 2)
        new = (sizes > before) & (gains > 0) & (unions[:, interval_arrays.Q_HI] < 1)
        members = np.argsort(piece, kind="stable")
        found += Packing(count, members[new[piece[members]]], sizes[new], gains[new])
        before = np.maximum(before, sizes)
    return found, forest
