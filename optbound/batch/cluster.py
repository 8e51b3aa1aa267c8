"""Runs jobs on a Dask cluster. Files are read here and models are sent, so workers need no shared disk."""

from collections.abc import Iterator, Sequence
from typing import Any

from optbound.batch.jobs import Job, Record
from optbound.model.model import Model
from optbound.runtime.cluster import check_version, connect
from optbound.version import __version__

_AHEAD = 16  # Tuning: jobs sent beyond what the workers can run, which limits the models held in memory


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Record]:
    """Records as they arrive. The scheduler gives the jobs of a worker that dies to the others."""
    with connect(address) as client:
        from distributed import as_completed

        arrivals = as_completed(loop=client.loop)
        sent: dict[Any, tuple[Job, Record]] = {}

        def receive() -> Record:
            future = next(arrivals)
            job, opening = sent.pop(future)
            try:
                return opening | dict(future.result())
            except Exception as error:
                return job.failure(error)

        read: dict[str, Model] = {}  # the latest only: the targets of one file follow each other
        for job in jobs:
            try:
                read = {job.file: read.get(job.file) or job.read()}
            except Exception as error:
                yield job.failure(error)
                continue
            future = client.submit(_solve, job, read[job.file], __version__, pure=False)
            sent[future] = job, job.opening(read[job.file])
            arrivals.add(future)
            while arrivals.has_ready() or len(sent) > _AHEAD + sum(client.nthreads().values()):
                yield receive()
        while sent:
            yield receive()


def _solve(job: Job, model: Model, version: str) -> Record:
    check_version(version)
    return job.solve(model)
