"""The part of a tree that is worth rearranging."""

import numpy as np
from numpy.typing import NDArray

from optbound.structure.incidence import Incidence, Shapes, Tree

_MOST_LEAVES = 4000  # Tuning: beyond this, larger subtrees are absorbed, to keep the bit sets short


class Core:
    """A tree in which each subtree of `small` tables, or of shrinking ones, is absorbed into one leaf.

    Its tables are numbered anew, the leaves first, and `children` lists its joins. `has` tells which indices
    each table has. `bits` is the logarithm of an index's states, and `counts` says whether it is a count.
    """

    def __init__(self, incidence: Incidence, tree: Tree, shapes: Shapes, small: float = 4.0) -> None:
        first, sizes, pairs = len(incidence), shapes.sizes.tolist(), tree.tolist()
        narrow = int(incidence.narrow[incidence.indices[len(incidence.caps) :, 1]].sum())  # the first joins
        while True:
            absorbed = [True] * (first + narrow)
            for table, (a, b) in enumerate(pairs[narrow:], first + narrow):
                absorbed.append(
                    absorbed[a] and absorbed[b] and sizes[table] <= max(small, sizes[a], sizes[b])
                )
            absorbed[-1] = False
            if absorbed.count(False) < _MOST_LEAVES:
                break
            small *= 2
        kept = np.array(absorbed[first:])
        parts = tree[~kept].ravel()
        leaves = parts[np.array(absorbed)[parts]]
        tables = np.append(leaves, first + np.flatnonzero(~kept))
        place = np.zeros(len(absorbed), np.int64)
        place[tables] = np.arange(len(tables))
        self.leaves, self.children = len(leaves), place[tree[~kept]]
        place[:first], place[first:][kept] = np.arange(first), first + np.arange(kept.sum())
        self._absorbed, self._numbers, self._first = place[tree[kept]], place[leaves], first

        boundaries = [shapes.boundary(table) for table in tables.tolist()]
        indices, columns = np.unique([i for boundary in boundaries for i in boundary], return_inverse=True)
        self.has = np.zeros((len(tables), len(indices)), bool)
        self.has[np.arange(len(tables)).repeat(list(map(len, boundaries))), columns] = True
        caps, inputs = incidence.caps[indices >> 1], -incidence.balances[indices >> 1, 1]
        # A count has fewer states where few of its inputs are given, or still to be taken. This is the mean.
        states = caps + 1 - caps * (caps - 1) / 2 / np.maximum(inputs - 1, 1)
        self.counts: NDArray[np.bool_] = indices & 1 == 1
        self.bits = np.where(self.counts, np.ceil(4 * np.log2(states)) / 4, 1.0)

    def kinds(self) -> list[tuple[float, bool, NDArray[np.uint8]]]:
        """The indices in groups of one size and kind, each with the bits of `has`, in whole 64-bit words."""
        groups = []
        for bits, count in sorted(set(zip(self.bits.tolist(), self.counts.tolist(), strict=True))):
            packed = np.packbits(self.has[:, (self.bits == bits) & (self.counts == count)], axis=1)
            groups.append((bits, count, np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))))
        return groups

    def tree(self, children: Tree) -> Tree:
        """The whole tree for other joins of the same leaves, in any order but with the root last."""
        pairs, order, pending = children.tolist(), [], [2 * self.leaves - 2]
        while pending:
            if (table := pending.pop()) >= self.leaves:
                order.append(table)
                pending += pairs[table - self.leaves]
        joins = np.array(order[::-1])
        numbers = np.append(self._numbers, joins)
        numbers[joins] = self._first + len(self._absorbed) + np.arange(len(joins))
        return np.concatenate([self._absorbed, numbers[children[joins - self.leaves]]])
