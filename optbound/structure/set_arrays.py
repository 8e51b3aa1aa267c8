"""A list of sets as two flat arrays: the form for millions of sets, and for array operations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.model.systems import Sets
from optbound.numerics.index_arrays import spans
from optbound.runtime.arrays import Floats, Ints

_CHUNK = 1 << 13  # Tuning: sets that are handled at once, which keeps temporary arrays small


@dataclass(frozen=True, eq=False)
class SetArray:
    """Set i is `members[starts[i]:starts[i + 1]]`, in no particular order. Members are 32 or 64 bits wide."""

    members: NDArray[Any]
    starts: Ints

    @staticmethod
    def of(sets: Sequence[Sequence[int]]) -> SetArray:
        sizes = np.fromiter(map(len, sets), np.int64, len(sets))
        return SetArray.sized(np.fromiter(chain.from_iterable(sets), np.int64, sizes.sum()), sizes)

    @staticmethod
    def of_rows(rows: Ints) -> SetArray:
        return SetArray(rows.ravel(), np.arange(len(rows) + 1) * rows.shape[1])

    @staticmethod
    def sized(members: NDArray[Any], sizes: Ints) -> SetArray:
        return SetArray(members, np.append(0, np.cumsum(sizes)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> NDArray[Any]:
        return self.members[self.starts[index] : self.starts[index + 1]]

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def firsts(self) -> Ints:
        """Where each set begins, as `reduceat` takes it."""
        return self.starts[:-1]

    @cached_property
    def owners(self) -> Ints:
        """The set of each entry of `members`."""
        return np.arange(len(self)).repeat(self.sizes)

    def part(self, first: int, end: int) -> SetArray:
        starts = self.starts[min(first, len(self)) : end + 1]
        return SetArray(self.members[starts[0] : starts[-1]], starts - starts[0])

    def chunks(self) -> Iterator[tuple[slice, SetArray]]:
        """The sets, some thousands at a time, each time with their indices."""
        for first in range(0, len(self), _CHUNK):
            yield slice(first, first + _CHUNK), self.part(first, first + _CHUNK)

    def take(self, indices: Ints) -> SetArray:
        """The sets with these indices, in that order."""
        sizes = self.sizes[indices]
        taken = SetArray.sized(np.empty(sizes.sum(), self.members.dtype), sizes)
        for span, part in taken.chunks():
            part.members[:] = self.members[spans(self.starts[indices[span]], sizes[span])]
        return taken

    def reduce(self, operation: np.ufunc, values: Floats) -> Floats:
        """The product, sum or minimum of the values of each set's members. The empty set gets 1."""
        reduced = np.ones(len(self))
        for span, part in self.chunks():
            filled = np.flatnonzero(part.sizes)
            reduced[span][filled] = operation.reduceat(values[part.members], part.starts[filled])
        return reduced

    def tuples(self) -> Sets:
        members = self.members.tolist()
        return tuple(tuple(sorted(members[start:end])) for start, end in pairwise(self.starts.tolist()))
