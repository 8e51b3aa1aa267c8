"""Millions of sets of components in two flat arrays."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from optbound.model.systems import Sets

_CHUNK = 1 << 13  # Tuning: sets that are handled at once, which keeps temporary arrays small


@dataclass(frozen=True, eq=False)
class SetArray:
    """Set i is `members[starts[i]:starts[i + 1]]`, in no particular order."""

    members: NDArray[np.int32]
    starts: NDArray[np.int64]

    @staticmethod
    def of(sets: Sets) -> SetArray:
        starts = np.cumsum([0, *map(len, sets)], dtype=np.int64)
        return SetArray(np.fromiter(chain.from_iterable(sets), np.int32, starts[-1]), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def part(self, first: int, end: int) -> SetArray:
        starts = self.starts[min(first, len(self)) : end + 1]
        return SetArray(self.members[starts[0] : starts[-1]], starts - starts[0])

    def chunks(self) -> list[tuple[int, int]]:
        return [(first, min(first + _CHUNK, len(self))) for first in range(0, len(self), _CHUNK)]

    def take(self, indices: NDArray[np.intp]) -> SetArray:
        """The sets with these indices, in that order."""
        sizes = self.sizes[indices]
        starts = np.concatenate([[0], np.cumsum(sizes)])
        taken = SetArray(np.empty(starts[-1], np.int32), starts)
        for first, end in taken.chunks():
            shifts = np.repeat(self.starts[indices[first:end]] - starts[first:end], sizes[first:end])
            places = np.arange(starts[first], starts[end]) + shifts
            taken.members[starts[first] : starts[end]] = self.members[places]
        return taken

    def reduce(self, operation: np.ufunc, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The product or minimum of the values of each set's members. That of the empty set is 1."""
        reduced = np.ones(len(self))
        for first, end in self.chunks():
            part = self.part(first, end)
            filled = np.flatnonzero(part.sizes)
            reduced[first + filled] = operation.reduceat(values[part.members], part.starts[filled])
        return reduced

    def tuples(self) -> Sets:
        members = self.members.tolist()
        return tuple(tuple(sorted(members[start:end])) for start, end in pairwise(self.starts.tolist()))
