"""The backend `search`: the best tree over a few tables, by dynamic programming over their subsets.

A larger tree has its subtrees replaced by the best ones, the dearest first, until none improves.
"""

import numpy as np

from optbound.runtime.budget import Budget
from optbound.selection.decomposition.core import Core
from optbound.selection.decomposition.costs import PER_ENTRY
from optbound.structure.incidence import Tree

_WHOLE, _SUBTREE = 10, 7  # Tuning: tables; the work grows as 3 to that power
SECONDS_PER_SUBTREE = 3e-3  # Tuning: for one of `_SUBTREE` tables


class ExactSubtrees:
    """A core's tree, with boundaries as bit masks."""

    def __init__(self, core: Core) -> None:
        self._core, self._children = core, dict(enumerate(core.children.tolist(), core.leaves))
        self._sets = [int.from_bytes(row.tobytes()) for row in np.packbits(core.has, axis=1)]
        self._masks = [
            (b, int.from_bytes(np.packbits(core.bits == b).tobytes())) for b in set(core.bits.tolist())
        ]
        self._counts = int.from_bytes(np.packbits(core.counts).tobytes())

    def improved(self, most_subtrees: float, budget: Budget) -> tuple[Tree, bool]:
        """The better tree, and whether it is the best over the core's leaves."""
        whole, sets = self._core.leaves <= _WHOLE, self._sets
        settled: set[int] = set()
        if whole:
            self._replace(len(sets) - 1, _WHOLE)
        while not whole and most_subtrees > 0 and not budget.expired() and len(settled) < len(self._children):
            top = max(self._children.keys() - settled, key=self._cost_of)
            changed = self._replace(top, _SUBTREE)
            settled = (
                settled - {t for t, pair in self._children.items() if top in pair} - changed
                if changed
                else settled | {top}
            )
            most_subtrees -= 1
        return self._core.tree(np.array(list(self._children.values()))), whole

    def _size(self, indices: int) -> float:
        return float(2.0 ** sum(bits * (indices & mask).bit_count() for bits, mask in self._masks))

    def _cost(self, a: int, b: int, joined: int, entries: float) -> float:
        return self._size(a & b & joined & self._counts) * (self._size(a | b) + PER_ENTRY * entries)

    def _cost_of(self, table: int) -> float:
        sets = [self._sets[each] for each in (*self._children[table], table)]
        return self._cost(sets[0], sets[1], sets[2], sum(map(self._size, sets)))

    def _replace(self, top: int, most: int) -> set[int]:
        """Put the best joins below `top`, down to `most` tables. Returns the joins, if that is a change."""
        joins, leaves = [top], list(self._children[top])
        while len(leaves) < most and (inner := [table for table in leaves if table in self._children]):
            joins.append(max(inner, key=self._cost_of))
            leaves.remove(joins[-1])
            leaves += self._children[joins[-1]]
        unions = [0]
        for leaf in leaves:
            unions += [union | self._sets[leaf] for union in unions]
        everything = len(unions) - 1
        sets = [union & (unions[everything ^ part] | self._sets[top]) for part, union in enumerate(unions)]
        sizes = list(map(self._size, sets))
        best = [(0.0, 0)] * len(sets)  # for each subset of the leaves, its least cost and one of its halves
        for part in range(len(sets)):
            half, options = part & part - 1, []
            while half:
                rest = part ^ half
                own = self._cost(sets[half], sets[rest], sets[part], sizes[half] + sizes[rest] + sizes[part])
                options.append((best[half][0] + best[rest][0] + own, half))
                half = half - 1 & part & part - 1
            best[part] = min(options, default=(0.0, 0))
        if best[everything][0] >= (1 - 1e-9) * sum(map(self._cost_of, joins)):
            return set()
        spare, pending = joins[1:], [(top, everything)]
        while pending:
            table, part = pending.pop()
            self._sets[table], self._children[table] = sets[part], []
            for half in (best[part][1], part ^ best[part][1]):
                self._children[table].append(
                    spare.pop() if half & half - 1 else leaves[half.bit_length() - 1]
                )
                pending += [(self._children[table][-1], half)] if half & half - 1 else []
        return set(joins)
