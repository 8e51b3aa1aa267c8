"""Values that are dear to make, and that several threads may ask for at the same moment."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

from optbound.runtime.budget import Budget

T = TypeVar("T")

_POLL_SECONDS = 0.01  # Tuning: how often a waiting thread looks at its own deadline


class Shared:
    """Each value is made by the first thread that asks for it. Others wait, as far as their budgets allow."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, Lock] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, make: Callable[[], T], budget: Budget) -> T:
        if key not in self._values:
            lock = self._locks.setdefault(key, Lock())
            while not lock.acquire(timeout=_POLL_SECONDS):
                budget.check()
            try:
                if key not in self._values:
                    self._values[key] = make()
            finally:
                lock.release()
        value: T = self._values[key]
        return value
