"""The family of events "all of this cut is down", or "all of this path is up"."""

import itertools
from typing import TypeGuard

import numpy as np
from numpy.typing import NDArray

from optbound.model.dependence import ASSUMPTIONS, Dependence
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import ALWAYS
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.unions.family import Family
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.structure.set_arrays import SetArray

_KINDS = {assumption: kind for kind, assumption in enumerate(ASSUMPTIONS)}  # the weaker, the greater
_FREE, _ARBITRARY = _KINDS["independent"], _KINDS["none"]


class SetFamily(Family):
    """Each event is that all members of a set occur; `marginals` has a table row for each member.

    The union only grows with each marginal, under any of the assumptions, since independent extra failures
    or repairs keep them true. So ranges are replaced by their `upper` or lower ends, and only that end of a
    bound on this family holds for the ranges.

    A set's probability is a product over independent groups. Inside a group it is at most the least marginal,
    and at least the product (associated) or Fréchet's bound (arbitrary).

    In `sets`, a member is its index in `rows`. They are numbered group by group, and each set is sorted.
    """

    def __init__(
        self, sets: Sets, marginals: Floats, dependence: Dependence, upper: bool, budget: Budget | None = None
    ) -> None:
        # One more member, which always occurs, stands in for nothing, so that no set is empty.
        given = SetArray.of(sets if all(sets) else [members or (len(marginals),) for members in sets])
        used = np.flatnonzero(np.bincount(given.members))
        groups, kinds = _groups(used, dependence)
        order = np.argsort(groups, kind="stable")
        self.rows = arrays.corner(np.vstack([marginals, ALWAYS])[used[order]], upper)
        self._groups, self._kinds = groups[order], kinds[order]
        row_of, offsets = np.zeros(len(marginals) + 1, np.int64), given.owners * len(used)
        row_of[used[order]] = np.arange(len(used))
        self.sets = SetArray(np.sort(offsets + row_of[given.members], kind="stable") - offsets, given.starts)
        self.independent = not kinds.any()
        self.apart_independent = self.independent or dependence.assumption == "independent"
        self.width = max(1, len(given.members) // max(1, len(sets))) * (1 if self.independent else 4)
        table = self.scan(self._intersection, np.arange(len(sets))[:, None], budget or Budget())
        super().__init__(table, associated=not np.any(kinds == _ARBITRARY))

    def buckets(self) -> tuple[Ints, Ints]:
        if self.independent or not self.apart_independent:
            return self.sets.owners, self.sets.members
        first = self._first_of_group(self.sets)
        return self.sets.owners[first], self._groups[self.sets.members[first]]

    def joint(self, pairs: Ints) -> Floats:
        if not self.independent:
            return self._intersection(pairs)[:, :2]
        second, shared = self.compare(pairs[:, 1], pairs[:, 0])
        factors = np.where(shared[:, None], 1.0, self.rows[second.members, :2])
        lower, upper = (self.table[pairs[:, 0], :2] * np.multiply.reduceat(factors, second.firsts)).T
        steps, most = int(second.sizes.max(initial=0)), self.table[pairs, Q_HI].min(axis=1)
        return np.column_stack([arrays.below(lower, steps), np.minimum(arrays.above(upper, steps), most)])

    def either(self, pairs: Ints) -> Floats:
        """With the shared independent members factored out, nothing is subtracted."""
        if not self.associated:
            return super().either(pairs)
        rests = []
        for own, other in (pairs.T, pairs.T[::-1]):
            sets, shared = self.compare(own, other)
            common = shared & (self._kinds[sets.members] == _FREE)
            rests.append(self._all(sets, without=common))
        factor = arrays.all_of(np.where(common[:, None], self.rows[sets.members], ALWAYS), sets.firsts)
        union = arrays.all_of(*arrays.side_by_side(factor, arrays.any_of(*arrays.side_by_side(*rests))))
        if not self.independent:
            core = self._all(sets, without=~shared)
            union = arrays.meet(arrays.meet(union, core), super().either(pairs))
        return arrays.table_of(q_hi=union[:, Q_HI], p_lo=union[:, P_LO])

    def union(self, blocks: Ints) -> Floats:
        """Exact for independent members, by inclusion and exclusion."""
        size = blocks.shape[1]
        if size == 2:
            return self.either(blocks)
        if not self.independent:  # no set of a row occurs unless the members common to all of them do
            merged, holders = self._merged(blocks)
            core = self._all(merged, without=holders < size)
            return arrays.meet(super().union(blocks), arrays.table_of(q_hi=core[:, Q_HI], p_lo=core[:, P_LO]))
        added, taken = self.table[blocks, Q_HI].sum(axis=1), np.zeros(len(blocks))
        for order in range(2, size + 1):
            subsets = list(itertools.combinations(range(size), order))
            merged, _ = self._merged(blocks[:, subsets].reshape(-1, order))
            terms = merged.reduce(np.multiply, self.rows[:, Q_HI if order % 2 else Q_LO])
            (added if order % 2 else taken)[:] += terms.reshape(-1, len(subsets)).sum(axis=1)
        steps = 2**size * (1 + int(self.sets.sizes[blocks].sum(axis=1).max(initial=0)))
        return arrays.table_of(q_hi=arrays.difference_up(added, taken, steps))

    def compare(self, own: Ints, other: Ints) -> tuple[SetArray, NDArray[np.bool_]]:
        """The sets `own`, and for each of their members whether the matching set of `other` has it."""
        sets, others = self.sets.take(own), self.sets.take(other)
        keys, known = (each.owners * len(self.rows) + each.members for each in (sets, others))
        return sets, known.take(np.searchsorted(known, keys), mode="clip") == keys

    def _merged(self, blocks: Ints) -> tuple[SetArray, Ints]:
        """For each row the members of its sets, and for each of those how many of the sets have it."""
        sets = self.sets.take(blocks.ravel())
        keys = np.sort(sets.owners // blocks.shape[1] * len(self.rows) + sets.members)
        distinct = np.flatnonzero(np.diff(keys, prepend=-1))
        owners, members = np.divmod(keys[distinct], len(self.rows))
        return SetArray.sized(members, np.bincount(owners)), np.diff(distinct, append=len(keys))

    def _intersection(self, blocks: Ints) -> Floats:
        return self._all(self.sets.take(blocks[:, 0]) if blocks.shape[1] == 1 else self._merged(blocks)[0])

    def _first_of_group(self, sets: SetArray) -> Ints:
        """The places in `sets.members` at which a set or a group begins."""
        return np.flatnonzero(np.diff(sets.owners * len(self.rows) + self._groups[sets.members], prepend=-1))

    def _all(self, sets: SetArray, without: NDArray[np.bool_] | None = None) -> Floats:
        """For each set, that all its members occur, apart from the entries marked in `without`."""
        rows = self.rows[sets.members]
        if without is not None:
            rows[without] = ALWAYS
        if self.independent:
            return arrays.all_of(rows, sets.firsts)
        runs = self._first_of_group(sets)
        lengths = np.diff(runs, append=len(rows))
        product = arrays.all_of(rows, runs)
        misses = np.add.reduceat(rows[:, P_HI], runs)
        arbitrary = (self._kinds[sets.members[runs]] == _ARBITRARY) & (lengths > 1)
        frechet = np.where(misses > 0, arrays.above(misses, int(lengths.max(initial=0))), 0.0)
        inside = arrays.table_of(
            np.where(arbitrary, 0.0, product[:, Q_LO]),
            np.minimum.reduceat(rows[:, Q_HI], runs),
            np.maximum.reduceat(rows[:, P_LO], runs),
            np.where(arbitrary, frechet, product[:, P_HI]),
        )
        return arrays.all_of(inside, np.searchsorted(runs, sets.firsts))


def has_independent_members(family: Family) -> TypeGuard[SetFamily]:
    return isinstance(family, SetFamily) and family.independent


def _groups(used: Ints, dependence: Dependence) -> tuple[Ints, Ints]:
    """For each member the number of its group, and the kind of that. A free member is a group by itself."""
    if dependence.assumption != "independent":
        weakest = max([_KINDS[dependence.assumption], *(_KINDS[g.assumption] for g in dependence.groups)])
        labels, kinds = np.zeros(len(used), np.int64), np.full(len(used), weakest)
    elif dependence.groups:
        declared = np.array([dependence.group_of.get(member, -1) for member in used.tolist()], np.int64)
        kinds = np.array([*(_KINDS[group.assumption] for group in dependence.groups), _FREE])[declared]
        labels = np.where(kinds == _FREE, -1 - np.arange(len(used)), declared)
    else:
        return np.arange(len(used)), np.zeros(len(used), np.int64)
    _, groups, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return groups, np.where(sizes[groups] > 1, kinds, _FREE)
