"""Bounds on a core's unreliability from one pass over its edges."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.frontier import layer
from optbound.diagrams.frontier.detours import END, GOAL, PATHS, DetourFinder
from optbound.diagrams.frontier.layer import Words
from optbound.diagrams.frontier.partitions import Partitions
from optbound.diagrams.frontier.reach import Reach
from optbound.diagrams.frontier.steps import steps_of
from optbound.numerics.interval import Bounds, widen_down, widen_up
from optbound.runtime.budget import Budget, Flag, OutOfTime
from optbound.runtime.jit import Floats, Ints, Ints32
from optbound.structure.network.core import MOST_SHARED, NONE, Core

MOST_SLOTS = 2**15  # what a lane of `Partitions` can name
_ROUNDINGS_PER_STEP = 6  # Proof: in the element's pair, `no_detour` and its complement, and two products
_PRODUCTS_PER_STATE = 8  # Proof: two columns, for two children, and twice more each in `prune`
_NO_DETOURS = np.zeros((2, 0, 2), np.int64), np.ones((2, 0))


class TooWide(Exception):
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


def rounded_outward(failed: Floats, working: Floats, roundings: float, tiny: float) -> Bounds:
    """Bounds from the masses on the worse side and on the better. `tiny` products may have underflowed."""
    lower = (widen_down(mass, roundings, tiny) for mass in (failed[1], working[0]))
    upper = (widen_up(mass, roundings, tiny) for mass in (failed[0], working[1]))
    (q_lo, p_lo), (q_hi, p_hi) = lower, upper
    return Bounds.of(q_lo, q_hi, p_lo, p_hi)


class Sweep:
    """A core whose edges are decided in one order, given by its nodes. It serves any probabilities."""

    def __init__(self, core: Core, order: Ints, budget: Budget) -> None:
        self.core, self.order = core, order
        self.steps = steps_of(core, order, budget)
        if self.steps.slots > MOST_SLOTS:
            raise TooWide
        self._rules = (Reach if core.directed.any() else Partitions)(self.steps, budget)
        self.words = len(self._rules.start) + -(-self.steps.bits // 64)
        self.width = self.steps.slots
        self._found: tuple[Floats, Ints, Floats] | None = None

    @property
    def bytes_per_state(self) -> int:
        """For each state that the cap allows, counting its children and the tables' growth."""
        return 3 * (16 * self.words + 100)

    def start(self) -> tuple[Words, Words]:
        """The first layer, and the memory that `expand` keeps from step to step."""
        states = np.zeros((1, self.words), np.uint64)
        states[0, : len(self._rules.start)] = self._rules.start
        return states, self._rules.scratch()

    def expand(
        self,
        at: int,
        scratch: Words,
        states: Words,
        children: Words,
        fates: Ints32,
        no_detour: Floats,
        detours: tuple[Ints, Floats] = _NO_DETOURS,
    ) -> None:
        """Write both children of each state, with their fates."""
        step, count = self.steps.steps[at], len(states)
        if step.edge is None:
            layer.branch_on_shared(states, count, children, fates, no_detour, step.bits[0])
            return
        self._rules.expand(at, scratch, states, count, children, fates, *detours, no_detour)
        if step.bits:
            needed, spent = np.array(step.bits, np.int64), np.array(step.spent, np.int64)
            layer.apply_shared(states, count, children, fates, needed, spent)

    def run(self, table: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Swept:
        """Keep at most `cap` states a layer, with pruning losses over `threshold` of the mass in play."""
        steps = self.steps.steps
        starts, downs = self._detours(table, stop) if threshold else _NO_DETOURS
        (states, scratch), masses, ends = self.start(), np.ones((1, 4)), np.zeros((len(steps), 2, 2))
        count, room, work, peak, roundings = 1, 0, 0, 1, 0.0
        alive, working, underflow, unpruned, lossless = 1.0, 0.0, False, True, True
        for at, step in enumerate(steps):
            if 2 * count > room:
                room = min(2 * cap, max(3 * count, 256))
                budget.reserve(room * (16 * self.words + 100))
                states, masses = _enlarged(states[:count], room), _enlarged(masses[:count], room)
                children, after = np.empty_like(states), np.empty_like(masses)
                fates, index, no_detour = (
                    np.empty(room, np.int32),
                    np.empty(3 * room, np.int32),
                    np.empty(room),
                )
            detours = (starts[at], downs[at]) if threshold else _NO_DETOURS
            self.expand(at, scratch, states[:count], children, fates, no_detour, detours)
            parents = fates, no_detour, masses[:count], table[step.element]
            count, busiest, tiny, lost = layer.gather(
                children, *parents, states, after, index, ends[at], stop
            )
            if stop[0]:
                raise OutOfTime
            if threshold or count > cap:
                least = threshold * (alive + working)
                if count > cap:
                    loss = np.partition(after[:count, layer.PRUNING_LOSS], count - cap - 1)[count - cap - 1]
                    least = max(least, min(float(loss), sys.float_info.max))
                kept, alive = layer.prune(*parents, states, after[:count], least, ends[at])
                count, unpruned, working = kept, unpruned and kept == count, working + ends[at, 1, 1]
            masses, after = after, masses
            work, peak = work + count, max(peak, count)
            roundings += 2 * busiest + _ROUNDINGS_PER_STEP
            underflow, lossless = underflow or tiny, lossless and not lost
            if not count:
                break
        # What is left has not joined the terminals, and has no edge to do it with.
        failed = [math.fsum([*ends[:, 0, side], *masses[:count, side]]) for side in (0, 1)]
        works = [math.fsum(ends[:, 1, side]) for side in (0, 1)]
        tiny_products = _PRODUCTS_PER_STATE * (work + 1) * underflow
        bounds = rounded_outward(np.array(failed), np.array(works), roundings + 3 * peak + 1, tiny_products)
        return Swept(bounds, work, peak, unpruned, unpruned and lossless)

    def _detours(self, table: Floats, stop: Flag) -> tuple[Ints, Floats]:
        """By step and end of its edge: paths of later edges to that end, from a slot of the frontier."""
        if (found := self._found) and found[0] is table:
            return found[1:]
        steps = self.steps.steps
        ends, slot = np.full((len(steps), 2), NONE), np.zeros(len(self.core.nodes), np.int64)
        shared, two_way = np.full((len(steps), MOST_SHARED, 2), NONE), np.zeros(len(steps), np.bool_)
        decided: dict[int, int] = {}
        for at, (_, bits, edge, slots, *_) in enumerate(steps):
            if edge is None:
                decided[bits[0]] = at
                continue
            ends[at], two_way[at], (slot[edge.tail], slot[edge.head]) = edge[:2], not edge.directed, slots
            for place, bit in enumerate(bits):
                shared[at, place] = decided[bit], bit
        finder = DetourFinder(len(slot), np.array([step.element for step in steps]), ends, two_way, shared)
        queries = np.zeros((2 * len(steps), 5), np.int64)
        queries[:, GOAL], queries[:, END] = ends.clip(0).ravel(), np.arange(len(queries)) // 2
        starts, downs = finder.find(table, queries, stop)
        starts[:, :, 0] = slot[starts[:, :, 0]]
        self._found = found = table, starts.reshape(-1, 2, PATHS, 2), downs.reshape(-1, 2, PATHS)
        return found[1:]


def _enlarged(rows: NDArray[Any], count: int) -> NDArray[Any]:
    larger = np.empty((count, rows.shape[1]), rows.dtype)
    larger[: len(rows)] = rows
    return larger
