"""The family of events "all of this cut is down", or "all of this path is up"."""

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optbound.model.dependence import Dependence
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import ALWAYS, TINY, UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.unions.family import Family
from optbound.runtime import clock
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_FREE, _ASSOCIATED, _ARBITRARY = range(3)  # as in ASSUMPTIONS
_LONGEST = 10  # Tuning: members of a set in the sequential bound, which looks at all its parts
_KINDS = {"independent": _FREE, "associated": _ASSOCIATED, "none": _ARBITRARY}


class SetFamily(Family):
    """Each event is that all members of a set occur; `marginals` has a table row for each member.

    The union only grows with each marginal, under any of the assumptions, since independent extra failures
    or repairs keep them true. So ranges are replaced by their `upper` or lower ends, and only that end of a
    bound on this family holds for the ranges.

    A set's probability is a product over independent groups. Inside a group it is at most the least marginal,
    and at least the product (associated) or Fréchet's bound (arbitrary).
    """

    def __init__(
        self,
        sets: Sequence[Sequence[int]],
        marginals: Floats,
        names: Sequence[str],
        dependence: Dependence,
        upper: bool,
        budget: Budget | None = None,
    ) -> None:
        # The member -1 always occurs. It stands in for nothing, so that no run is empty.
        sets = sets if all(sets) else [members or (-1,) for members in sets]
        self._lengths = np.fromiter(map(len, sets), np.int64, len(sets))
        mentions = np.fromiter(itertools.chain.from_iterable(sets), np.int64, self._lengths.sum())
        used = np.flatnonzero(np.bincount(mentions + 1)) - 1
        rows = np.tile(np.array(ALWAYS), (len(used), 1))
        rows[used >= 0] = arrays.corner(marginals[used[used >= 0]], upper)
        groups, kinds = _groups(used, dependence)
        order = np.argsort(groups, kind="stable")  # so that within a set, each group is one run
        self._rows, self._groups, self._kinds = rows[order], groups[order], kinds[order]
        place = np.zeros(len(marginals) + 1, np.int64)
        place[used[order]] = np.arange(len(used))
        self._owners = np.repeat(np.arange(len(sets)), self._lengths)
        offsets = self._owners * len(used)
        self._members = np.sort(offsets + place[mentions], kind="stable") - offsets
        self._starts = np.cumsum(self._lengths) - self._lengths
        self.independent = not kinds.any()
        self.apart_independent = self.independent or dependence.assumption == "independent"
        self.width = max(1, len(mentions) // max(1, len(sets))) * (1 if self.independent else 4)
        table = self.scan(self._intersection, np.arange(len(sets))[:, None], budget or Budget())
        super().__init__(table, associated=not np.any(kinds == _ARBITRARY))

    def buckets(self) -> tuple[Ints, Ints]:
        if self.independent or not self.apart_independent:
            return self._owners, self._members
        groups = self._groups[self._members]
        first = np.diff(self._owners * len(self._rows) + groups, prepend=-1) > 0
        return self._owners[first], groups[first]

    def close_buckets(self, events: Ints) -> tuple[Ints, Ints]:
        """Sets that are the same but for one member, found by hashing what is left."""
        events = events[self._lengths[events] > 2]
        places, starts = arrays.spans(self._starts[events], lengths := self._lengths[events])
        codes = np.random.default_rng(0).integers(2**63, size=len(self._rows))[self._members[places]]
        hashes = np.bitwise_xor.reduceat(codes, starts).repeat(lengths) ^ codes
        _, buckets, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
        return events.repeat(lengths)[sizes[buckets] > 1], buckets[sizes[buckets] > 1]

    def joint(self, pairs: Ints) -> Floats:
        if not self.independent:
            return self._intersection(pairs)[:, :2]
        members, starts, shared = self._compare(pairs[:, 1], pairs[:, 0])
        factors = np.where(shared[:, None], 1.0, self._rows[members, :2])
        both = self.table[pairs[:, 0], :2] * np.multiply.reduceat(factors, starts)
        steps = int(self._lengths[pairs[:, 1]].max(initial=0))
        most = self.table[pairs, Q_HI].min(axis=1)
        return np.column_stack(
            [
                arrays.below(both[:, 0], steps),
                np.minimum(arrays.above(both[:, 1], steps), most),
            ]
        )

    def sequential(self, count: int) -> Bounds:
        with clock.start_up():
            from optbound.questions.unions.sequential import sequential_bound

        events = self.ranking[:count]
        events = events[self._lengths[events] <= _LONGEST]  # a lower bound holds for any part of the list
        if not self.independent or not len(events):
            return UNKNOWN
        members = self._members[arrays.spans(self._starts[events], self._lengths[events])[0]]
        most = np.ascontiguousarray(self._rows[:, Q_HI])
        return sequential_bound(members, self._lengths[events], most, self.table[events, Q_LO])

    def sequential_reach(self, work: int) -> int:
        lengths = self._lengths[self.ranking]
        parts = np.cumsum(np.where(lengths <= _LONGEST, 1 << np.minimum(lengths, _LONGEST), 0))
        return int(np.searchsorted(parts, work, "right")) if self.independent else 0

    def either(self, pairs: Ints) -> Floats:
        """With the shared independent members factored out, nothing is subtracted."""
        if not self.associated:
            return super().either(pairs)
        rests = []
        for own, other in (pairs.T, pairs.T[::-1]):
            members, starts, shared = self._compare(own, other)
            common = (shared & (self._kinds[members] == _FREE))[:, None]
            rests.append(self._all(members, starts, np.where(common, ALWAYS, self._rows[members])))
        factor = arrays.all_of(np.where(common, self._rows[members], ALWAYS), starts)
        union = arrays.all_of(*arrays.side_by_side(factor, arrays.any_of(*arrays.side_by_side(*rests))))
        if not self.independent:
            core = self._all(members, starts, np.where(shared[:, None], self._rows[members], ALWAYS))
            union = arrays.meet(arrays.meet(union, core), super().either(pairs))
        return arrays.table_of(q_hi=union[:, Q_HI], p_lo=union[:, P_LO])

    def union(self, blocks: Ints) -> Floats:
        """Exact for independent members, by inclusion and exclusion."""
        size = blocks.shape[1]
        if size == 2:
            return self.either(blocks)
        if not self.independent:
            return arrays.meet(super().union(blocks), self._core(blocks))
        added, taken = self.table[blocks, Q_HI].sum(axis=1), np.zeros(len(blocks))
        for order in range(2, size + 1):
            subsets = list(itertools.combinations(range(size), order))
            members, starts = self._merged(blocks[:, subsets].reshape(-1, order))
            terms = np.multiply.reduceat(self._rows[members, Q_HI if order % 2 else Q_LO], starts)
            (added if order % 2 else taken)[:] += terms.reshape(-1, len(subsets)).sum(axis=1)
        steps = 2**size * (1 + int(self._lengths[blocks].sum(axis=1).max(initial=0)))
        return arrays.table_of(q_hi=arrays.difference_up(added, taken, steps))

    def gains(self, blocks: Ints) -> Floats:
        """For a pair, log(1 + covariance / (Q_i Q_j)), in logarithms so that 1e-20 keeps its digits."""
        if not self.independent or blocks.shape[1] > 2:
            return super().gains(blocks)
        members, starts, shared = self._compare(blocks[:, 1], blocks[:, 0])
        log_shared = np.add.reduceat(np.where(shared, self._log_members[members], 0.0), starts)
        with np.errstate(divide="ignore"):
            log_ratio = self._log_odds[blocks].sum(axis=1) - log_shared + np.log(0.0 - np.expm1(log_shared))
        gains: Floats = np.logaddexp(0.0, log_ratio)
        return gains

    @cached_property
    def _log_members(self) -> Floats:
        return np.maximum(arrays.log_survival(arrays.complement(self._rows)), np.log(TINY))

    @cached_property
    def _log_odds(self) -> Floats:
        odds = np.add.reduceat(self._log_members[self._members], self._starts) - self.log_survival
        return np.where((self.table[:, Q_HI] > 0) & (self.table[:, P_HI] > 0), odds, -np.inf)

    def _compare(self, own: Ints, other: Ints) -> tuple[Ints, Ints, NDArray[np.bool_]]:
        """The members of the sets `own` in runs, and whether the matching set of `other` has each."""
        places, starts = arrays.spans(self._starts[own], self._lengths[own])
        members = self._members[places]
        keys = np.repeat(np.arange(len(own)) * len(self._rows), self._lengths[own]) + members
        others = self._mentions(other[:, None])
        return members, starts, others.take(np.searchsorted(others, keys), mode="clip") == keys

    def _mentions(self, blocks: Ints) -> Ints:
        """The sorted keys (row, member), once for each set of the row that has the member."""
        lengths = self._lengths[blocks]
        places, _ = arrays.spans(self._starts[blocks.ravel()], lengths.ravel())
        offsets = np.repeat(np.arange(len(blocks)) * len(self._rows), lengths.sum(axis=1))
        keys: Ints = offsets + self._members[places]
        return keys if blocks.shape[1] == 1 else np.sort(keys)

    def _runs(self, keys: Ints) -> tuple[Ints, Ints]:
        rows, members = np.divmod(keys, len(self._rows))
        return members, np.flatnonzero(np.diff(rows, prepend=-1))

    def _merged(self, blocks: Ints) -> tuple[Ints, Ints]:
        keys = self._mentions(blocks)
        return self._runs(keys[np.diff(keys, prepend=-1) > 0])

    def _intersection(self, blocks: Ints) -> Floats:
        members, starts = self._merged(blocks)
        return self._all(members, starts, self._rows[members])

    def _core(self, blocks: Ints) -> Floats:
        """No set of a row occurs unless the members common to all of them do."""
        keys, counts = np.unique(self._mentions(blocks), return_counts=True)
        members, starts = self._runs(keys)
        core = self._all(
            members, starts, np.where((counts == blocks.shape[1])[:, None], self._rows[members], ALWAYS)
        )
        return arrays.table_of(q_hi=core[:, Q_HI], p_lo=core[:, P_LO])

    def _all(self, members: Ints, starts: Ints, rows: Floats) -> Floats:
        """The intersection of each run of members, whose probabilities are `rows`."""
        if self.independent:
            return arrays.all_of(rows, starts)
        first = np.diff(self._groups[members], prepend=-1) != 0
        first[starts] = True
        runs = np.flatnonzero(first)
        lengths = np.diff(runs, append=len(members))
        product = arrays.all_of(rows, runs)
        misses = np.add.reduceat(rows[:, P_HI], runs)
        arbitrary = (self._kinds[members[runs]] == _ARBITRARY) & (lengths > 1)
        frechet = np.where(misses > 0, arrays.above(misses, int(lengths.max(initial=0))), 0.0)
        inside = arrays.table_of(
            np.where(arbitrary, 0.0, product[:, Q_LO]),
            np.minimum.reduceat(rows[:, Q_HI], runs),
            np.maximum.reduceat(rows[:, P_LO], runs),
            np.where(arbitrary, frechet, product[:, P_HI]),
        )
        return arrays.all_of(inside, np.searchsorted(runs, starts))


def _groups(used: Ints, dependence: Dependence) -> tuple[Ints, Ints]:
    """For each member its kind, after a number below their count that only its own group shares."""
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
