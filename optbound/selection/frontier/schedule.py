"""Ever finer passes over one graph.

Effort is counted in the states of a sweep, never in seconds, so that a longer run repeats a shorter one.
"""

import math

import numpy as np

from optbound.diagrams.frontier.passes import Layout, Pass
from optbound.diagrams.frontier.sweep import Sweep
from optbound.numerics.interval import TINY, Bounds
from optbound.runtime.budget import Budget, Flag, OutOfMemory
from optbound.runtime.jit import Floats

# Tuning: by benchmarks/networks.py.
GROWTH = 3  # of the effort from one pass to the next
RETURN = 0.7  # the log gap falls about as this power of the effort, and of the threshold
NARROW = 5  # a frontier of this many nodes needs neither a search for an order nor pruning
STEP_EFFORT = 150  # what a step of a sweep costs besides its states
PAIR_EFFORT, JOIN_EFFORT = 6, 50  # what a tree costs for each pair of states, and for each edge
_FIRST_LEVEL, _LAST_LEVEL = 12.0, 1000.0  # the threshold is 2 to the power of minus the level, and then 0
_FIRST_WORK = 2**24  # states that the cap allows a first pass
_LAST_CAP = 2**23
_HOPELESS, _EXACT_WORK = 3.0, 2**28  # a log gap from which an exact sweep of so many states is tried


def log_gap(bounds: Bounds) -> float:
    """log(upper / lower) of the reliability, which adds up over cores."""
    if bounds.q_hi < 0.5:
        return math.log1p((bounds.q_hi - bounds.q_lo) / bounds.p_lo)
    return math.log(bounds.p_hi + TINY) - math.log(bounds.p_lo + TINY)


def effort_of(done: Pass) -> float:
    if isinstance(diagram := done.layout.diagram, Sweep):
        return done.swept.work * (1 + diagram.words / 16) + fixed_effort(done.layout)
    return done.swept.work * PAIR_EFFORT + fixed_effort(done.layout)


def fixed_effort(layout: Layout) -> float:
    """The part of a pass's effort that no threshold changes."""
    return len(layout.minor.graph) * (STEP_EFFORT if isinstance(layout.diagram, Sweep) else JOIN_EFFORT)


class SweepSchedule:
    """The thresholds of one graph's passes. The cap is only a guard against a sudden growth."""

    def __init__(self, layout: Layout, table: Floats, level: float = 0.0) -> None:
        self.table, graph = table, layout.minor.graph
        # One more unlikely event in a state costs about this many levels.
        rare = table[np.append(graph.element, graph.shared[graph.shared >= 0]), :2].min(axis=1)
        typical = -math.log2(float(np.median(rare[rare > 0]))) if rare.any() else _LAST_LEVEL
        self._stride = max(3.0, typical)
        self.level = max(level if level < _LAST_LEVEL else 0.0, typical + _FIRST_LEVEL)
        self._cap = 2 ** min(14, max(10, (_FIRST_WORK // len(graph)).bit_length()))
        if not isinstance(diagram := layout.diagram, Sweep):
            self._cap *= 8
        elif diagram.width + diagram.bits.count <= NARROW + 1:
            self.level = _LAST_LEVEL
        self.passes: list[Pass] = []
        self.full, self._may_jump = False, True

    @property
    def done(self) -> bool:
        return self.full or (bool(self.passes) and self.passes[-1].swept.unpruned)

    def next_sweep(self, layout: Layout, wanted: float, budget: Budget, stop: Flag) -> Pass:
        """A pass of about GROWTH times the last effort, or one that should reach the `wanted` log gap."""
        if self.passes:
            excess = log_gap(self.passes[-1].swept.bounds) / wanted if wanted else math.inf
            enough = math.log2(max(excess, 1)) / RETURN + 0.5
            self._stride = max(1.0, enough if 0.5 < enough < 1.5 * self._stride else self._stride)
            self.level += self._stride
        level = self.level
        if exact_cap := self._exact_cap(layout):
            level, self._cap, self._may_jump = _LAST_LEVEL, max(self._cap, exact_cap), False
        most = int(min(_LAST_CAP, budget.spare_memory() / layout.diagram.bytes_per_state / budget.threads))
        if not (cap := min(self._cap, most)):
            raise OutOfMemory
        done = layout.run(self.table, cap, 2.0**-level if level < _LAST_LEVEL else 0.0, budget, stop)
        swept = done.swept
        if swept.peak >= cap:
            self._stride /= 3
        elif self.passes and self.passes[-1].layout is layout:
            growth = max((swept.work + 1) / (self.passes[-1].swept.work + 1), 1.01)
            room = GROWTH * effort_of(done) / (effort_of(done) - fixed_effort(layout) + 1)
            self._stride *= min(2.0, math.log(room) / math.log(growth))
        self.full = swept.peak >= most and not swept.unpruned
        self._cap = max(self._cap, 16 * swept.peak)
        self.passes.append(done)
        return done

    def _exact_cap(self, layout: Layout) -> int:
        """The states of an unpruned sweep of a planar graph, when pruning is of no use and they are few."""
        sweep, graph = layout.diagram, layout.minor.graph
        if not (self._may_jump and self.passes and isinstance(sweep, Sweep) and graph.plain):
            return 0
        width = min(sweep.width, 30)
        states = math.comb(2 * width, width) // (width + 1) * (1 if graph.is_terminal.all() else width // 2)
        hopeless = log_gap(self.passes[-1].swept.bounds) > _HOPELESS
        return states if hopeless and states * len(graph) <= _EXACT_WORK else 0
