"""States of a network with one-way links: who reaches whom on the frontier.

Every word is a set of slots. The first holds those that the source reaches. Then come rows, one for each
node that can still be entered, of the unreached slots that it reaches. The rest are wants, in order and
padded with zeros: sets of which some member must yet be reached, for the sake of a terminal.
"""

from collections import Counter

import numpy as np

from optbound.diagrams.frontier.layer import FAILS, LOST, OPEN, WORKS, Words
from optbound.diagrams.frontier.steps import Places, Schedule
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats, Ints, Ints32, kernel


class Reach:
    MOST_SLOTS = 64

    def __init__(self, schedule: Schedule, budget: Budget) -> None:
        source, *targets = schedule.core.terminals
        wanted = set(targets)
        edges = schedule.core.edges
        exits = Counter(node for edge in edges for node in edge[:2] if edge.leaves(node))
        rows = Places(Counter(n for edge in edges for n in edge[:2] if edge.enters(n) and n != source))
        can_leave = can_enter = 0
        table = []
        for at, (_, _, edge, slots, opens, _, _) in enumerate(budget.checking(schedule.steps)):
            if edge is None:
                table.append([0] * 11)
                continue
            fed = wants = 0
            for node, slot, new in zip(edge[:2], slots, opens, strict=True):
                if new and rows.uses[node]:
                    rows.take(node)
                    can_enter |= 1 << slot
                can_leave |= new << slot
                fed |= (new and node == source) << slot
                wants |= (new and node in wanted) << slot
            places = [1 + rows.held.get(node, -1) for node in edge[:2]]
            for node, slot in zip(edge[:2], slots, strict=True):
                exits[node] -= edge.leaves(node)
                can_leave &= ~((not exits[node]) << slot)
                if edge.enters(node) and node != source and rows.use(node):
                    can_enter &= ~(1 << slot)
            flags = not edge.directed, at >= schedule.all_in, at >= schedule.first[source]
            table.append([*slots, *places, *flags, fed, wants, can_leave, can_enter])
        self._table = np.array(table, np.uint64)
        self._rows = rows.count
        self.start: Words = np.zeros(1 + rows.count + min(len(targets), 2 * schedule.slots), np.uint64)

    def scratch(self) -> Words:
        return np.zeros(1 + self._rows + len(self.start) + 2, np.uint64)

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
        misses: Floats,
    ) -> None:
        _expand(
            self._table[at], 1 + self._rows, scratch, states, children, count, fates, starts, downs, misses
        )


@kernel
def _expand(
    step: Words,
    wants: int,
    scratch: Words,
    states: Words,
    children: Words,
    count: int,
    fates: Ints32,
    starts: Ints,
    downs: Floats,
    misses: Floats,
) -> None:
    """Wants start at word `wants`. Row 0 stands for none: the node is the source, or cannot be entered."""
    none, one = np.uint64(0), np.uint64(1)
    bits, rows = (one << step[0], one << step[1]), (np.int64(step[2]), np.int64(step[3]))
    two_way, all_in, source_in, fed, wanted, can_leave, can_enter = step[4:]
    owner, new = scratch[:wants], scratch[wants:]  # each row's slot, and a child with room for two more wants
    owner[rows[0]], owner[rows[1]] = bits
    size = len(new) - 2
    for child in range(2 * count):
        parent = child >> 1
        for word in range(states.shape[1]):
            children[child, word] = states[parent, word] if word >= size else none
        for word in range(size):
            new[word] = states[parent, word]
        new[0] |= fed
        new[size], new[size + 1] = wanted & bits[0], wanted & bits[1]
        miss = 0.0
        for tail in range(2 if two_way else 1):
            head = 1 - tail
            if new[0] & bits[head]:
                continue
            if not child & 1:
                feeding, all_down = new[0] | bits[tail] | new[rows[tail]], 1.0
                for path in range(starts.shape[1]):
                    start, bits_needed = np.uint64(starts[head, path, 0]), np.uint64(starts[head, path, 1])
                    if feeding >> start & one and not bits_needed & ~states[parent, -1]:
                        all_down *= downs[head, path]
                miss += all_down
                continue
            onward, feeding = bits[head] | new[rows[head]], bits[tail]
            if new[0] & bits[tail]:
                new[0] |= onward
                continue
            for row in range(1, wants):
                if row == rows[tail] or new[row] & bits[tail]:
                    new[row] |= onward
                    feeding |= owner[row]
            for want in range(wants, size + 2):
                if new[want] & bits[head]:
                    new[want] |= feeding
        if not child & 1:
            misses[parent] = min(1.0, miss)
        children[child, 0] = new[0] & can_leave
        for row in range(1, wants):
            if owner[row] & can_enter & ~new[0]:
                children[child, row] = new[row] & can_leave & ~new[0] & ~owner[row]
        fate, end = OPEN, wants
        for want in range(wants, size + 2):  # an insertion sort, in place
            members = new[want] & can_enter
            if new[want] and not new[want] & new[0]:
                fate = fate if members else FAILS
                place, end = end, end + 1
                while place > wants and new[place - 1] > members:
                    new[place], place = new[place - 1], place - 1
                new[place] = members
        kept = wants
        for want in range(wants, end):
            implied = False
            for smaller in range(wants, want):
                implied |= not new[smaller] & ~new[want]
            if not implied and kept < size:
                children[child, kept] = new[want]
            kept += not implied
        if all_in and end == wants:
            fate = WORKS
        elif source_in and not children[child, 0]:
            fate = FAILS
        fates[child] = LOST if fate == OPEN and kept > size else fate
