"""States of a network with one-way links: who reaches whom on the frontier.

A state is a list of sets of slots. The first holds those that the source reaches. Then come rows, one for
each node that can still be entered, of the unreached slots that it reaches. The rest are wants, in order and
padded with empty sets: sets of which some member must yet be reached, for the sake of a terminal.
"""

import numpy as np

from optbound.diagrams.frontier.layer import FAILS, LOST, OPEN, WORKS, Children, Paths, Words
from optbound.diagrams.frontier.places import Places
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget
from optbound.runtime.jit import bare_kernel, inner
from optbound.structure.network.adjacency import Mask, signed
from optbound.structure.network.core import NONE, Core

Limbs = tuple[int, ...]  # the words of one set; as a tuple, their number is known to the compiler
_ONE = np.uint64(1)


class Reach:
    """The rules of a sweep whose states are reachability relations."""

    def __init__(self, core: Core, slots: Places, all_in: Mask, budget: Budget) -> None:
        self._limbs = tuple(range(1 << ((slots.count - 1) // 64).bit_length()))
        is_source, edges = core.ends == core.terminals[0], np.arange(len(core))[:, None]

        def up_to_last(marked: Mask) -> tuple[Mask, Mask]:
            """Of each end of an edge: whether its node has a marked end here or later, and later."""
            last = np.full(len(core.nodes), NONE)
            np.maximum.at(last, core.ends, np.where(marked, edges, NONE))
            return edges <= last[core.ends], edges < last[core.ends]

        def set_of(marked: Mask) -> Words:
            """For each edge, the set of the slots of its marked ends."""
            sets = np.zeros((len(core), len(self._limbs)), np.uint64)
            np.bitwise_or.at(sets, (edges, slots.place >> 6), (marked << (slots.place & 63)).view(np.uint64))
            return sets

        def lasting(now: Mask, later: Mask) -> Words:
            """After each edge, the set of the slots whose nodes still have a marked end to come."""
            return np.bitwise_xor.accumulate(set_of((now & ~slots.opens) != later))

        tail, two_way = np.broadcast_to([True, False], core.ends.shape), ~core.directed[:, None]
        leaves, enters = up_to_last(tail | two_way), up_to_last((~tail | two_way) & ~is_source)
        rows = Places(np.where(enters[0], core.ends, NONE), budget)
        source_in = np.logical_or.accumulate(is_source.any(axis=1))
        self._steps = np.column_stack([slots.place, 1 + rows.place, two_way, all_in, source_in])
        fed, wants = slots.opens & is_source, slots.opens & core.is_terminal[core.ends] & ~is_source
        self._given = np.hstack(
            [set_of(fed), set_of(wants), lasting(*leaves), lasting(*enters), set_of(tail), set_of(~tail)]
        )
        self._wants = 1 + rows.count
        size = self._wants + min(len(core.terminals) - 1, 2 * slots.count)
        self.start: Words = np.zeros(size * len(self._limbs), np.uint64)
        self.scratch_words = len(self.start) + 4 * len(self._limbs) + self._wants

    def expand(self, edge: int, scratch: Words, states: Words, children: Children, detours: Paths) -> None:
        owner, new = scratch[: self._wants], scratch[self._wants :]
        _expand(self._steps[edge], self._given[edge], self._limbs, owner, new, states, *children, *detours)


@inner
def _holds(sets: Words, at: int, slot: int, limbs: Limbs) -> bool:
    limb = slot >> 6 if len(limbs) > 1 else 0
    return bool(sets[at * len(limbs) + limb] >> np.uint64(slot & 63) & _ONE)


@inner
def _add(sets: Words, at: int, others: Words, other: int, limbs: Limbs) -> None:
    for limb in range(len(limbs)):
        sets[at * len(limbs) + limb] |= others[other * len(limbs) + limb]


@inner
def _settle_wants(new: Words, wants: int, size: int, given: Words, child: Words, limbs: Limbs) -> int:
    """Write the open wants to the child, sorted and without those that others imply.

    Returns FAILS if one can no longer be met, LOST if they do not fit, WORKS if there are none, or OPEN.
    """
    width, end = len(limbs), wants
    for want in range(wants, size + 2):  # an insertion sort, in place
        members = met = possible = np.uint64(0)
        for limb in range(width):
            word = new[want * width + limb]
            members, met = members | word, met | (word & new[limb])
            new[end * width + limb] = word & given[3 * width + limb]
            possible |= new[end * width + limb]
        if met or not members:
            continue
        if not possible:
            return FAILS
        for place in range(end, wants, -1):
            limb = width - 1
            while limb and new[(place - 1) * width + limb] == new[place * width + limb]:
                limb -= 1
            if new[(place - 1) * width + limb] <= new[place * width + limb]:
                break
            for word in range(place * width, (place + 1) * width):
                new[word], new[word - width] = new[word - width], new[word]
        end += 1
    kept = wants
    for want in range(wants, end):
        implied = False
        for smaller in range(wants, want):
            outside = np.uint64(0)
            for limb in range(width):
                outside |= new[smaller * width + limb] & ~new[want * width + limb]
            implied |= not outside
        if not implied and kept < size:
            _add(child, kept, new, want, limbs)
        kept += not implied
    return WORKS if end == wants else LOST if kept > size else OPEN


@bare_kernel
def _expand(
    step: Ints,
    given: Words,
    limbs: Limbs,
    owner: Words,
    new: Words,
    states: Words,
    children: Words,
    fates: Ints32,
    no_detour: Floats,
    starts: Ints,
    downs: Floats,
) -> None:
    """Row 0 stands for none: the node is the source, or cannot be entered. `owner` has each row's slot.

    The `given` sets are the source if it is new, the new terminals, the slots that can still be left and
    entered, the tail, and the head. `new` is a child with room for two more wants, and two sets to work in.
    """
    slots, rows, two_way, all_in, source_in = step[:2], step[2:4], step[4], step[5], step[6]
    width, wants = len(limbs), len(owner)
    size = len(new) // width - 4
    onward, feeding, empty = size + 2, size + 3, np.uint64(0)
    owner[rows[0]], owner[rows[1]] = slots[0], slots[1]
    reached, can_enter = 0, 3
    for child in range(2 * len(states)):
        parent = child >> 1
        for word in range(states.shape[1]):
            children[child, word] = states[parent, word] if word >= size * width else empty
        for word in range(size * width):
            new[word] = states[parent, word]
        for limb in range(width):
            new[limb] |= given[limb]
            new[size * width + limb] = given[width + limb] & given[4 * width + limb]
            new[(size + 1) * width + limb] = given[width + limb] & given[5 * width + limb]
        missed = 0.0
        for tail in range(2 if two_way else 1):
            head = 1 - tail
            if _holds(new, reached, slots[head], limbs):
                continue
            for limb in range(width):
                new[feeding * width + limb] = given[(4 + tail) * width + limb]
                new[onward * width + limb] = given[(4 + head) * width + limb] | new[rows[head] * width + limb]
            if not child & 1:
                _add(new, feeding, new, reached, limbs)
                _add(new, feeding, new, rows[tail], limbs)
                all_down = 1.0
                for path in range(starts.shape[1]):
                    usable = not np.uint64(starts[head, path, 1]) & ~states[parent, -1]
                    if usable and _holds(new, feeding, starts[head, path, 0], limbs):
                        all_down *= downs[head, path]
                missed += all_down
            elif _holds(new, reached, slots[tail], limbs):
                _add(new, reached, new, onward, limbs)
            else:
                for row in range(1, wants):
                    if row == rows[tail] or _holds(new, row, slots[tail], limbs):
                        _add(new, row, new, onward, limbs)
                        slot = signed(owner[row])
                        new[feeding * width + slot // 64] |= _ONE << np.uint64(slot & 63)
                for want in range(wants, size + 2):
                    if _holds(new, want, slots[head], limbs):
                        _add(new, want, new, feeding, limbs)
        if not child & 1:
            no_detour[parent] = min(1.0, missed)
        fed = empty
        for limb in range(width):
            children[child, limb] = new[limb] & given[2 * width + limb]
            fed |= children[child, limb]
        for row in range(1, wants):
            slot = signed(owner[row])
            if _holds(given, can_enter, slot, limbs) and not _holds(new, reached, slot, limbs):
                for limb in range(width):
                    word = new[row * width + limb] & given[2 * width + limb] & ~new[limb]
                    children[child, row * width + limb] = word
                children[child, row * width + slot // 64] &= ~(_ONE << np.uint64(slot & 63))
        fate = _settle_wants(new, wants, size, given, children[child], limbs)
        if fate == WORKS and not all_in:
            fate = OPEN
        fates[child] = FAILS if fate != WORKS and source_in and not fed else fate
