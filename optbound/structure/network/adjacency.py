"""Adjacency lists as flat arrays, and the breadth-first search on them."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Ints
from optbound.runtime.jit import Function, kernel

Mask = NDArray[np.bool_]
signed = cast(Callable[[Any], int], np.int64)  # in a kernel, makes a plain integer of a byte or a word

_FEW_ARCS = 80  # Tuning: Python scans so many in about 0.1 ms


def for_size(routine: Function, arcs: int) -> Function:
    """A kernel, or for few arcs its Python source, which spares a first run the compiling."""
    return getattr(routine, "py_func", routine) if arcs <= _FEW_ARCS else routine


def grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """(first, members): the positions that hold key k are members[first[k] : first[k + 1]], in order."""
    return np.bincount(keys + 1, minlength=size + 1).cumsum(), np.argsort(keys, kind="stable")


def breadth_first(
    leaving: tuple[Ints, Ints], heads: Ints, starts: Ints, usable: Mask | None = None
) -> tuple[Ints, Ints]:
    """For each node the fewest usable arcs from the distinct `starts`, or −1; and the order of the visits.

    `leaving` has the arcs `grouped` by their tails.
    """
    usable = np.ones(len(heads), np.bool_) if usable is None else usable
    return for_size(_search, len(heads))(*leaving, heads, starts, usable)


@kernel
def _search(first: Ints, leaving: Ints, head: Ints, starts: Ints, usable: Mask) -> tuple[Ints, Ints]:
    hops, queue = np.full(len(first) - 1, -1, np.int64), np.empty(len(first) - 1, np.int64)
    done = count = 0
    for start in starts:
        hops[start], queue[count] = 0, start
        count += 1
    while done < count:
        node = queue[done]
        done += 1
        for arc in leaving[first[node] : first[node + 1]]:
            if usable[arc] and hops[head[arc]] < 0:
                hops[head[arc]], queue[count] = hops[node] + 1, head[arc]
                count += 1
    return hops, queue[:count]
