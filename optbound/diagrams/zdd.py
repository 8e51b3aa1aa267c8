"""The minimal cuts of a BDD, as a zero-suppressed diagram (ZDD).

The minimal cuts of "if x then f1 else f0" are those of f0, and x joined to each one of f1 that contains none
of f0 (Rauzy, 1993). If the function is monotone, containing one means being one, which is cheaper to test.
A ZDD's rows are (level, without, with); row 0 is no set and row 1 the empty set.
"""

import heapq
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget, Flag, OutOfTime
from optbound.runtime.jit import inner, kernel

T = TypeVar("T")

COUNT, SUM, LARGEST = range(3)  # the columns of a summary

_BYTES_PER_ROW = 160  # Tuning: with its two hash tables
_SMALL = 1 << 14  # Tuning: rows or sets; up to here a kernel is too quick to need stopping
_TIE = 1e-12  # Tuning: weights this close may come in either order; it covers the rounding of a product


def minimal_sets(
    diagram: Diagram, most_rows: int, monotone: bool, budget: Budget
) -> tuple[Ints32, int] | None:
    """The rows, children first, and the root. None if that takes more rows or steps than `most_rows`."""
    room = 1024
    while True:
        room = min(most_rows, max(8 * room, 4 * len(diagram.rows)))
        budget.reserve(_BYTES_PER_ROW * room)
        rows = np.empty((room + 2, 3), np.int32)
        unique, memo = np.zeros((2, 1 << (2 * room).bit_length(), 4), np.int32)
        stack = np.empty((len(diagram.order) + 3, 4), np.int64)
        job = partial(_minimise, diagram.rows, diagram.root, rows, unique, memo, stack, monotone)
        root, count = _run(job, room, budget)
        if root >= 0:
            return rows[:count], root
        if room == most_rows:
            return None


def heaviest(
    rows: Ints32, root: int, weights: Floats, summary: Floats, limit: int, floor: float, budget: Budget
) -> tuple[Ints32, Ints, Floats, float, int]:
    """The `limit` heaviest sets that weigh at least `floor`, in no order.

    Gives their levels in one array, the start of each set in it and the end of the last, and their weights.
    Then come the total weight of the other sets, and the number of terms that were added to get it.

    One walk finds the weight of the lightest set that is wanted, and a second one collects.
    """
    limit = int(min(limit, summary[root, COUNT]))
    stack, above = np.empty((len(weights) + 2, 3), np.int64), np.empty(len(weights) + 2)
    walk = partial(_walk, rows, root, weights, summary, stack, above, np.empty(len(weights) + 1, np.int32))
    levels, starts, found = np.empty(0, np.int32), np.zeros(1, np.int64), np.empty(limit)
    size, ties, ceiling = limit + len(rows), 0, -1.0
    if limit < summary[root, COUNT]:
        count, *_ = _run(partial(walk, floor, ceiling, ties, found, starts, levels), size, budget)
        if count == limit:
            floor, ceiling = max(floor, found[0] * (1 - _TIE)), found[0] * (1 + _TIE)
            ties = int(np.count_nonzero(found <= ceiling))
        limit = count
    starts, length = np.zeros(limit + 2, np.int64), 8 * limit
    while True:
        budget.reserve(4 * length + 16 * limit)
        levels = np.empty(length, np.int32)
        job = partial(walk, floor, ceiling, ties, found[:limit], starts, levels)
        count, rest, terms = _run(job, size, budget)
        if (length := starts[count]) <= len(levels):
            return levels[:length], starts[: count + 1], found[:count], rest, terms


def _run(job: Callable[[Flag], T], size: int, budget: Budget) -> T:
    ((outcome, stopped),) = budget.run([lambda stop: (job(stop), bool(stop[0]))], quick=size <= _SMALL)
    if stopped:
        raise OutOfTime
    return outcome


@inner
def _slot(table: Ints32, a: int, b: int, c: int) -> int:
    """Where the key (a, b, c) is or belongs. The fourth column holds its value plus one."""
    mask = len(table) - 1
    slot = ((a * 0x1E3779B1 + b * 0x05EBCA77 + c * 0x42B2AE3D) >> 7) & mask
    while table[slot, 3] and (table[slot, 0] != a or table[slot, 1] != b or table[slot, 2] != c):
        slot = (slot + 1) & mask
    table[slot, 0], table[slot, 1], table[slot, 2] = a, b, c
    return slot


@inner
def _row(rows: Ints32, unique: Ints32, used: Ints, level: int, without: int, with_: int) -> int:
    """The one row with these parts, which is added if it is new."""
    if not with_:
        return without
    slot = _slot(unique, level, without, with_)
    if not unique[slot, 3]:
        rows[used[0], 0], rows[used[0], 1], rows[used[0], 2] = level, without, with_
        used[0] += 1
        unique[slot, 3] = used[0]
    return int(unique[slot, 3] - 1)


