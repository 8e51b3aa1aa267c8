"""A family of events whose probabilities are enclosed singly and in pairs."""

import itertools
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import EPS
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers.problems import Floats, Ints

_CHUNK = 2**17  # members of events handled between two looks at the clock
_ROUNDS = (300_000, 6_000_000)  # pairs times their width
_SPARSE = 6  # pairs per event that are never thinned
# The seconds of steps that cannot be interrupted, for each pair listed and for each member of an event.
_SECONDS_PER_PAIR, _SECONDS_PER_MEMBER = 3e-7, 2e-6


class Candidates(NamedTuple):
    """Distinct pairs (i, j) with i < j, in order. `thinned` says that some related pairs are missing."""

    pairs: Ints
    thinned: bool


class Family(ABC):
    """Events A_0, A_1, … whose union is to be bounded. A subclass gives `joint`, and may sharpen the rest.

    `table` encloses each event's probability. `associated` says that for disjoint subfamilies, "none occurs"
    in one and in the other are positively correlated. `apart_independent` says that two events are
    independent if unthinned `candidates` do not pair them. `width` is the relative cost of one `joint`.
    """

    apart_independent = False
    width = 1

    def __init__(self, table: Floats, associated: bool) -> None:
        self.table = table
        self.associated = associated

    def __len__(self) -> int:
        return len(self.table)

    @abstractmethod
    def joint(self, pairs: Ints) -> Floats:
        """For each row (i, j), a lower and an upper bound on the probability that both occur."""

    def label(self, event: int) -> Any:
        """How a choice names an event: a number, a string, or a list or dictionary of those."""
        return event + 1

    def buckets(self) -> tuple[Ints, Ints]:
        """Events and a bucket for each mention. Events are related, so worth pairing, if they share one."""
        return np.arange(len(self)), np.zeros(len(self), np.int64)

    def close_buckets(self) -> tuple[Ints, Ints]:
        """Further buckets, of events so alike that thinning should spare their pairs."""
        return np.zeros(0, np.int64), np.zeros(0, np.int64)

    def either(self, pairs: Ints) -> Floats:
        """A table with an upper bound on the union of each pair."""
        return self._hunter_within(pairs)

    def union(self, blocks: Ints) -> Floats:
        """The same for rows of a few events each."""
        return self.either(blocks) if blocks.shape[1] == 2 else self._hunter_within(blocks)

    def gains(self, blocks: Ints) -> Floats:
        """About log(Q_B / ∏ Q_j) for each row B, where Q is the probability that nothing occurs."""
        return self.gains_from(self.union(blocks), self.log_survival[blocks].sum(axis=1), blocks.shape[1])

    @staticmethod
    def gains_from(unions: Floats, apart: Floats, terms: int) -> Floats:
        """The gains of blocks over the sum of their events' `log_survival`, or 0 if lost in rounding."""
        gains = interval_arrays.log_survival(unions) - apart
        return np.where(gains > -apart * terms * 8 * EPS, gains, 0.0)

    @cached_property
    def log_survival(self) -> Floats:
        return interval_arrays.log_survival(self.table)

    @cached_property
    def labels(self) -> list[Any]:
        return list(map(self.label, range(len(self))))

    @cached_property
    def ranking(self) -> Ints:
        """The events, most probable first."""
        return np.lexsort((self.table[:, interval_arrays.P_HI], -self.table[:, Q_HI], -self.table[:, Q_LO]))

    def rounds(self, budget: Budget) -> Iterator[Candidates]:
        """All related pairs if they are few. Otherwise a thinned choice of them, and then a larger one."""
        few, many = (work // self.width for work in _ROUNDS)
        related = min(_pair_count(self.buckets()[1]), len(self) * (len(self) - 1) // 2)
        if related > max(2 * few, _SPARSE * len(self)):
            require(self.pass_seconds, budget)
            yield self.candidates(few)
        many = max(many, _SPARSE * len(self))
        self.afford(min(related, many) - few, budget)
        yield self.candidates(many)

    @staticmethod
    def afford(pairs: int, budget: Budget) -> None:
        """Raise unless there is the time and the memory to list so many pairs."""
        budget.reserve(150 * pairs)
        require(_SECONDS_PER_PAIR * pairs, budget)

    @property
    def pass_seconds(self) -> float:
        """About how long it takes to sort, name or evaluate all the events once."""
        return _SECONDS_PER_MEMBER * len(self) * (self.width + 1)

    def related(self, events: Ints) -> Ints:
        """Pairs of places in `events`, among them all those of related events."""
        place = np.full(len(self), -1)
        place[events] = np.arange(len(events))
        mentioned, buckets = self.buckets()
        kept = place[mentioned] >= 0
        count = _pair_count(buckets[kept])
        if count >= len(events) * (len(events) - 1) // 2:
            return all_pairs(np.arange(len(events)))
        return place[self._pairs_in(mentioned[kept], buckets[kept], count)]

    def ranked_buckets(self, events: Ints, buckets: Ints) -> tuple[Ints, Ints]:
        """The mentions by bucket, and inside a bucket the likeliest event first."""
        order = np.argsort(buckets * len(self) + np.argsort(self.ranking)[events])
        return events[order], buckets[order]

    def candidates(self, most: int) -> Candidates:
        """All related pairs if they are at most about `most`, else pairs of similar probability."""
        events, buckets = self.buckets()
        thinned = _pair_count(buckets) > most
        if thinned and len(self) * (len(self) - 1) // 2 <= most:
            return Candidates(all_pairs(np.arange(len(self))), False)
        if thinned:
            close, labels = self.close_buckets()
            events, buckets = np.append(events, close), np.append(buckets, labels + buckets.max() + 1)
        return Candidates(self._pairs_in(events, buckets, most), thinned)

    def _pairs_in(self, events: Ints, buckets: Ints, most: int) -> Ints:
        """Link each event to the head of its buckets, and to as many next likeliest as `most` allows."""
        events, buckets = self.ranked_buckets(events, buckets)
        sizes = np.bincount(buckets)
        ends = np.cumsum(sizes)[buckets]
        following = ends - 1 - np.arange(len(events))
        within = np.cumsum(len(events) - np.cumsum(np.bincount(following)))  # the pairs for each window
        reach = np.minimum(following, max(1, int(np.searchsorted(within, most, side="right"))))
        partners, _ = interval_arrays.spans(np.arange(len(events)) + 1, reach)
        first = np.append(np.repeat(events, reach), events[ends - sizes[buckets]])
        return distinct_pairs(first, np.append(events[partners], events), len(self))

    def scan(self, function: Callable[[Ints], Floats], rows: Ints, budget: Budget) -> Floats:
        """`function(rows)`, in steps that keep to the deadline and need little memory."""
        step = max(1, _CHUNK // (self.width * (rows.shape[1] - 1) ** 3))
        parts = []
        for first in range(0, max(1, len(rows)), step):
            budget.check()
            parts.append(function(rows[first : first + step]))
        return np.concatenate(parts)

    def name(self, rows: Ints) -> list[list[Any]]:
        """Rows of events, as a choice lists them."""
        return [
            list(row) for row in zip(*(map(self.labels.__getitem__, c) for c in rows.T.tolist()), strict=True)
        ]

    def find(self, labels: object) -> Ints:
        """The events that a choice names."""
        if not isinstance(labels, list):
            raise InfeasibleChoice(f"expected a list, not {labels!r}")
        try:
            return np.array([self._events[_key(label)] for label in labels], np.int64)
        except (KeyError, TypeError) as error:
            raise InfeasibleChoice(f"{error} is not among the listed sets or events") from None

    def find_rows(self, rows: object, length: int) -> Ints:
        if not isinstance(rows, list) or any(not isinstance(r, list) or len(r) != length for r in rows):
            raise InfeasibleChoice(f"expected a list of lists of {length}")
        return self.find([label for row in rows for label in row]).reshape(-1, length)

    def others(self, used: Ints) -> Ints:
        """The events that a choice leaves alone. It may use none twice."""
        counts = np.bincount(used, minlength=len(self))
        if counts.max(initial=0) > 1:
            raise InfeasibleChoice(f"{self.label(int(counts.argmax()))} is used twice")
        return np.flatnonzero(counts == 0)

    @cached_property
    def _events(self) -> dict[Hashable, int]:
        return {_key(label): event for event, label in enumerate(self.labels)}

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
        return interval_arrays.table_of(
            q_hi=interval_arrays.difference_up(self.table[blocks, Q_HI].sum(axis=1), saved, size)
        )


class MatrixFamily(Family):
    """Events numbered from 1, with matrices that enclose their joint probabilities."""

    def __init__(self, table: Floats, lower: Floats, upper: Floats, associated: bool) -> None:
        super().__init__(table, associated)
        self._ends = lower, upper

    def joint(self, pairs: Ints) -> Floats:
        return np.column_stack([end[pairs[:, 0], pairs[:, 1]] for end in self._ends])


class MarginalFamily(Family):
    """Events numbered from 1, of which only the single probabilities are known."""

    def joint(self, pairs: Ints) -> Floats:
        first, second = self.table[pairs[:, 0]], self.table[pairs[:, 1]]
        if self.associated:
            least = first[:, Q_LO] * second[:, Q_LO]
        else:
            least = np.maximum(0.0, first[:, Q_LO] - second[:, interval_arrays.P_HI])
        return np.column_stack([interval_arrays.below(least, 1), np.minimum(first, second)[:, Q_HI]])


def require(seconds: float, budget: Budget) -> None:
    """Do not begin a step that would end after the deadline."""
    if budget.remaining() < seconds:
        raise OutOfTime


def all_pairs(events: Ints) -> Ints:
    return np.sort(events)[np.column_stack(np.triu_indices(len(events), 1))]


def distinct_pairs(first: Ints, second: Ints, size: int) -> Ints:
    keys = np.sort((np.minimum(first, second) * size + np.maximum(first, second))[first != second])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(1, size)))


def _pair_count(buckets: Ints) -> int:
    sizes = np.bincount(buckets)
    return int((sizes * (sizes - 1) // 2).sum())


def _key(label: Any) -> Hashable:
    if isinstance(label, dict):
        return json.dumps(label, sort_keys=True)
    key: Hashable = tuple(label) if isinstance(label, list) else label
    return key
