"""The decorators for compiled kernels. numba is loaded when the first one is called, and not before.

Kernels run without the interpreter lock and without fastmath, and their code is kept on disk. The cache
notices a change to a kernel's own file only, so a kernel calls no kernel of another file.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from optbound.runtime import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_loading = threading.Lock()


class _Lazy:
    """Stands in for numba's dispatcher of a function, to Python and to numba alike."""

    def __init__(self, function: Callable[..., Any], outer: bool, allocates: bool) -> None:
        self.py_func, self._options = function, (outer, allocates)
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self.dispatcher)(*arguments)

    @property
    def dispatcher(self) -> Any:
        with clock.stopped(), _loading:
            from optbound.runtime.compiler import dispatcher_of

            self._dispatcher = self._dispatcher or dispatcher_of(self.py_func, *self._options)
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


def kernel(function: Function) -> Function:
    return cast(Function, _Lazy(function, outer=True, allocates=True))


def bare_kernel(function: Function) -> Function:
    """A kernel that neither allocates nor returns arrays. Without reference counts it compiles faster."""
    return cast(Function, _Lazy(function, outer=True, allocates=False))


def inner(function: Function) -> Function:
    """A bare kernel that only kernels call. Without a Python wrapper it compiles faster still."""
    return cast(Function, _Lazy(function, outer=False, allocates=False))
