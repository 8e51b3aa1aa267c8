"""The connection to a Dask scheduler."""

from typing import Any

from optbound.errors import ModelError
from optbound.runtime import clock
from optbound.version import __version__

_PATIENCE = 10  # seconds, for the scheduler to answer


def connect(address: str) -> Any:
    """A Dask client, to be closed by the caller."""
    with clock.start_up():
        try:
            from distributed import Client
        except ImportError:
            raise ModelError("--scheduler needs Dask: install optbound with its extra `cluster`") from None
        try:
            return Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ModelError(f"--scheduler: cannot reach {address!r}: {error}") from None


def check_version(version: str) -> None:
    """For a worker to call, with the version of the process that sent the job."""
    if version != __version__:
        raise ModelError(f"the worker has optbound {__version__}, but the job is from {version}")
