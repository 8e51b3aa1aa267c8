"""Spreads the cases of one decomposition over the workers of a Dask cluster."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from optbound.diagrams.decomposition.circuit import Decomposition, Evaluation, Sums
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.cluster import check_version, connect
from optbound.structure.circuit import Circuit
from optbound.version import __version__

_JOB_SECONDS = 0.25  # Tuning: cases are sent in jobs about this long
_POLL_SECONDS = 0.01  # Tuning: between two looks at the jobs


class Cluster:
    """A connection, with the number of cases that its workers can run at once."""

    def __init__(self, address: str) -> None:
        self._client = connect(address)
        self.threads: int = sum(self._client.nthreads().values())
        self.warnings = [] if self.threads else [f"the scheduler {address} has no workers, so it is not used"]

    def close(self) -> None:
        self._client.close()

    def spread(self, evaluation: Evaluation, cases: Sequence[int], budget: Budget) -> Iterator[None]:
        """Put the workers' results in `evaluation`, and yield as they come. Ends early if a job fails."""
        decomposition, corners = evaluation.decomposition, evaluation.corners
        size = _JOB_SECONDS * len(decomposition.cases) / decomposition.seconds
        size = max(1, int(min(size, len(cases) / (4 * self.threads))))
        waiting = [cases[start : start + size] for start in range(0, len(cases), size)][::-1]
        given = (decomposition.circuit, decomposition.record, corners.weights, corners.clip, __version__)
        sent: list[Any] = []
        try:
            while waiting or sent:
                budget.check()
                while waiting and len(sent) < 2 * self.threads:
                    sent.append(
                        self._client.submit(_run_cases, _Job(given, waiting.pop(), budget), pure=False)
                    )
                if not (done := [future for future in sent if future.done()]):
                    time.sleep(_POLL_SECONDS)
                    continue
                for future in done:
                    sent.remove(future)
                    try:
                        evaluation.finished |= future.result()
                    except Exception as error:
                        self.warnings.append(
                            f"the cluster failed, so the rest ran on this machine: {error!r}"
                        )
                        return
                yield
        finally:
            for future in sent:
                future.release()


class _Job:
    """Some cases. It is no tuple or dataclass, because Dask would search those for its own keys."""

    def __init__(
        self, given: tuple[Circuit, dict[str, Any], Floats, bool, str], cases: Sequence[int], budget: Budget
    ) -> None:
        self.given, self.cases, self.seconds = given, cases, budget.remaining()


def _run_cases(job: _Job) -> dict[int, Sums]:
    circuit, record, weights, clip, version = job.given
    check_version(version)
    decomposition, budget = Decomposition.read(record, circuit), Budget(threads=1).within(job.seconds + 1)
    return dict(zip(job.cases, decomposition.run(weights, job.cases, budget, clip), strict=True))
