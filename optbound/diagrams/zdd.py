"""The minimal cuts of a BDD, as a zero-suppressed diagram (ZDD).

The minimal cuts of "if x then f1 else f0" are those of f0, and x joined to each one of f1 that contains none
of f0 (Rauzy, 1993). If the function is monotone, containing one means being one, which is cheaper to test.
A ZDD's rows are (level, without, with); row 0 is no set and row 1 the empty set.
"""

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram
from optbound.runtime.jit import Floats, Ints, Ints32, inner, kernel

BYTES_PER_ROW = 160


def minimal_sets(diagram: Diagram, most_rows: int, monotone: bool) -> tuple[Ints32, int] | None:
    """The rows, children first, and the root. None if that takes more rows or steps than `most_rows`."""
    room = 1024
    while True:
        room = min(most_rows, max(8 * room, 4 * len(diagram.rows)))
        slots = 1 << (2 * room).bit_length()
        rows = np.empty((room + 2, 3), np.int32)
        unique, memo = np.zeros((2, slots, 4), np.int32)
        stack = np.empty((len(diagram.order) + 3, 4), np.int64)
        root, count = _minimise(diagram.rows, diagram.root, rows, unique, memo, stack, monotone)
        if root >= 0:
            return rows[:count], root
        if room == most_rows:
            return None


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
    bdd: Ints32, root: int, rows: Ints32, unique: Ints32, memo: Ints32, stack: Ints, monotone: bool
) -> tuple[int, int]:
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
            if with_ < 0:
                return -1, 0
            family[edge] = _row(rows, unique, used, bdd[edge >> 1, 0], without, with_)
    return family[root], used[0]


@kernel
def summarise(rows: Ints32, weights: Floats) -> Floats:
    """For each row: the number of its sets, the sum of their weights, and the largest weight.

    A set's weight is the product of `weights`, which are given by level.
    """
    summary = np.zeros((len(rows), 3))
    summary[1, 0] = summary[1, 1] = summary[1, 2] = 1.0
    for row in range(2, len(rows)):
        weight, without, with_ = weights[rows[row, 0]], rows[row, 1], rows[row, 2]
        summary[row, 0] = summary[without, 0] + summary[with_, 0]
        summary[row, 1] = summary[without, 1] + weight * summary[with_, 1]
        summary[row, 2] = max(summary[without, 2], weight * summary[with_, 2])
    return summary
