"""Bounds on a core's unreliability from one pass over its edges."""

import math
import sys
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier import layer
from optbound.diagrams.frontier.detours import PATHS, Detours
from optbound.diagrams.frontier.layer import Children, Paths, Words
from optbound.diagrams.frontier.partitions import Partitions
from optbound.diagrams.frontier.places import Places
from optbound.diagrams.frontier.reach import Reach
from optbound.numerics.interval import Bounds, widen_down, widen_up
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, Flag, OutOfMemory, OutOfTime
from optbound.structure.network.core import MOST_SHARED, NONE, Core

MOST_SLOTS = 2**15  # Proof: what a lane of `Partitions` can name
_ROUNDINGS_PER_STEP = 6  # Proof: in the element's pair, `no_detour` and its complement, and two products
_PRODUCTS_PER_STATE = 8  # Proof: two columns, for two children, and twice more each in `prune`
_NO_DETOURS = np.zeros((2, 0, 2), np.int64), np.ones((2, 0))


class TooWide(OutOfMemory):
    """A frontier has more nodes than a state can hold."""


class Swept(NamedTuple):
    """The outcome of a pass. `work` counts the states of all steps, and `peak` those of the largest.

    `unpruned` says that no state was pruned, and `exact` that none was too large to store either.
    """

    bounds: Bounds
    work: int
    peak: int
    unpruned: bool
    exact: bool


def rounded_outward(failed: list[float], working: list[float], roundings: float, tiny: float) -> Bounds:
    """Bounds from the masses on the worse side and on the better. `tiny` products may have underflowed."""
    q_lo, p_lo = (widen_down(mass, roundings, tiny) for mass in (failed[1], working[0]))
    q_hi, p_hi = (widen_up(mass, roundings, tiny) for mass in (failed[0], working[1]))
    return Bounds.of(q_lo, q_hi, p_lo, p_hi)


class Sweep:
    """A core whose edges are decided in one order, given by its nodes. It serves any probabilities.

    Each step decides one of the `elements`: that of an edge, or just before it a shared component that no
    earlier edge needs. A state holds the nodes of the frontier in slots, and the shared components in `bits`.
    """

    def __init__(self, core: Core, order: Ints, budget: Budget) -> None:
        # Each node in turn is linked to the earlier ones, first to those that then leave the frontier.
        early, late = np.sort(np.argsort(order)[core.ends]).T
        reach = np.zeros(len(order), np.int64)
        np.maximum.at(reach, early, late)
        core = core.with_edges(np.lexsort((early, reach[early], late)))
        slots, self.bits = Places(core.ends, budget), Places(core.shared, budget)
        if slots.count > MOST_SLOTS:
            raise TooWide
        self.core, self.order, self.width = core, order, slots.count
        self._slot = np.zeros(len(order), np.int64)
        self._slot[core.ends] = slots.place

        cells = np.column_stack([self.bits.opens, np.ones(len(core), np.bool_)])
        self.elements: list[int] = np.column_stack([core.shared, core.element])[cells].tolist()
        self._steps: list[list[int]] = np.argwhere(cells).tolist()
        self._shares: list[bool] = (core.shared != NONE).any(axis=1).tolist()

        # From the edge at which the last terminal comes in, a state can be seen to work.
        all_in = np.arange(len(core)) >= slots.first[core.is_terminal[core.ends]].max()
        self._rules = (Reach if core.directed.any() else Partitions)(core, slots, all_in, budget)
        self.words = len(self._rules.start) + -(-self.bits.count // 64)
        self._bytes_per_child = 16 * self.words + 100
        self.bytes_per_state = 3 * self._bytes_per_child  # with its children, and the tables' growth

    def start(self) -> tuple[Words, Words]:
        """The first layer, and the memory that `expand` keeps from step to step."""
        states = np.zeros((1, self.words), np.uint64)
        states[0, : len(self._rules.start)] = self._rules.start
        return states, np.zeros(self._rules.scratch_words, np.uint64)

    def expand(self, at: int, scratch: Words, states: Words, children: Children, paths: Paths | None) -> None:
        """Write both children of each state, for the step `at`. The `paths` are detours, by edge."""
        edge, cell = self._steps[at]
        if cell < MOST_SHARED:
            layer.branch_on_shared(states, *children, self.bits.place[edge, cell])
            return
        own = (paths[0][edge], paths[1][edge]) if paths else _NO_DETOURS
        self._rules.expand(edge, scratch, states, children, own)
        if self._shares[edge]:
            bits, closes = self.bits.place[edge], self.bits.closes[edge]
            layer.apply_shared(states, children.rows, children.fates, bits, closes)

    def run(self, table: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Swept:
        """Keep at most `cap` states a layer, with pruning losses over `threshold` of the mass in play."""
        detours = self._detours_by_edge(table, stop) if threshold else None
        (states, scratch), masses, ends = self.start(), np.ones((1, 4)), np.zeros((len(self.elements), 2, 2))
        room, work, peak, roundings = 0, 0, 1, 0.0
        alive, working, underflow, unpruned, lossless = 1.0, 0.0, False, True, True
        for at, element in enumerate(self.elements):
            if 2 * len(states) > room:
                room = min(2 * cap, max(3 * len(states), 256))
                budget.reserve(room * self._bytes_per_child)
                children, index = Children.empty(room, self.words), np.empty(3 * room, np.int32)
                rows, by_turns = np.empty_like(children.rows), list(np.empty((2, room, 4)))
            self.expand(at, scratch, states, children, detours)
            parents, after = (children.fates, children.no_detour, masses, table[element]), by_turns[at % 2]
            count, busiest, tiny, lost = layer.gather(
                children.rows, *parents, rows, after, index, ends[at], stop
            )
            if stop[0]:
                raise OutOfTime
            if threshold or count > cap:
                least = threshold * (alive + working)
                if count > cap:
                    loss = np.partition(after[:count, layer.PRUNING_LOSS], count - cap - 1)[count - cap - 1]
                    least = max(least, min(float(loss), sys.float_info.max))
                kept, alive = layer.prune(*parents, rows, after[:count], least, ends[at])
                count, unpruned, working = kept, unpruned and kept == count, working + ends[at, 1, 1]
            states, masses = rows[:count], after[:count]
            work, peak = work + count, max(peak, count)
            roundings += 2 * busiest + _ROUNDINGS_PER_STEP
            underflow, lossless = underflow or tiny, lossless and not lost
            if not count:
                break
        # What is left has not joined the terminals, and has no edge to do it with.
        failed = [math.fsum([*ends[:, 0, side], *masses[:, side]]) for side in (0, 1)]
        works = [math.fsum(ends[:, 1, side]) for side in (0, 1)]
        tiny_products = _PRODUCTS_PER_STATE * (work + 1) * underflow
        bounds = rounded_outward(failed, works, roundings + 3 * peak + 1, tiny_products)
        return Swept(bounds, work, peak, unpruned, unpruned and lossless)

    @cached_property
    def _detours(self) -> Detours:
        """Paths of later edges to each end of each edge, from the frontier."""
        edges = np.arange(len(self.core)).repeat(2)
        return Detours(self.core, self.core.ends.ravel(), end=edges, bits=self.bits)

    def _detours_by_edge(self, table: Floats, stop: Flag) -> Paths:
        starts, downs = self._detours.find(table, stop)
        at_slots = np.stack([self._slot[starts[:, :, 0]], starts[:, :, 1]], axis=2)
        return at_slots.reshape(-1, 2, PATHS, 2), downs.reshape(-1, 2, PATHS)
