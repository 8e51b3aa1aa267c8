"""Compiled kernels on disk. An entry that is stale or damaged is compiled again and replaced.

It stands in for numba's own cache, which fails for good on a damaged file, runs machine code that was
altered, and knows only one folder.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_log = logging.getLogger("optbound")

_COMPILING = (
    "Compiling the numerical code that this model needs, which takes some seconds. "
    "It is kept for later runs; another kind of model may need more."
)
_NOT_KEPT = (
    "Compiled code cannot be kept, so every run compiles it again. "
    "Set NUMBA_CACHE_DIR to a folder that can be written."
)


class KernelCache:
    """The files of one kernel, with the methods that numba calls on a cache.

    A file is named for the kernel, its argument types and the processor. It holds a SHA-256 of the kernel's
    source and of the compiled code, and then that code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._source = Path(function.__code__.co_filename)
        self._stamp = _digest_of(self._source)  # now, as the file may be replaced while the program runs

    @property
    def cache_path(self) -> str:
        return str(next(self._folders()))

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        name = self._name(signature, context.codegen())
        for folder in self._folders():
            with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
                data = (folder / name).read_bytes()
                if data[:32] == self._checksum(data[32:]):
                    return CompileResult._rebuild(context, *pickle.loads(data[32:]))
        _say(_COMPILING if any(map(_writable, self._folders())) else _NOT_KEPT)
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals or not self._stamp:  # addresses differ from run to run
            return
        code, name = dumps(compiled._reduce()), self._name(signature, compiled.codegen)
        for folder in filter(_writable, self._folders()):
            draft = folder / f"{name}.{os.urandom(6).hex()}"
            try:
                draft.write_bytes(self._checksum(code) + code)
                draft.replace(folder / name)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
        _say(_NOT_KEPT)

    def _name(self, signature: object, codegen: Any) -> str:
        function = self._function
        enclosed = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        kind = repr((str(signature), codegen.magic_tuple(), sys.implementation.cache_tag, enclosed))
        return (
            f"{function.__module__}.{function.__name__}.{hashlib.sha256(kind.encode()).hexdigest()[:16]}.nbc"
        )

    def _checksum(self, code: bytes) -> bytes:
        made_by = f"{self._stamp} {self._function.__code__.co_firstlineno} {numba.__version__} {_OPTIONS}"
        return hashlib.sha256(made_by.encode() + code).digest()

    def _folders(self) -> Iterator[Path]:
        """In order of preference. None is shared with other users, since what they hold is run."""
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen, "optbound")
            return
        yield self._source.parent / "__pycache__"
        with suppress(RuntimeError):  # there may be no home
            own = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
            yield Path(own or Path.home() / ".cache", "optbound")


@cache
def _digest_of(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""


_OPTIONS = _digest_of(Path(__file__).with_name("compiler.py"))


@cache
def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _say(message: str) -> None:
    """Each message is given once in a run."""
    _log.info(message)
