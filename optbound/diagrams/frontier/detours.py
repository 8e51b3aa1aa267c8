"""For each step, ways by which later edges can make up for its edge."""

from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier.layer import LEAST_MISS
from optbound.diagrams.frontier.steps import Schedule
from optbound.runtime.budget import Budget, Flag
from optbound.runtime.jit import Floats, Ints, kernel
from optbound.structure.network.arcs import grouped

_PATHS = 4  # in a fan
_SCANNED = 100  # arcs, in the search for one path
_MARGIN = 1 + 1e-12  # covers the roundings along a path, and those in the product over a fan
_LEAST = LEAST_MISS ** (1 / _PATHS)
_SWITCHES = 3  # the most that an edge of a path may have: its own component, and those of its ends
_BITS = 63  # the switches that a path can ask of a state


class Detours(NamedTuple):
    """By step, end of its edge, and path: paths of later edges from the frontier to that end.

    `starts` holds the slot where a path starts and the bits that a state must have for it. Given those, it
    is down with at most the probability in `downs`, independently of the fan's other paths.
    """

    starts: Ints
    downs: Floats


def no_detours(schedule: Schedule) -> Detours:
    return Detours(np.zeros((len(schedule.steps), 2, 0, 2), np.int64), np.ones((len(schedule.steps), 2, 0)))


class DetourFinder:
    def __init__(self, schedule: Schedule, budget: Budget) -> None:
        steps = schedule.steps
        index = {node: position for position, node in enumerate(schedule.first)}
        self._met = np.array(list(schedule.first.values()), np.int64)
        self._registers = np.array([step.register for step in steps], np.int64)
        self._slot = np.zeros(len(index), np.int64)
        self._ends = np.full((len(steps), 2), -1, np.int64)
        self._switches = np.full((len(steps), _SWITCHES, 2), -1, np.int64)  # the step and the bit of each
        enters = np.zeros((len(steps), 2), np.bool_)
        flipped: dict[int, int] = {}
        for at, (_, bits, edge, slots, *_) in enumerate(budget.checking(steps)):
            if edge is None:
                flipped[bits[0]] = at
                continue
            tail, head = self._ends[at] = index[edge.tail], index[edge.head]
            self._slot[tail], self._slot[head] = slots
            if len(bits) <= _SWITCHES and max(bits, default=0) < _BITS:
                enters[at] = not edge.directed, True
                for place, bit in enumerate(bits):
                    self._switches[at, place] = flipped[bit], bit
        rows, sides = (found[::-1] for found in np.nonzero(enters))  # latest first
        self._first, members = grouped(self._ends[rows, sides], len(index))
        self._entering = rows[members]

    def find(self, chances: Floats, stop: Flag) -> Detours:
        fans = Detours(
            np.zeros((len(self._ends), 2, _PATHS, 2), np.int64), np.ones((len(self._ends), 2, _PATHS))
        )
        worst = np.ascontiguousarray(chances[self._registers, :2])
        graph = self._first, self._entering, self._ends, self._switches, self._met, self._slot
        _fans(*graph, worst, fans.starts, fans.downs, stop)
        return fans


@kernel
def _fans(
    first: Ints,
    entering: Ints,
    ends: Ints,
    switches: Ints,
    met: Ints,
    slot: Ints,
    chance: Floats,
    starts: Ints,
    downs: Floats,
    stop: Flag,
) -> None:
    """Take the likeliest path that is left, again and again, by a short Dijkstra search backward.

    A path uses up its edges and the switches that are still to be flipped. It pays for such a switch at each
    edge that needs it, which errs on the safe side.
    """
    used, settled = np.zeros(len(ends), np.int64), np.zeros(len(met), np.int64)
    trail = np.empty((_SCANNED + 1, 3), np.int64)  # a node, the step that led to it, and the entry before
    down = np.empty(_SCANNED + 1)
    search = 0
    for fan in range(1, 2 * len(ends) + 1):
        step, end = (fan - 1) >> 1, (fan - 1) & 1
        if stop[0] or ends[step, end] < 0:
            continue
        for path in range(_PATHS):
            search += 1
            trail[0, 0], down[0], count, best = ends[step, end], 0.0, 1, 0
            while best == 0 or (best > 0 and met[trail[best, 0]] > step):
                node = trail[best, 0]
                settled[node] = search
                for place in range(first[node], first[node + 1]):
                    later = entering[place]
                    if later <= step or count > _SCANNED:
                        break
                    other = ends[later, 0] + ends[later, 1] - node
                    free = used[later] != fan and settled[other] != search
                    down[count] = chance[later, 0] + chance[later, 1] * down[best]
                    for switch in range(_SWITCHES):
                        flip = switches[later, switch, 0]
                        if flip > step:
                            free &= used[flip] != fan
                            down[count] = chance[flip, 0] + chance[flip, 1] * down[count]
                    trail[count, 0], trail[count, 1], trail[count, 2] = other, later, best
                    count += free
                best = -1
                for entry in range(count):
                    if settled[trail[entry, 0]] != search and (best < 0 or down[entry] < down[best]):
                        best = entry
            if best < 0:
                break
            starts[step, end, path, 0] = slot[trail[best, 0]]
            downs[step, end, path] = min(1.0, max(_LEAST, down[best] * _MARGIN))
            while best:
                taken = trail[best, 1]
                used[taken] = fan
                for switch in range(_SWITCHES):
                    if switches[taken, switch, 0] > step:
                        used[switches[taken, switch, 0]] = fan
                    elif switches[taken, switch, 0] >= 0:
                        starts[step, end, path, 1] |= 1 << switches[taken, switch, 1]
                best = trail[best, 2]
