"""Weighted set packing: disjoint sets of items with the greatest total gain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome
from optbound.structure.set_arrays import SetArray

# Tuning, from benchmarks/choices.py.
_CORE_ITEMS = 300  # a backend decides about this many items,
_CORE_SETS = 800  # among this many sets
_SWEEPS = 24
_HOPELESS = 1e12  # keeps a share from overflowing


@dataclass(frozen=True, eq=False)
class Packing:
    """Sets of items, which are numbers below `count`, and a positive gain for each set."""

    count: int
    sets: SetArray
    gains: Floats

    def __add__(self, other: Packing) -> Packing:
        items, sizes = (
            np.append(self.sets.members, other.sets.members),
            np.append(self.sets.sizes, other.sets.sizes),
        )
        return Packing(self.count, SetArray.sized(items, sizes), np.append(self.gains, other.gains))

    def __len__(self) -> int:
        return len(self.sets)

    def promise(self, budget: Budget) -> Floats:
        """Each set's gain less what its items are worth to their best other bidders, as a share of it.

        Sets share out their gains as bids for their items, and move the bids towards the rival ones. This
        is dual ascent on the linear relaxation, and it works at every scale of the gains at once.
        """
        items, sizes = self.sets.members, self.sets.sizes
        order = np.argsort(items, kind="stable")
        owners = self.sets.owners[order]
        new = np.diff(items[order], prepend=-1) > 0
        firsts, item = np.flatnonzero(new), np.cumsum(new) - 1
        surplus = self.gains / sizes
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
            surplus = (self.gains - np.bincount(owners, rivals, len(self))) / sizes
            bids = 0.3 * bids + 0.7 * (rivals + surplus[owners])
        return np.maximum(surplus * sizes, -_HOPELESS * self.gains) / self.gains

    def holders(self, chosen: Ints) -> Ints:
        """For each item the chosen set that has it, or -1."""
        holder, sets = np.full(self.count, -1), self.sets.take(chosen)
        holder[sets.members] = chosen[sets.owners]
        return holder

    def swap_in(self, chosen: Ints, offered: Ints) -> Ints:
        """Take each offered set in turn if it gains more than the chosen ones that it meets."""
        holder = self.holders(chosen)
        for index in offered.tolist():
            met = set(holder[self.sets[index]].tolist()) - {-1}
            if self.gains[index] > sum(self.gains[other] for other in met):
                for other in met:
                    holder[self.sets[other]] = -1
                holder[self.sets[index]] = index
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
        sets, start = packing.sets, start[np.argsort(-packing.gains[start], kind="stable")]
        freed = max(1, int(np.searchsorted(np.cumsum(sets.sizes[start]), _CORE_ITEMS, side="right")))
        start, fixed = start[:freed], start[freed:]
        blocked = np.logical_or.reduceat(packing.holders(fixed)[sets.members] >= 0, sets.firsts)
        free = np.flatnonzero(~blocked)
        offered = np.union1d(free[np.argsort(-scores[free], kind="stable")[:_CORE_SETS]], start)
        rows = Constraints.packing(sets.take(offered))
        program = BinaryProgram(packing.gains[offered], rows, np.searchsorted(offered, start))
        return Core(program, offered, fixed)

    def chosen(self, outcome: Outcome) -> Ints:
        return np.append(self.fixed, self.offered[outcome.chosen])
