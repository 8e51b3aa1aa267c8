"""Which edges of a large core matter to a few terminals, found by simulating failures.

In each sample the terminals are sought along a corridor of edges. Where it is broken but the network is not,
the corridor takes in the way round. Where the network is broken too, the edges of that cut are noted. So the
corridor is what to keep when the rest is deleted, and the cuts are what to keep when it is contracted.
Failures are made likelier or rarer as the samples go by, so that the kept edges reach a given number.
"""

import math

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import inner, kernel
from optbound.structure.network.adjacency import Mask
from optbound.structure.network.core import Core, FlatGraph

_CORRIDOR, _OUTSIDE, _DOWN = 0, 1, 2  # the kinds of edge, in the order in which a search takes them
# Tuning: on power grids and roads, by benchmarks/networks.py.
_GREATEST_ODDS = 0.7  # of a typical edge's being down in a sample
_FIRST_MARGIN = 1.8  # minus the log of those odds at first
_MILDER, _LEAST_BOOST = 0.16, 1.5  # for a corridor they fall as this power of the samples, to this factor
_STALL = 1.05  # a corridor that grows by less gets harsher samples
_GAIN = 0.2  # by which that log moves after one of many samples
_FIRST_PATHS = 8  # the edges of a first corridor, in those of one path
_LOOKS = 3  # at an edge, for the effort of one state


