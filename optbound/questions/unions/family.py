"""A family of events whose probabilities are enclosed singly and in pairs."""

import itertools
from collections.abc import Callable
from functools import cached_property

import numpy as np

from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.index_arrays import all_pairs, pair_count, pairs_within
from optbound.numerics.interval_arrays import P_HI, Q_HI, Q_LO
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_CHUNK = 2**17  # Tuning: members of events handled between two looks at the clock


class Family:
    """Events A_0, A_1, … whose union is to be bounded. A subclass knows more than their marginals.

    `table` encloses each event's probability. `associated` says that for disjoint subfamilies, "none occurs"
    in one and in the other are positively correlated. `apart_independent` says that two events are
    independent unless they share one of the `buckets`. `width` is the relative cost of one `joint`.
    `brief` says that it is one of many families, so that a short search for a choice is enough.
    """

    apart_independent = False
    brief = False
    width = 1

    def __init__(self, table: Floats, associated: bool) -> None:
        self.table = table
        self.associated = associated

    def __len__(self) -> int:
        return len(self.table)

    def joint(self, pairs: Ints) -> Floats:
        """For each row (i, j), a lower and an upper bound on the probability that both occur."""
        first, second = self.table[pairs[:, 0]], self.table[pairs[:, 1]]
        if self.associated:
            least = first[:, Q_LO] * second[:, Q_LO]
        else:
            least = np.maximum(0.0, first[:, Q_LO] - second[:, P_HI])
        return np.column_stack([arrays.below(least, 1), np.minimum(first, second)[:, Q_HI]])

    def buckets(self) -> tuple[Ints, Ints]:
        """Two arrays, which put events into numbered buckets. Events that share a bucket are *related*."""
        return np.arange(len(self)), np.zeros(len(self), np.int64)

    def either(self, pairs: Ints) -> Floats:
        """A table with an upper bound on the union of each pair."""
        return self._hunter_within(pairs)

    def union(self, blocks: Ints) -> Floats:
        """The same for rows of a few events each."""
        return self.either(blocks) if blocks.shape[1] == 2 else self._hunter_within(blocks)

    def related(self, events: Ints) -> Ints:
        """Pairs of places in `events`, among them all those of related events."""
        place = np.full(len(self), -1)
        place[events] = np.arange(len(events))
        mentioned, buckets = self.buckets()
        kept = np.flatnonzero(place[mentioned] >= 0)
        if pair_count(buckets[kept]) >= len(events) * (len(events) - 1) // 2:
            return all_pairs(len(events))
        keys = np.sort(buckets[kept] * len(events) + place[mentioned[kept]])
        buckets, places = np.divmod(keys, len(events))
        return pairs_within(places, buckets, len(events))

    def others(self, used: Ints) -> Ints:
        """The events that a choice leaves alone. It may use none twice."""
        if used.min(initial=0) < 0 or used.max(initial=-1) >= len(self):
            raise InfeasibleChoice("an event is not among those listed")
        counts = np.bincount(used, minlength=len(self))
        if counts.max(initial=0) > 1:
            raise InfeasibleChoice(f"number {counts.argmax() + 1} of the list is used twice")
        return np.flatnonzero(counts == 0)

    def scan(self, function: Callable[[Ints], Floats], rows: Ints, budget: Budget) -> Floats:
        """`function(rows)`, in steps that keep to the deadline and need little memory."""
        step = max(1, _CHUNK // (self.width * max(1, rows.shape[1] - 1) ** 3))
        parts = []
        for first in range(0, max(1, len(rows)), step):
            budget.check()
            parts.append(function(rows[first : first + step]))
        return np.concatenate(parts)

    def _hunter_within(self, blocks: Ints) -> Floats:
        """Hunter's bound for each row, on the tree that Prim's algorithm finds."""
        count, size = blocks.shape
        overlap = np.zeros((count, size, size))
        for a, b in itertools.combinations(range(size), 2):
            overlap[:, a, b] = overlap[:, b, a] = self.joint(blocks[:, [a, b]])[:, 0]
        each, saved, newest = np.arange(count), np.zeros(count), np.zeros(count, np.int64)
        links = np.zeros((count, size))
        for _ in range(size - 1):
            links[each, newest] = -1.0
            links = np.where(links < 0, -1.0, np.maximum(links, overlap[each, newest]))
            newest = links.argmax(axis=1)
            saved += links[each, newest]
        return arrays.table_of(q_hi=arrays.difference_up(self.table[blocks, Q_HI].sum(axis=1), saved, size))

    @cached_property
    def ranking(self) -> Ints:
        """The events, most probable first."""
        return np.lexsort((self.table[:, P_HI], -self.table[:, Q_HI], -self.table[:, Q_LO]))

    @cached_property
    def ranks(self) -> Ints:
        """Each event's place in the ranking."""
        ranks = np.empty(len(self), np.int64)
        ranks[self.ranking] = np.arange(len(self))
        return ranks

    def by_rank(self, events: Ints, buckets: Ints) -> tuple[Ints, Ints]:
        """The buckets in order, and beside each the rank of its event, lowest first."""
        return np.divmod(np.sort(buckets * len(self) + self.ranks[events]), len(self))


class MatrixFamily(Family):
    """Events with matrices that enclose their joint probabilities."""

    def __init__(self, table: Floats, lower: Floats, upper: Floats, associated: bool) -> None:
        super().__init__(table, associated)
        self._ends = lower, upper

    def joint(self, pairs: Ints) -> Floats:
        return np.column_stack([end[pairs[:, 0], pairs[:, 1]] for end in self._ends])
