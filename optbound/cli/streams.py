"""Standard output and error that may be closed, full, or left by their reader."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from optbound.errors import ModelError


class _Guarded:
    """A stream that is given up at its first failure.

    If it is `vital`, a reader that left raises BrokenPipeError, and any other failure ModelError.
    """

    def __init__(self, stream: TextIO | None, vital: bool) -> None:
        self._stream, self._vital, self._closed = stream or io.StringIO(), vital, stream is None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._watched():
            if self._closed and text:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._watched():
            self._stream.flush()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError):  # or Python would fail again on what is buffered, as it exits
                descriptor = self._stream.fileno()
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
            self._stream, self._closed = io.StringIO(), False
            if not self._vital:
                return
            if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32"):
                raise BrokenPipeError from None
            raise ModelError(f"cannot write to standard output: {error.strerror}") from None


@contextmanager
def guarded_streams() -> Iterator[None]:
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = _Guarded(sys.stdout, vital=True), _Guarded(sys.stderr, vital=False)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
