"""Runs jobs in local processes, one at a time in each, so that a death costs that job alone."""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from optbound.batch.jobs import Job, Record

_MOST_ON_WINDOWS = 61  # Tuning: processes; one call there can wait for few more


def run_locally(jobs: Sequence[Job], workers: int) -> Iterator[Record]:
    """Records as they arrive. A job whose process dies is tried once more."""
    workers = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers
    context = multiprocessing.get_context("spawn")  # a fork would copy locks that other threads hold
    waiting, retried = deque(jobs), set()
    processes: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, Job] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                pipe = next((pipe for pipe in processes if pipe not in busy), None)
                if pipe is None:
                    pipe, far_end = context.Pipe()
                    processes[pipe] = context.Process(target=_serve, args=(far_end,), daemon=True)
                    processes[pipe].start()
                    far_end.close()
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a death shows on reading
                    pipe.send(busy[pipe])
            ready = wait(list(busy))
            for pipe in [pipe for pipe in busy if pipe in ready]:
                job = busy.pop(pipe)
                try:
                    record = pipe.recv()
                except (EOFError, OSError):
                    status = _end(processes.pop(pipe), pipe)
                    if job not in retried:
                        retried.add(job)
                        waiting.append(job)
                        continue
                    record = job.failure(f"its worker died twice, last with exit status {status}")
                yield record
    finally:
        for pipe, process in processes.items():
            _end(process, pipe)


def _end(process: BaseProcess, pipe: Connection) -> int | None:
    pipe.close()
    process.kill()
    process.join()
    return process.exitcode


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    with suppress(EOFError, OSError):
        while True:
            pipe.send(pipe.recv().run())
