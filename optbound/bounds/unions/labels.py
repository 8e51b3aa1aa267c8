"""How a saved choice names the events of a family."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from optbound.errors import InfeasibleChoice
from optbound.solvers.problems import Ints


class Labels:
    """The labels of `count` events. A set is the list of its members' names, and any other event a number."""

    def __init__(self, count: int, sets: Sequence[Sequence[int]] = (), names: Sequence[str] = ()) -> None:
        self._count, self._sets, self._names = count, sets, names

    def __len__(self) -> int:
        return self._count

    def of(self, events: Ints) -> list[Any]:
        """The labels of an array of events, nested as it is."""
        if not self._sets:
            return list((events + 1).tolist())
        labels = [[self._names[member] for member in self._sets[event]] for event in events.ravel().tolist()]
        width = events.shape[-1]
        return labels if events.ndim == 1 else [labels[k : k + width] for k in range(0, len(labels), width)]

    def find(self, labels: object) -> Ints:
        """The events that a list of labels names."""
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

    @cached_property
    def _events(self) -> dict[Hashable, int]:
        return {_key(label): event for event, label in enumerate(self.of(np.arange(self._count)))}


def _key(label: Any) -> Hashable:
    key: Hashable = tuple(label) if isinstance(label, list) else label
    return key
