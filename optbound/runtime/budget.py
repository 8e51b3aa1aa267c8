"""What a method may spend, and the threads on which kernels spend it."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from optbound.runtime import clock, container

Flag = NDArray[np.int64]  # one element; a kernel reads it now and then, and returns when it is not zero
T = TypeVar("T")

_POLL_SECONDS = 0.01  # Tuning: a tenth of the shortest time limit that is of any use


class OutOfTime(Exception):
    """The deadline passed. What a method yielded before stands."""


class OutOfMemory(Exception):
    """Going on would pass the memory limit. What a method yielded before stands."""


def usable_cores() -> int:
    """The cores that this process may run on, and that its container gives it time for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, container.cores()))


def resident_memory() -> int:
    if (held := container.kilobytes("self/status", "VmRSS")) is not None:
        return 1024 * held
    import psutil

    return psutil.Process().memory_info().rss


def available_memory() -> int:
    """The bytes that the machine, and the container if there is one, can still give."""
    if (free := container.kilobytes("meminfo", "MemAvailable")) is not None:
        return int(min(1024 * free, container.spare_memory()))
    import psutil

    return int(min(psutil.virtual_memory().available, container.spare_memory()))


def default_memory_limit(neighbours: int = 1) -> int:
    """What the process holds, and half of what is available shared among this many runs."""
    return resident_memory() + available_memory() // (2 * neighbours)


def memory_warning(limit: float | None) -> str | None:
    """A warning if the process holds more than a limit that the user gave."""
    if limit is None or (held := resident_memory()) <= limit:
        return None
    return (
        f"--memory-limit is {limit / 2**20:,.0f} MB, but the program and the model already take "
        f"{held / 2**20:,.0f} MB, so only methods that need next to no more can run"
    )


@dataclass(frozen=True)
class Budget:
    """A deadline on `clock.now`, a cap on the process's memory in bytes, and the gap that is enough."""

    deadline: float = math.inf
    memory_limit: float = math.inf
    gap: float = 0.0
    threads: int = 2

    def remaining(self) -> float:
        return max(0.0, self.deadline - clock.now())

    def expired(self) -> bool:
        return clock.now() >= self.deadline

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def checking(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a look at the clock now and then. For loops whose every turn is short."""
        pending = iter(items)
        while chunk := list(islice(pending, 256)):
            self.check()
            yield from chunk

    def within(self, seconds: float) -> Budget:
        """The same budget, ending in `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, clock.now() + seconds))

    def share(self, fraction: float) -> Budget:
        """The same budget, with this fraction of the time that is left."""
        return self.within(fraction * self.remaining())

    def spare_memory(self) -> float:
        """The bytes that may still be allocated."""
        return max(0.0, min(self.memory_limit - resident_memory(), available_memory()))

    def reserve(self, size: float) -> None:
        """Call before allocating `size` bytes."""
        if size > 2**20 and size > self.spare_memory():
            raise OutOfMemory

    def run(self, jobs: Sequence[Callable[[Flag], T]], quick: bool = False) -> list[T]:
        """Run kernels side by side. Their flag is raised at the deadline and on Ctrl-C.

        Jobs that are too `quick` to be worth a thread run here, to their end.
        """
        stop = np.zeros(1, np.int64)
        if quick:
            return [job(stop) for job in jobs]
        from concurrent.futures import ThreadPoolExecutor, wait

        with ThreadPoolExecutor(self.threads) as pool:
            try:
                futures = [pool.submit(job, stop) for job in jobs]
                while wait(futures, _POLL_SECONDS).not_done:
                    if self.expired():
                        stop[0] = 1
            except BaseException:
                stop[0] = 1
                with clock.winding_up():
                    pool.shutdown(cancel_futures=True)
                raise
        return [future.result() for future in futures]
