"""The clock that time limits run on. It stands still while kernels compile or solvers are imported."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

interrupted = threading.Event()  # set while threads are wound up after Ctrl-C

_lock = threading.Lock()
_starting_up = threading.RLock()
_pauses = 0
_paused_at = 0.0
_excluded = 0.0


def now() -> float:
    with _lock:
        return (_paused_at if _pauses else time.monotonic()) - _excluded


def pause() -> None:
    global _pauses, _paused_at
    with _lock:
        if not _pauses:
            _paused_at = time.monotonic()
        _pauses += 1


def resume() -> None:
    global _pauses, _excluded
    with _lock:
        _pauses -= 1
        if not _pauses:
            _excluded += time.monotonic() - _paused_at


@contextmanager
def stopped() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


@contextmanager
def start_up() -> Iterator[None]:
    """Exclude a one-time cost, such as a heavy import, from time limits and reported times.

    One thread at a time is inside, since two that import a library at once may find it half loaded.
    """
    with stopped(), _starting_up:
        yield


@contextmanager
def winding_up() -> Iterator[None]:
    """Wait for other threads in here after Ctrl-C. One that is compiling then gives up."""
    interrupted.set()
    try:
        yield
    finally:
        interrupted.clear()
