"""Weighted set packing: disjoint sets of items with the greatest total gain."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome

# Tuning, from benchmarks/choices.py.
_CORE_ITEMS = 300  # a backend decides about this many items,
_CORE_SETS = 800  # among this many sets
_SWEEPS = 24
_HOPELESS = 1e12  # keeps a share from overflowing
_CHUNK = 2048


@dataclass(frozen=True, eq=False)
class Packing:
    """Set k has the next `sizes[k]` of `items`, and a positive gain. Items are numbers below `count`."""

    count: int
    items: Ints
    sizes: Ints
    gains: Floats

    def __add__(self, other: Packing) -> Packing:
        items, sizes = np.append(self.items, other.items), np.append(self.sizes, other.sizes)
        return Packing(self.count, items, sizes, np.append(self.gains, other.gains))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    def members(self, index: int) -> Ints:
        return self.items[self.starts[index] : self.starts[index] + self.sizes[index]]

    def promise(self, budget: Budget) -> Floats:
        """Each set's gain less what its items are worth to their best other bidders, as a share of it.

        Sets share out their gains as bids for their items, and move the bids towards the rival ones. This
        is dual ascent on the linear relaxation, and it works at every scale of the gains at once.
        """
        order = np.argsort(self.items, kind="stable")
        owners = self.owners[order]
        new = np.diff(self.items[order], prepend=-1) > 0
        firsts, item = np.flatnonzero(new), np.cumsum(new) - 1
        surplus = self.gains / self.sizes
        bids = surplus[owners]
        for _ in range(_SWEEPS):
            budget.check()
            rivals = np.maximum.reduceat(bids, firsts)[item]
            leading = np.flatnonzero(bids == rivals)
            leading = leading[np.diff(item[leading], prepend=-1) > 0]
            others = bids.copy()
            others[leading] = 0.0
            rivals[leading] = np.maximum.reduceat(others, firsts)
            rivals = np.maximum(rivals, 0.0)
            surplus = (self.gains - np.bincount(owners, rivals, len(self))) / self.sizes
            bids = 0.3 * bids + 0.7 * (rivals + surplus[owners])
        return np.maximum(surplus * self.sizes, -_HOPELESS * self.gains) / self.gains

    def greedy(self, scores: Floats) -> Ints:
        """Take sets in order of score while they are disjoint."""
        used, taken = np.zeros(self.count, bool), []
        order = np.argsort(-scores, kind="stable")
        step = max(_CHUNK, len(order) // 32)
        for first in range(0, len(order), step):
            free = ~np.logical_or.reduceat(used[self.items], self.starts)
            chunk = order[first : first + step]
            for index in chunk[free[chunk]].tolist():
                if not used[members := self.members(index)].any():
                    used[members] = True
                    taken.append(index)
        return np.array(taken, np.int64)

    def holders(self, chosen: Ints) -> Ints:
        """For each item the chosen set that has it, or -1."""
        holder, entries = np.full(self.count, -1), np.isin(self.owners, chosen)
        holder[self.items[entries]] = self.owners[entries]
        return holder

    def swap_in(self, chosen: Ints, offered: Ints) -> Ints:
        """Take each offered set in turn if it gains more than the chosen ones that it meets."""
        holder = self.holders(chosen)
        for index in offered.tolist():
            met = set(holder[self.members(index)].tolist()) - {-1}
            if self.gains[index] > sum(self.gains[other] for other in met):
                for other in met:
                    holder[self.members(other)] = -1
                holder[self.members(index)] = index
        return np.unique(holder[holder >= 0])

    def best_of(self, *choices: Ints) -> Ints:
        return max(choices, key=lambda chosen: float(self.gains[chosen].sum()))


@dataclass(frozen=True, eq=False)
class Core:
    """The part of a packing that a backend decides: which sets of `offered` join those of `fixed`."""

    program: BinaryProgram
    offered: Ints
    fixed: Ints

    @staticmethod
    def of(packing: Packing, start: Ints, scores: Floats) -> Core:
        """The best-scoring sets. In a large packing only the items of the start's heaviest sets are freed."""
        start = start[np.argsort(-packing.gains[start], kind="stable")]
        freed = max(1, int(np.searchsorted(np.cumsum(packing.sizes[start]), _CORE_ITEMS, side="right")))
        start, fixed = start[:freed], start[freed:]
        blocked = np.logical_or.reduceat(packing.holders(fixed)[packing.items] >= 0, packing.starts)
        free = np.flatnonzero(~blocked)
        offered = np.union1d(free[np.argsort(-scores[free], kind="stable")[:_CORE_SETS]], start)
        entries = np.isin(packing.owners, offered)
        rows = Constraints.packing(packing.items[entries], np.searchsorted(offered, packing.owners[entries]))
        return Core(
            BinaryProgram(packing.gains[offered], rows, np.searchsorted(offered, start)), offered, fixed
        )

    def chosen(self, outcome: Outcome) -> Ints:
        return np.append(self.fixed, self.offered[outcome.chosen])
