"""States of a network with one-way links: who reaches whom on the frontier.

A state is a list of sets of slots. The first holds those that the source reaches. Then come rows, one for
each node that can still be entered, of the unreached slots that it reaches. The rest are wants, in order and
padded with empty sets: sets of which some member must yet be reached, for the sake of a terminal.
"""

from collections import Counter

import numpy as np

from optbound.diagrams.frontier.layer import FAILS, LOST, OPEN, WORKS, Words
from optbound.diagrams.frontier.steps import Places, Steps
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats, Ints, Ints32, inner, kernel
from optbound.structure.network.arcs import signed

Limbs = tuple[int, ...]  # the words of one set; as a tuple, their number is known to the compiler
_ONE = np.uint64(1)


class Reach:
    """The rules of a sweep whose states are reachability relations."""

    def __init__(self, steps: Steps, budget: Budget) -> None:
        source, *targets = steps.core.terminals.tolist()
        wanted, edges = set(targets), steps.core.edges
        exits = Counter(node for edge in edges for node in edge[:2] if edge.leaves(node))
        rows = Places(Counter(n for edge in edges for n in edge[:2] if edge.enters(n) and n != source))
        self._limbs = tuple(range(1 << ((steps.slots - 1) // 64).bit_length()))
        can_leave = can_enter = 0
        table, sets = [], bytearray()
        for at, (_, _, edge, slots, opens, _, _) in enumerate(budget.checking(steps.steps)):
            fed = wants = 0
            ends = edge[:2] if edge else ()
            for node, slot, new in zip(ends, slots, opens, strict=False):
                if new and rows.uses[node]:
                    rows.take(node)
                    can_enter |= 1 << slot
                can_leave |= new << slot
                fed |= (new and node == source) << slot
                wants |= (new and node in wanted) << slot
            places = [1 + rows.held.get(node, -1) for node in ends] or [0, 0]
            for node, slot in zip(ends, slots, strict=False):
                assert edge
                exits[node] -= edge.leaves(node)
                can_leave &= ~((not exits[node]) << slot)
                if edge.enters(node) and node != source and rows.use(node):
                    can_enter &= ~(1 << slot)
            two_way = bool(edge and not edge.directed)
            table.append([*slots, *places, two_way, at >= steps.all_in, at >= steps.first[source]])
            for members in (fed, wants, can_leave, can_enter, 1 << slots[0], 1 << slots[1]):
                sets += members.to_bytes(8 * len(self._limbs), "little")
        self._table = np.array(table, np.int64)
        self._sets = np.frombuffer(sets, "<u8").reshape(len(table), -1)
        self._wants = 1 + rows.count
        size = self._wants + min(len(targets), 2 * steps.slots)
        self.start: Words = np.zeros(size * len(self._limbs), np.uint64)

    def scratch(self) -> Words:
        return np.zeros(len(self.start) + 4 * len(self._limbs) + self._wants, np.uint64)

    def expand(
        self,
        at: int,
        scratch: Words,
        states: Words,
        count: int,
        children: Words,
        fates: Ints32,
        starts: Ints,
        downs: Floats,
        no_detour: Floats,
    ) -> None:
        step = self._table[at], self._sets[at], self._limbs, scratch[: self._wants], scratch[self._wants :]
        _expand(*step, states, children, count, fates, starts, downs, no_detour)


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


@kernel
def _expand(
    step: Ints,
    given: Words,
    limbs: Limbs,
    owner: Words,
    new: Words,
    states: Words,
    children: Words,
    count: int,
    fates: Ints32,
    starts: Ints,
    downs: Floats,
    no_detour: Floats,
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
    reached, can_enter = signed(0), signed(3)
    for child in range(2 * count):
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
                        new[feeding * width + signed(owner[row]) // 64] |= _ONE << (
                            owner[row] & np.uint64(63)
                        )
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
