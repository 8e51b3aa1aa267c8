"""The decorator for compiled kernels, and the array types they take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic
from numpy.typing import NDArray

from optbound.runtime import clock
from optbound.runtime.kernel_cache import KernelCache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL and without fastmath, and keep the result on disk.

    The cache notices a change to the kernel's own file only, so a kernel calls no kernel of another file.
    """
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A kernel that neither allocates nor returns arrays. Without reference counts it compiles faster."""
    return _cached(function, _nrt=False)


def _cached(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A routine that only kernels call, and that neither allocates nor returns arrays.

    Without a Python wrapper and reference counts it compiles and runs faster.
    """
    if numba.config.DISABLE_JIT:
        return function
    bare = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
    compiled = bare(function)
    typed = compiled.get_call_template  # numba would compile it again for each constant that it is passed
    compiled.get_call_template = lambda args, kws: typed(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, compiled)


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        read, keep, as_data = map(cgutils.int32_t, (0, 3, 1))
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + 3 * [cgutils.int32_t])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [address, read, keep, as_data])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), emit


# In a kernel, prefetch(array, index) starts loading that element of a flat array into the cache.
prefetch: Callable[[NDArray[Any], int], None] = intrinsic(_prefetch)


def _skip_blas() -> None:
    """numba imports scipy.linalg just to learn that there is a BLAS, which is half the time it takes to load.

    Told that there is none, it only sums np.convolve by a loop of its own.
    """
    from numba.np import linalg

    def absent() -> None:
        raise ImportError

    present = getattr(linalg, "ensure_blas", None)
    linalg.ensure_blas = absent
    try:
        from numba.np import arraymath
    finally:
        linalg.ensure_blas = present
    arraymath.ensure_blas = present


class _StopTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _GiveUp(event.Listener):  # type: ignore[misc]
    """Ctrl-C reaches the main thread only, so the others look for it between the passes of the compiler."""

    def on_start(self, _: object) -> None:
        if clock.interrupted.is_set():
            raise KeyboardInterrupt

    def on_end(self, _: object) -> None:
        pass


_skip_blas()
event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:run_pass", _GiveUp())
