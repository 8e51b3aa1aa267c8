"""The choice of `blocks`: small connected blocks, grown one event at a time, and parts of Hunter's tree."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optbound.numerics import interval_arrays as arrays
from optbound.numerics.index_arrays import spans
from optbound.questions.unions.family import Family
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.unions.candidates import rounds, solver_share
from optbound.selection.unions.gains import gains_from, gains_of
from optbound.solvers import backends, greedy
from optbound.solvers.packing import Core, Packing
from optbound.solvers.problems import Matching, SolverStats
from optbound.solvers.spanning_tree import heaviest_forest
from optbound.structure.connected import piece_of
from optbound.structure.set_arrays import SetArray

# Tuning, from benchmarks/choices.py.
_LEVELS = (0.5, 0.75, 0.9, 1.0)  # shares of the tree's edges, heaviest first, whose pieces are offered
_CANDIDATES = (20_000, 8_000, 4_000)  # blocks of 3, 4 and 5 events, for each 1,000 events up to 10,000


class BlockSearch:
    """The candidate blocks of a family, as a set packing whose first sets are subtrees of one forest.

    `start` is the best packing so far. `thinned` says that some blocks were not offered.
    """

    def __init__(self, family: Family, budget: Budget) -> None:
        self._family, candidates = family, next(rounds(family, budget))
        self.thinned, self._links = candidates.thinned, candidates.matching(budget)
        trees, self._forest = clusters(family, *candidates.overlaps(budget)[:2], budget)
        self._trees = np.arange(len(trees))
        self._packing = trees + Layer(self._links.edges, self._links.weights).packing(len(family))
        self._matching = backends.solve(self._links, solver_share(family, budget))
        pairs = len(trees) + np.array(self._matching.chosen, np.int64)
        self.start = self._packing.swap_in(pairs, self._trees)

    def packings(self, budget: Budget, backend: str | None) -> Iterator[tuple[Ints, SolverStats] | None]:
        """The start, and then the backend's choice among larger blocks."""
        name = backend or self._matching.backend
        trivial = not len(self._packing)
        yield self.start, replace(self._matching.stats, backend=name, optimal=trivial and backend != "greedy")
        if trivial:
            return
        scores, late = yield from self.enlarge(budget, guided=backend != "greedy")
        if backend == "greedy":
            chosen = self._packing.best_of(self.start, greedy.pack(self._packing.sets, self._packing.gains))
            yield chosen, SolverStats(backend, False, len(self._packing), len(self._family))
            return
        core = self.core(scores)
        outcome = backends.solve(core.program, solver_share(self._family, budget), backend)
        yield core.chosen(outcome), replace(outcome.stats, optimal=outcome.optimal and not len(core.fixed))
        if late or outcome.late:
            raise OutOfTime

    def enlarge(self, budget: Budget, guided: bool) -> Generator[None, None, tuple[Floats, bool]]:
        """Add the blocks of 3 to 5 events. Returns every candidate's score, and whether the time ran out."""
        family, layer = self._family, Layer(self._links.edges, self._links.weights)
        events = min(max(1000, len(family)), 10_000)
        scores = self._packing.promise(budget)
        for most in _CANDIDATES:
            yield None
            share = budget.share(0.6)
            try:
                own = scores[len(scores) - len(layer.gains) :]
                layer, cut = grow(family, layer, own, self._links, most * events // 1000, share)
                packing = self._packing + layer.packing(len(family))
                self._packing, scores, self.thinned = packing, packing.promise(share), self.thinned or cut
            except OutOfTime:
                self.thinned = True
                return scores, True
            if guided:
                chosen = greedy.pack(packing.sets, scores * packing.gains / packing.sets.sizes)
                self.start = packing.best_of(self.start, packing.swap_in(chosen, self._trees))
        return scores, False

    def core(self, scores: Floats) -> Core:
        core = Core.of(self._packing, self.start, scores)
        self.thinned |= len(core.offered) < len(self._packing)
        return core

    def arranged(self, chosen: Ints) -> tuple[tuple[Ints, ...], Ints]:
        """The chosen small blocks by size, and the edges of the chosen subtrees."""
        is_tree, sets = chosen < len(self._trees), self._packing.sets
        small, holder = chosen[~is_tree], self._packing.holders(chosen[is_tree])[self._forest]
        sizes = sets.sizes[small]
        layers = tuple(sets.take(small[sizes == k]).members.reshape(-1, k) for k in np.unique(sizes))
        return layers, self._forest[(holder[:, 0] == holder[:, 1]) & (holder[:, 0] >= 0)]


class Layer(NamedTuple):
    """Blocks of one size, as sorted rows, with their positive gains."""

    blocks: Ints
    gains: Floats

    def packing(self, count: int) -> Packing:
        return Packing(count, SetArray.of_rows(self.blocks), self.gains)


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
    places = spans(starts[blocks].ravel(), reach.ravel())
    grown = np.sort(np.column_stack([blocks.repeat(reach.sum(axis=1), axis=0), tails[order[places] ^ 1]]))
    grown = grown[(np.diff(grown) > 0).all(axis=1)]
    grown = grown[np.lexsort(grown.T)]
    grown = grown[np.diff(grown, axis=0, prepend=-1).any(axis=1)]
    gains = gains_of(family, grown, budget)
    return Layer(grown[gains > 0], gains[gains > 0]), thinned


def clusters(family: Family, pairs: Ints, overlaps: Floats, budget: Budget) -> tuple[Packing, Ints]:
    """Subtrees of the heaviest forest, smaller ones first, scored by Hunter's bound; and that forest."""
    count = len(family)
    taken = heaviest_forest(pairs, overlaps, count, budget)
    forest, saved = pairs[taken], overlaps[taken]
    found = Packing(count, SetArray.of(()), np.zeros(0))
    before = np.full(count, 2)
    for level in _LEVELS:
        edges = forest[: round(level * len(forest))]
        piece = piece_of(edges, count)
        sizes = np.bincount(piece, minlength=count)
        added = arrays.totals(piece, family.table[:, arrays.Q_HI], count)
        unions = arrays.table_of(q_hi=added - arrays.totals(piece[edges[:, 0]], saved[: len(edges)], count))
        gains = gains_from(unions, arrays.totals(piece, arrays.log_survival(family.table), count), 2)
        new = (sizes > before) & (gains > 0) & (unions[:, arrays.Q_HI] < 1)
        members = np.argsort(piece, kind="stable")
        found += Packing(count, SetArray.sized(members[new[piece[members]]], sizes[new]), gains[new])
        before = np.maximum(before, sizes)
    return found, forest
