"""All that is asked of numba. `jit` imports this when a kernel is first called."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import lower_builtin, type_callable

from optbound.runtime import clock
from optbound.runtime.arrays import prefetch
from optbound.runtime.kernel_cache import KernelCache


def dispatcher_of(function: Callable[..., Any], outer: bool, allocates: bool) -> Any:
    """What compiles the function for each set of types. Python can call only an `outer` one."""
    if numba.config.DISABLE_JIT:
        return function
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    compiled = numba.njit(nogil=outer, no_cpython_wrapper=not outer, **options)(function)
    if outer:
        compiled._cache = KernelCache(function)
    else:  # numba would compile it again for each constant that it is passed
        typed = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: typed(tuple(map(numba.types.unliteral, args)), kws)
    return compiled


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    read, keep, as_data = map(cgutils.int32_t, (0, 3, 1))
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + 3 * [cgutils.int32_t])
    hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(hint, [address, read, keep, as_data])
    return context.get_dummy_value()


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
type_callable(prefetch)(lambda _: lambda array, index: numba.void(array, numba.int64))
lower_builtin(prefetch, numba.types.Array, numba.int64)(_emit_prefetch)
event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:run_pass", _GiveUp())