@inner
def _without(
    rows: Ints32, unique: Ints32, memo: Ints32, stack: Ints, used: Ints, a: int, b: int, monotone: bool
) -> int:
    """The sets of a that contain no set of b, or -1 when out of room.

    A frame is (a, b, stage, first result). Stage 1 has the sets without the top variable. Stages 2 and 3 have
    those with it, cleared of b's sets with it and then of b's other sets.
    """
    depth, result = 0, 0
    stack[0, 0], stack[0, 1], stack[0, 2] = a, b, 0
    while depth >= 0:
        if max(used[0], used[1]) >= len(rows) - 2:
            return -1
        a, b, stage = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if stage == 0:
            while a and rows[b, 0] < rows[a, 0]:
                b = rows[b, 1]
            if a == 0 or b == 0 or a == b or (b == 1 and not monotone):
                result = 0 if b else a
                depth -= 1
                continue
            result = memo[_slot(memo, a, b, 0), 3] - 1
            if result >= 0:
                depth -= 1
                continue
            stack[depth, 1] = b
        if stage == (2 if monotone else 3):
            result = _row(rows, unique, used, rows[a, 0], stack[depth, 3], result)
            memo[_slot(memo, a, b, 0), 3] = result + 1
            used[1] += 1
            depth -= 1
            continue
        level_shared = rows[a, 0] == rows[b, 0]
        if stage == 1:
            stack[depth, 3] = result
            a, b = rows[a, 2], rows[b, 2] if level_shared else 0
        else:
            a, b = result if stage else rows[a, 1], rows[b, 1] if level_shared else b
        stack[depth, 2] = stage + 1
        depth += 1
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = a, b, 0
    return result


@kernel
def _minimise(
    bdd: Ints32,
    root: int,
    rows: Ints32,
    unique: Ints32,
    memo: Ints32,
    stack: Ints,
    monotone: bool,
    stop: Flag,
) -> tuple[int, int]:
    """The root of the minimal sets, or -1, and the number of rows. `family` has a row for each edge."""
    used = np.zeros(2, np.int64)  # rows, and entries of the memo
    used[0] = 2
    for terminal in range(2):
        rows[terminal, 0], rows[terminal, 1], rows[terminal, 2] = bdd[0, 0], 0, 0
    family = np.zeros(2 * len(bdd), np.int64)
    family[root] = 1
    for edge in range(len(family) - 1, 1, -1):
        if family[edge]:
            family[bdd[edge >> 1, 1] ^ (edge & 1)] = family[bdd[edge >> 1, 2] ^ (edge & 1)] = 1
    family[0], family[1] = 0, 1
    for edge in range(2, len(family)):
        if family[edge]:
            without, with_ = family[bdd[edge >> 1, 1] ^ (edge & 1)], family[bdd[edge >> 1, 2] ^ (edge & 1)]
            with_ = _without(rows, unique, memo, stack, used, with_, without, monotone)
            if with_ < 0 or stop[0]:
                return -1, 0
            family[edge] = _row(rows, unique, used, bdd[edge >> 1, 0], without, with_)
    return family[root], used[0]


@kernel
def summarise(rows: Ints32, weights: Floats) -> Floats:
    """For each row: the number of its sets, the sum of their weights, and the largest weight.

    A set's weight is the product of `weights`, which are given by level.
    """
    summary = np.zeros((len(rows), 3))
    summary[1, COUNT] = summary[1, SUM] = summary[1, LARGEST] = 1.0
    for row in range(2, len(rows)):
        weight, without, with_ = weights[rows[row, 0]], rows[row, 1], rows[row, 2]
        summary[row, COUNT] = summary[without, COUNT] + summary[with_, COUNT]
        summary[row, SUM] = summary[without, SUM] + weight * summary[with_, SUM]
        summary[row, LARGEST] = max(summary[without, LARGEST], weight * summary[with_, LARGEST])
    return summary


@kernel
def _walk(
    rows: Ints32,
    root: int,
    weights: Floats,
    summary: Floats,
    stack: Ints,
    above: Floats,
    chosen: Ints32,
    floor: float,
    ceiling: float,
    ties: int,
    found: Floats,
    starts: Ints,
    levels: Ints32,
    stop: Flag,
) -> tuple[int, float, int]:
    """Visit the sets that weigh at least `floor`, but only `ties` of those that weigh at most `ceiling`.

    If `starts` has one element, `found` becomes a heap of the greatest weights. Otherwise the sets are
    written out, as far as `levels` has room. Gives their number, the weight passed over, and its terms.
    A frame is a row, the size of the set chosen above it, and the level chosen last or -1.
    """
    collecting, count, rest, terms, top = len(starts) > 1, 0, 0.0, 0, 0
    heap = [0.0 for _ in range(0)]  # numba needs its type
    stack[0, 0], stack[0, 1], stack[0, 2], above[0] = root, 0, -1, 1.0
    while top >= 0 and not stop[0]:
        row, size, weight = stack[top, 0], stack[top, 1], above[top]
        if stack[top, 2] >= 0:
            chosen[size - 1] = stack[top, 2]
        top -= 1
        while row:
            most = weight * summary[row, LARGEST]
            if most < floor or (most <= ceiling and not ties) or (collecting and count == len(found)):
                rest += weight * summary[row, SUM]
                terms += 1
                break
            if row == 1 and collecting:
                found[count], starts[count + 1] = weight, starts[count] + size
                for member in range(size if starts[count + 1] <= len(levels) else 0):
                    levels[starts[count] + member] = chosen[member]
                count += 1
                ties -= weight <= ceiling
                break
            if row == 1:
                if len(heap) < len(found):
                    heapq.heappush(heap, weight)
                else:
                    heapq.heapreplace(heap, weight)
                if len(heap) == len(found):
                    ceiling = heap[0] * (1 + _TIE / 2)
                break
            # Go on with the branch that has the heaviest set, and leave the other for later.
            level, without, with_ = rows[row, 0], rows[row, 1], rows[row, 2]
            top += 1
            if summary[without, LARGEST] > weights[level] * summary[with_, LARGEST]:
                stack[top, 0], stack[top, 1], stack[top, 2] = with_, size + 1, level
                above[top], row = weight * weights[level], without
            else:
                stack[top, 0], stack[top, 1], stack[top, 2], above[top] = without, size, -1, weight
                chosen[size], row = level, with_
                size, weight = size + 1, weight * weights[level]
    for place, weight in enumerate(heap):
        found[place] = weight
    return count + len(heap), rest, terms
