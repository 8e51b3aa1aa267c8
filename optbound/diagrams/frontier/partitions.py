"""States of an undirected network: the frontier's partition into joined blocks, some holding terminals.

Each slot has a lane of 8 or 16 bits. It names the slot of the block's member that stays longest, so that a
node leaves without renaming anything, and its top bit marks a block with a terminal. A free slot names
itself.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.frontier.layer import FAILS, OPEN, SAME, WORKS, Children, Paths, Words
from optbound.diagrams.frontier.places import Places
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget
from optbound.runtime.jit import bare_kernel
from optbound.structure.network.adjacency import Mask
from optbound.structure.network.core import Core


class Partitions:
    """The rules of a sweep whose states are partitions."""

    def __init__(self, core: Core, slots: Places, all_in: Mask, budget: Budget) -> None:
        self._lane = np.dtype(np.uint8 if slots.count <= 2**7 else np.uint16)
        per_word = 8 // self._lane.itemsize
        self.scratch_words = lanes = -(-slots.count // per_word) * per_word
        self.start: Words = np.arange(lanes, dtype=self._lane).view(np.uint64)
        marks, stays = slots.opens & core.is_terminal[core.ends], slots.last * lanes + slots.place
        self._steps = np.column_stack([slots.place, marks, slots.closes, stays, all_in])

    def expand(self, edge: int, scratch: Words, states: Words, children: Children, detours: Paths) -> None:
        lanes = states.view(self._lane), children.rows.view(self._lane)
        _expand(self._steps[edge], scratch, states, *children, *lanes, *detours)


@bare_kernel
def _expand(
    step: Ints,
    stay: Words,
    states: Words,
    children: Words,
    fates: Ints32,
    no_detour: Floats,
    lanes: NDArray[Any],
    child_lanes: NDArray[Any],
    starts: Ints,
    downs: Floats,
) -> None:
    """Joining two blocks renames their lanes a word at a time. `stay` ranks the slots by when they close."""
    a, b, marks_a, marks_b, closes_a, closes_b, stay[step[0]], stay[step[1]], all_in = step
    top = np.uint64(8 * lanes.itemsize - 1)
    mark = 1 << np.int64(top)
    ones = ~np.uint64(0) // np.uint64(2 * mark - 1)
    tops = ones << top
    rest, words = ~tops, len(stay) * lanes.itemsize // 8
    for parent in range(len(states)):
        down, up = 2 * parent, 2 * parent + 1
        if marks_a:
            lanes[parent, a] |= mark
        if marks_b:
            lanes[parent, b] |= mark
        x, y = np.int64(lanes[parent, a]), np.int64(lanes[parent, b])
        for word in range(states.shape[1]):
            children[down, word] = states[parent, word]
        fates[down] = FAILS if (closes_a and x == a + mark) or (closes_b and y == b + mark) else OPEN
        if closes_a:
            child_lanes[down, a] = a
        if closes_b:
            child_lanes[down, b] = b
        if x == y:
            fates[up] = SAME
            continue
        joined = (x if stay[x & ~mark] > stay[y & ~mark] else y) | ((x | y) & mark)
        other_marks = np.uint64(0)
        for word in range(words):
            old = states[parent, word]
            not_x, not_y = old ^ ones * np.uint64(x), old ^ ones * np.uint64(y)
            inside = tops & ~((((not_x & rest) + rest) | not_x) & (((not_y & rest) + rest) | not_y))
            other_marks |= old & tops & ~inside
            inside |= inside - (inside >> top)
            children[up, word] = old & ~inside | ones * np.uint64(joined) & inside
        for word in range(words, states.shape[1]):
            children[up, word] = states[parent, word]
        fates[up] = FAILS if (closes_a and joined == a + mark) or (closes_b and joined == b + mark) else OPEN
        if all_in and not other_marks:
            fates[up] = WORKS
        if closes_a:
            child_lanes[up, a] = a
        if closes_b:
            child_lanes[up, b] = b
        none_a, none_b, off = 1.0, 1.0, ~np.int64(states[parent, -1])
        for path in range(starts.shape[1]):
            to_a = (lanes[parent, starts[0, path, 0]] == y) & (starts[0, path, 1] & off == 0)
            to_b = (lanes[parent, starts[1, path, 0]] == x) & (starts[1, path, 1] & off == 0)
            none_a *= downs[0, path] if to_a else 1.0
            none_b *= downs[1, path] if to_b else 1.0
        no_detour[parent] = min(none_a, none_b)
