"""Which pairs of events are offered to a matching or a spanning tree, and what they weigh."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval_arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers.problems import Matching

if TYPE_CHECKING:
    from optbound.bounds.unions.family import Family

# Tuning, from benchmarks/pairing.py.
_ROUNDS = (300_000, 6_000_000)  # pairs times their width
_SPARSE = 6  # pairs per event that are never thinned
_FEW = 100  # up to this many events, every pair is a candidate for a tree
# The seconds of steps that cannot be interrupted, for each pair listed and for each member of an event.
_SECONDS_PER_PAIR, _SECONDS_PER_MEMBER = 3e-7, 2e-6


class Candidates:
    """All related pairs if they are at most about `most`, else pairs of similar probability.

    `pairs` has distinct rows (i, j) with i < j. `thinned` says that some related pairs are missing.
    """

    def __init__(self, family: Family, most: int) -> None:
        self._family, count = family, len(family)
        self._matching: Matching | None = None
        events, buckets = family.buckets()
        self.thinned = min(arrays.pair_count(buckets), count * (count - 1) // 2) > most
        if arrays.pair_count(buckets) > most and not self.thinned:
            self.pairs = arrays.all_pairs(count)
            return
        if self.thinned:
            close, labels = family.close_buckets()
            events, buckets = np.append(events, close), np.append(buckets, labels + buckets.max() + 1)
        # Each event is linked to the head of its buckets, and to as many next likeliest as `most` allows.
        events, buckets = ranked_buckets(family, events, buckets)
        following = np.searchsorted(buckets, buckets, side="right") - 1 - np.arange(len(events))
        within = np.cumsum(len(events) - np.cumsum(np.bincount(following)))  # the pairs for each window
        near = arrays.pairs_within(
            events, buckets, count, max(1, int(np.searchsorted(within, most, "right")))
        )
        heads = np.column_stack([events[np.searchsorted(buckets, buckets)], events])
        self.pairs = arrays.distinct_pairs(np.concatenate([near, heads]), count) if self.thinned else near

    def matching(self, budget: Budget) -> Matching:
        """The pairs that gain, with their gains."""
        if self._matching is None:
            gains = self._family.scan(self._family.gains, self.pairs, budget)
            self._matching = Matching(self.pairs[gains > 0], gains[gains > 0])
        return self._matching

    def overlaps(self, budget: Budget) -> tuple[Ints, Floats, bool]:
        """The edges for a tree, their joint probabilities, and whether the best tree may need others."""
        family, count = self._family, len(self._family)
        if count <= _FEW:
            edges, thinned = arrays.all_pairs(count), False
        else:
            # An unrelated event overlaps most with the likeliest of all, except in an arbitrary group.
            star = np.column_stack([np.full(count, family.ranking[0]), np.arange(count)])
            edges = arrays.distinct_pairs(np.concatenate([self.pairs, star]), count)
            thinned = self.thinned or (family.apart_independent and not family.associated)
        weights = family.scan(family.joint, edges, budget)[:, 0]
        return edges[weights > 0], weights[weights > 0], thinned


def rounds(family: Family, budget: Budget) -> Iterator[Candidates]:
    """All related pairs if they are few. Otherwise a thinned choice of them, and then a larger one."""
    few, many = (work // family.width for work in _ROUNDS)
    related = min(arrays.pair_count(family.buckets()[1]), len(family) * (len(family) - 1) // 2)
    thinned_first = related > max(2 * few, _SPARSE * len(family))
    for most in (few,) * thinned_first + (max(many, _SPARSE * len(family)),):
        if most not in family.shared:
            require(_pass_seconds(family), budget)
            afford(min(related, most) - few, budget)
            family.shared[most] = Candidates(family, most)
        yield family.shared[most]


def ranked_buckets(family: Family, events: Ints, buckets: Ints) -> tuple[Ints, Ints]:
    """The same two arrays, sorted by bucket, and inside a bucket with the likeliest event first."""
    order = np.argsort(buckets * len(family) + np.argsort(family.ranking)[events])
    return events[order], buckets[order]


def solver_share(family: Family, budget: Budget) -> Budget:
    """The budget, less the time that naming and evaluating a choice will take. Raises without that time."""
    require(reserve := 2 * _pass_seconds(family), budget)
    return budget.within(0.9 * budget.remaining() - reserve)


def afford(pairs: int, budget: Budget) -> None:
    """Raise unless there is the time and the memory to list so many pairs."""
    budget.reserve(150 * pairs)
    require(_SECONDS_PER_PAIR * pairs, budget)


def require(seconds: float, budget: Budget) -> None:
    """Do not begin a step that would end after the deadline."""
    if budget.remaining() < seconds:
        raise OutOfTime


def _pass_seconds(family: Family) -> float:
    """About how long it takes to sort, name or evaluate all the events once."""
    return _SECONDS_PER_MEMBER * len(family) * (family.width + 1)