class Sampler:
    """A simulation that grows the edges to keep of a core: its corridor, or else its `cuts`."""

    def __init__(self, core: Core, table: Floats, cuts: bool) -> None:
        self._core, self._cuts = core, cuts
        self._corridor, self._cut = np.zeros(len(core), np.bool_), np.zeros(len(core), np.bool_)
        ups = table[core.element, 1] * np.where(core.shared < 0, 1.0, table[core.shared, 1]).prod(axis=1)
        self._odds = np.maximum(1 - ups, table[core.element, 0]) / ups.clip(1e-100)
        self._typical = float(np.median(self._odds[self._odds > 0])) if self._odds.any() else 1.0
        self._boost = np.array([-math.log(self._typical) - _FIRST_MARGIN])  # the log of a factor on all odds
        self._stalls = 0
        self._seed = 0
        if cuts:  # the edges nearest to the terminals come first, whatever the samples say
            self._nearest = np.argsort(np.argsort(core.breadth_first(core.terminals))[core.ends].min(axis=1))

    def grow(self, size: int, effort: float, stop: Flag) -> Ints:
        """The edges to keep: about `size` of them, or fewer if the effort does not find so many."""
        core, self._seed = self._core, self._seed + 1
        if self._cuts:
            self._cut[self._nearest[: size // 4]] = True
        elif not self._corridor.any():  # a corridor of fewer paths is not worth a pass
            size = size and max(size, min(_FIRST_PATHS * len(self.grow(0, 0.0, stop)), len(core) // 4))
        kept, odds = self._cut if self._cuts else self._corridor, _GREATEST_ODDS
        if not self._cuts:  # many mild samples give a far narrower corridor than a few harsh ones
            mild = max(odds * (1 + _LOOKS * effort / len(core) / 2) ** -_MILDER, _LEAST_BOOST * self._typical)
            odds = min(odds, mild * _LEAST_BOOST ** (self._stalls / 2))
        most, before = max(0.0, math.log(odds) - math.log(self._typical)), kept.sum()
        self._boost[0] = min(most, max(0.0, self._boost[0]))
        flags = self._cuts, bool(self._corridor.any()), not core.directed.any()
        state, goal = (self._boost, self._corridor, self._cut), (before, size, effort * _LOOKS, most)
        _sample(core.flat, core.terminals, core.is_terminal, self._odds, state, flags, goal, self._seed, stop)
        self._stalls += kept.sum() < _STALL * before and self._stalls < 40
        if stop[0]:
            raise OutOfTime
        return np.flatnonzero(kept)


@inner
def _uniform(sample: int, edge: int) -> float:
    """A hash of the two numbers, in [0, 1), so that an edge is drawn only when a search meets it."""
    bits = np.uint64(sample << 32 | edge) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@kernel
def _sample(
    graph: FlatGraph,
    terminals: Ints,
    is_terminal: Mask,
    odds: Floats,
    state: tuple[Floats, Mask, Mask],
    flags: tuple[bool, bool, bool],
    goal: tuple[int, int, float, float],
    seed: int,
    stop: Flag,
) -> None:
    """Draw samples until the `count` of kept edges is `size`, or `looks` ends of edges were looked at.

    A search from one terminal keeps to the corridor, leaves it if it must, and crosses an edge that is down
    only as a last resort. A node's `stage` counts those crossings. The first corridor is one with no failure.
    """
    (first, members, ends, directed), (boost, corridor, cut), nodes = graph, state, len(is_terminal)
    (cuts, has_corridor, either_way), (count, size, looks, most) = flags, goal
    seen, stage, way_in = np.full(nodes, -1, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    back = np.full(nodes, -1, np.int64)
    queues, heads, tails = np.empty((3, len(ends)), np.int64), np.zeros(3, np.int64), np.zeros(3, np.int64)
    before, looked = count, 0
    for sample in range(1 << 20):
        if stop[0] or (has_corridor and (count >= size or looked >= looks)):
            return
        if sample:  # steer towards the rate that reaches the size when the effort ends
            rate = (size - count) * looked / sample / (looks - looked)
            change = max(-3.0, (rate - (count - before)) / max(rate, 4.0))
            boost[0] = min(most, max(0.0, boost[0] + (_GAIN + 4 * looked / sample / looks) * change))
            before = count
        factor, draw = np.exp(boost[0]) * has_corridor, seed << 20 | sample
        node = terminals[sample % len(terminals) if either_way else 0]
        heads[:], tails[:], missing, level, way_in[node] = 0, 0, len(terminals), 0, -1
        while node >= 0:
            seen[node], stage[node] = sample, level
            missing -= is_terminal[node]
            if not missing:
                break
            looked += 1 + first[node + 1] - first[node]
            for end in members[first[node] : first[node + 1]]:
                edge = end >> 1
                if seen[ends[end ^ 1]] != sample and not (end & 1 and directed[edge]):
                    down = _uniform(draw, edge) * (1 + factor * odds[edge]) > 1
                    kind = _DOWN if down else _CORRIDOR if corridor[edge] else _OUTSIDE
                    queues[kind, tails[kind]] = end
                    tails[kind] += corridor[edge] or not down
            node = kind = -1
            while node < 0 and kind < _DOWN:
                kind += 1
                while node < 0 and heads[kind] < tails[kind]:
                    end = queues[kind, heads[kind]]
                    heads[kind] += 1
                    if seen[ends[end ^ 1]] != sample:
                        node, way_in[ends[end ^ 1]] = ends[end ^ 1], end
                        level += kind == _DOWN
        for node in terminals:  # the corridor takes in the ways that were found
            while seen[node] == sample and way_in[node] >= 0:
                end, way_in[node] = way_in[node], -1
                count += not (cuts or corridor[end >> 1])
                corridor[end >> 1], node = True, ends[end]
        has_corridor, looked = True, looked + len(terminals)
        # Walk back from the terminals. An edge from a node that was reached across fewer cuts is in a cut.
        pending, waiting = queues[0], queues[1]
        count_waiting = len(terminals) * (cuts and level > 0)
        for at in range(count_waiting):
            waiting[at], back[terminals[at]] = terminals[at], sample
        while count_waiting and level:
            kept = top = 0
            for node in waiting[:count_waiting]:
                if seen[node] == sample and stage[node] < level:
                    waiting[kept], kept = node, kept + 1
                else:
                    pending[top], top = node, top + 1
            while top:
                top -= 1
                node = pending[top]
                looked += first[node + 1] - first[node]
                for end in members[first[node] : first[node + 1]]:
                    other = ends[end ^ 1]
                    if directed[end >> 1] and not end & 1:
                        continue
                    earlier = seen[other] == sample and stage[other] < level
                    if earlier:
                        count += not cut[end >> 1]
                        cut[end >> 1] = True
                    if back[other] != sample:
                        back[other] = sample
                        if earlier:
                            waiting[kept], kept = other, kept + 1
                        else:
                            pending[top], top = other, top + 1
            count_waiting, level = kept, level - 1
