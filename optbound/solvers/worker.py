"""A process of its own for solvers, which may print, crash, ignore their time limit or hold the GIL.

It is a plain subprocess that runs `serve`, so it needs no `__main__` guard and can start from a daemon.
Requests and replies are pickles on its pipes. An idle worker is kept for the next call.
"""

import atexit
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import nullcontext, suppress
from pkgutil import resolve_name

import psutil

from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers.problems import Outcome, Problem

# Tuning: these affect only how promptly a solver is stopped.
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.1
_START_SECONDS = 60.0
_ORPHAN_SECONDS = 10  # past its deadline, a worker whose parent was killed ends itself


class Stopped(Exception):
    """The solver gave no answer. The message continues "backend NAME ..."."""


class Overran(Stopped):
    """The solver was still at work after its deadline."""


class _Worker:
    """One process, with a temporary folder that is removed with it."""

    def __init__(self) -> None:
        self.loaded = False
        self.folder = tempfile.mkdtemp(prefix="optbound-")
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        settings = {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
        settings |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), self.folder)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            # Ctrl-C is for the parent to handle. Windows ignores the first of these, and others the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[Outcome | str] = queue.SimpleQueue()
        threading.Thread(target=self._relay, daemon=True).start()

    def ask(self, solver: str, problem: Problem | None, budget: Budget) -> Outcome:
        self.requests.put(pickle.dumps((solver, problem, budget.remaining())))
        grace = budget.deadline + _GRACE_SECONDS  # the budget may also be revoked before its deadline
        while True:
            try:
                reply = self.replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if budget.expired() and clock.now() > (grace := min(grace, clock.now() + _GRACE_SECONDS)):
                    raise Overran("overran its time and was stopped") from None
                if problem is not None and self._memory() > budget.spare_memory():
                    raise Stopped("reached the memory limit and was stopped") from None
                continue
            if isinstance(reply, str):
                raise Stopped(reply)
            return reply

    def close(self) -> None:
        for member in self._family():
            with suppress(psutil.Error):
                member.kill()
        self.requests.put(b"")
        self.process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _family(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            if self.process.poll() is None:
                process = psutil.Process(self.process.pid)
                return [process, *process.children(recursive=True)]
        return []

    def _memory(self) -> int:
        with suppress(psutil.Error):
            return sum(member.memory_info().rss for member in self._family())
        return 0

    def _relay(self) -> None:
        """Pipes can block, so only this thread touches them."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError, EOFError, pickle.PickleError), self.process.stdin, self.process.stdout:
            while request := self.requests.get():
                self.process.stdin.write(request)
                self.process.stdin.flush()
                self.replies.put(pickle.load(self.process.stdout))
        self.replies.put("crashed")


# Each solver has workers of its own, so that stopping one does not unload the others. They are kept by
# the process that owns them, since a fork inherits this.
_idle: dict[tuple[int, str], list[_Worker]] = {}


def run(solver: str, problem: Problem | None, budget: Budget) -> Outcome:
    """Call the function `solver`, given as "module:name". Raises Stopped at the deadline or on any fault."""
    key = os.getpid(), solver
    first, idle = key not in _idle, _idle.setdefault(key, [])
    worker = _take(idle)
    try:
        if not worker.loaded:
            with clock.start_up() if first else nullcontext():
                worker.ask(solver, None, budget)
            worker.loaded = True
        outcome = Outcome() if problem is None else worker.ask(solver, problem, budget)
    except BaseException:
        worker.close()
        raise
    idle.append(worker)
    return outcome


def prepare(solver: str) -> None:
    """Load a solver again if its worker was stopped."""
    if (os.getpid(), solver) in _idle:
        with suppress(Stopped, OSError):
            run(solver, None, Budget())


def _take(idle: list[_Worker]) -> _Worker:
    with suppress(IndexError):
        while (worker := idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return _Worker()


@atexit.register
def _close_idle() -> None:
    for (owner, _), idle in list(_idle.items()):
        while owner == os.getpid() and idle:
            idle.pop().close()


def serve() -> None:
    """Answer requests until the parent closes the pipe. Whatever a solver prints is dropped."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError, OSError):
        while True:
            solver, problem, seconds = pickle.load(sys.stdin.buffer)
            _set_alarm(_START_SECONDS if problem is None else seconds + _ORPHAN_SECONDS)
            try:
                solve = resolve_name(solver)
                # Solvers notice their limit late, and the answer has yet to travel.
                reply = Outcome() if problem is None else solve(problem, max(0.85 * seconds, seconds - 1))
            except Exception as error:
                reply = f"failed: {type(error).__name__}: {error}"
            _set_alarm(math.inf)
            pickle.dump(reply, replies)
            replies.flush()
    with suppress(OSError):
        os.rmdir(os.environ["TMPDIR"])


def _set_alarm(seconds: float) -> None:
    """The signal ends the process even while a solver holds the GIL."""
    if hasattr(signal, "alarm"):
        signal.alarm(math.ceil(seconds) if seconds < 2**30 else 0)
