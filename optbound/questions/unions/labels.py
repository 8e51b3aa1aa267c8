"""How a saved choice names the events of a family."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.errors import InfeasibleChoice
from optbound.runtime.arrays import Ints

_MOST_NAMED = 100_000  # Tuning: sets; the names of more would take longer to write than the bound to find


class Labels:
    """The labels of `count` events. A set is the list of its members' names, and any other event a number.

    Numbers count from 1. They also stand for the sets of a very long list.
    """

    def __init__(self, count: int, sets: Sequence[Sequence[int]] = (), names: Sequence[str] = ()) -> None:
        self._count, self._sets, self._names = count, sets, names

    def __len__(self) -> int:
        return self._count

    def of(self, events: Ints) -> list[Any]:
        """The labels of an array of events, nested as it is."""
        named = 0 < len(self._sets) <= _MOST_NAMED
        return list((self._named[events] if named else events + 1).tolist())

    def find(self, labels: object) -> Ints:
        """The events that a list of labels names."""
        if not isinstance(labels, list):
            raise InfeasibleChoice(f"expected a list, not {labels!r}")
        if all(type(label) is int and 0 < label <= self._count for label in labels):
            return np.array(labels, np.int64) - 1
        try:
            return np.array([self._events[tuple(label)] for label in labels], np.int64)
        except (KeyError, TypeError):
            raise InfeasibleChoice("a label is not among the listed sets or events") from None

    def find_rows(self, rows: object, length: int) -> Ints:
        if not isinstance(rows, list) or any(not isinstance(r, list) or len(r) != length for r in rows):
            raise InfeasibleChoice(f"expected a list of lists of {length}")
        return self.find([label for row in rows for label in row]).reshape(-1, length)

    @cached_property
    def _named(self) -> NDArray[np.object_]:
        name = self._names.__getitem__
        return np.fromiter((list(map(name, members)) for members in self._sets), object, len(self._sets))

    @cached_property
    def _events(self) -> dict[tuple[str, ...], int]:
        return {tuple(label): event for event, label in enumerate(self._named)}
