"""Bounds on a core's unreliability from one pass over its edges."""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.frontier import layer
from optbound.diagrams.frontier.detours import DetourFinder, no_detours
from optbound.diagrams.frontier.partitions import Partitions
from optbound.diagrams.frontier.reach import Reach
from optbound.diagrams.frontier.steps import schedule
from optbound.numerics.interval import Bounds, widen_down, widen_up
from optbound.runtime.budget import Budget, Flag, OutOfTime
from optbound.runtime.jit import Floats
from optbound.structure.network.reduce import Core

STEP_EFFORT = 150  # what a step costs besides its states, in states
_ROUNDINGS_PER_STEP = 6  # in the chances, in the miss and its complement, and in two products
_PRODUCTS_PER_STATE = 8


class TooWide(Exception):
    """The order's frontier has more nodes than a state can hold."""


class Swept(NamedTuple):
    """`work` counts the states of all layers and `peak` those of the largest.

    `whole` says that no state was pruned, and `exact` that none was lost either.
    """

    bounds: Bounds
    work: int
    peak: int
    whole: bool
    exact: bool


class Sweep:
    """A core in one order. It keeps nothing that depends on the probabilities."""

    def __init__(self, core: Core, order: Sequence[int], budget: Budget) -> None:
        self.order = tuple(order)
        self.schedule = schedule(core, order, budget)
        kind = Reach if any(edge.directed for edge in core.edges) else Partitions
        if self.schedule.slots > kind.MOST_SLOTS:
            raise TooWide
        self.rules = kind(self.schedule, budget)
        self.words = len(self.rules.start) + -(-self.schedule.bits // 64)
        self._fans: DetourFinder | None = None

    @property
    def bytes_per_state(self) -> int:
        """For each state that the cap allows, counting its children and the tables' growth."""
        return 3 * (16 * self.words + 100)

    def run(self, chances: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Swept:
        """Keep at most `cap` states a layer, each with a stake over `threshold` of the mass in play."""
        steps = self.schedule.steps
        if threshold:
            self._fans = self._fans or DetourFinder(self.schedule, budget)
            starts, downs = self._fans.find(chances, stop)
        else:
            starts, downs = no_detours(self.schedule)
        states, masses = np.zeros((1, self.words), np.uint64), np.ones((1, 4))
        states[0, : len(self.rules.start)] = self.rules.start
        scratch, ends = self.rules.scratch(), np.zeros((len(steps), 2, 2))
        count, room, work, peak, roundings = 1, 0, 0, 1, 0.0
        alive, working, underflow, whole, lossless = 1.0, 0.0, False, True, True
        for at, step in enumerate(steps):
            if 2 * count > room:
                room = min(2 * cap, max(3 * count, 256))
                budget.reserve(room * (16 * self.words + 100))
                states, masses = _enlarged(states[:count], room), _enlarged(masses[:count], room)
                children, after = np.empty_like(states), np.empty_like(masses)
                fates, table, misses = np.empty(room, np.int32), np.empty(3 * room, np.int32), np.empty(room)
            if step.edge is None:
                layer.branch_on_shared(states, count, children, fates, misses, step.bits[0])
            else:
                self.rules.expand(at, scratch, states, count, children, fates, starts[at], downs[at], misses)
                if step.bits:
                    needed, spent = np.array(step.bits, np.int64), np.array(step.spent, np.int64)
                    layer.apply_shared(states, count, children, fates, needed, spent)
            parents = fates, misses, masses[:count], chances[step.register]
            count, busiest, tiny, lost = layer.gather(
                children, *parents, states, after, table, ends[at], stop
            )
            if stop[0]:
                raise OutOfTime
            if threshold or count > cap:
                least = threshold * (alive + working)
                if count > cap:
                    stake = np.partition(after[:count, layer.STAKE], count - cap - 1)[count - cap - 1]
                    least = max(least, min(float(stake), sys.float_info.max))
                kept, alive = layer.prune(*parents, states, after[:count], least, ends[at])
                count, whole, working = kept, whole and kept == count, working + ends[at, 1, 1]
            masses, after = after, masses
            work, peak = work + count, max(peak, count)
            roundings += 2 * busiest + _ROUNDINGS_PER_STEP
            underflow, lossless = underflow or tiny, lossless and not lost
            if not count:
                break
        # What is left has not joined the terminals, and has no edge to do it with.
        q_hi, q_lo = (math.fsum([*ends[:, 0, side], *masses[:count, side]]) for side in (0, 1))
        p_lo, p_hi = (math.fsum(ends[:, 1, side]) for side in (0, 1))
        error = roundings + 3 * peak + 1, _PRODUCTS_PER_STATE * (work + 1) * underflow
        bounds = Bounds.of(
            widen_down(q_lo, *error), widen_up(q_hi, *error), widen_down(p_lo, *error), widen_up(p_hi, *error)
        )
        return Swept(bounds, work, peak, whole, whole and lossless)


def _enlarged(rows: NDArray[Any], count: int) -> NDArray[Any]:
    larger = np.empty((count, rows.shape[1]), rows.dtype)
    larger[: len(rows)] = rows
    return larger
