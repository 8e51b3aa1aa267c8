"""Ever finer passes over one graph."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from optbound.diagrams.frontier.passes import Layout, Pass
from optbound.diagrams.frontier.sweep import Sweep
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, Flag, OutOfMemory
from optbound.selection.frontier.effort import GROWTH, NARROW, RETURN, effort_of, fixed_effort, log_gap
from optbound.selection.frontier.layouts import LayoutSearch

Job = Callable[[Flag], None]

# Tuning: by benchmarks/networks.py.
_FIRST_LEVEL, _LAST_LEVEL = 12.0, 1000.0  # the threshold is 2 to the power of minus the level, and then 0
_FIRST_WORK = 2**24  # states that the cap allows a first pass
_LAST_CAP = 2**23
_HOPELESS, _EXACT_WORK = 3.0, 2**28  # a log gap from which an exact sweep of so many states is tried


class SweepSchedule:
    """The thresholds of one graph's passes. The cap is only a guard against a sudden growth.

    The `search` for a better layout goes on beside them. If it has no layout, the schedule is done at once.
    """

    def __init__(self, search: LayoutSearch, table: Floats, level: float) -> None:
        self.search, self._layout, self._table, graph = search, search.layout, table, search.minor.graph
        # One more unlikely event in a state costs about this many levels.
        rare = table[np.append(graph.element, graph.shared[graph.shared >= 0]), :2].min(axis=1)
        typical = -math.log2(float(np.median(rare[rare > 0]))) if rare.any() else _LAST_LEVEL
        self._stride = max(3.0, typical)
        self.level = max(level if level < _LAST_LEVEL else 0.0, typical + _FIRST_LEVEL)
        self._cap = 2 ** min(14, max(10, (_FIRST_WORK // len(graph)).bit_length()))
        diagram = self._layout and self._layout.diagram
        if not isinstance(diagram, Sweep):
            self._cap *= 8
        elif diagram.width + diagram.bits.count <= NARROW + 1:
            self.level = _LAST_LEVEL
        self._passes: list[Pass] = []
        self.last: Pass | None = None
        self.spent = 0.0
        self.done, self.full, self._may_jump = self._layout is None, False, True

    def adopt(self) -> None:
        """Take over the best layout. It is called between rounds, so that no pass depends on timing."""
        self._layout = self.search.layout

    def improvement(self, effort: float, budget: Budget) -> Job:
        return partial(self.search.improve, effort, list(self._passes), self._table, budget)

    def next_sweep(self, wanted: float, budget: Budget, stop: Flag) -> None:
        """Make a pass of about GROWTH times the last effort, or one to reach the `wanted` log gap."""
        if self.done or not (layout := self._layout):
            return
        budget.check()
        if last := self.last:
            excess = log_gap(last.swept.bounds) / wanted if wanted else math.inf
            enough = math.log2(max(excess, 1)) / RETURN + 0.5
            self._stride = max(1.0, enough if 0.5 < enough < 1.5 * self._stride else self._stride)
            self.level += self._stride
        level = self.level
        if exact_cap := self._exact_cap(layout):
            level, self._cap, self._may_jump = _LAST_LEVEL, max(self._cap, exact_cap), False
        most = int(min(_LAST_CAP, budget.spare_memory() / layout.diagram.bytes_per_state / budget.threads))
        if not (cap := min(self._cap, most)):
            raise OutOfMemory
        done = layout.run(self._table, cap, 2.0**-level if level < _LAST_LEVEL else 0.0, budget, stop)
        swept = done.swept
        if swept.peak >= cap:
            self._stride /= 3
        elif last and last.layout is layout:
            growth = max((swept.work + 1) / (last.swept.work + 1), 1.01)
            room = GROWTH * effort_of(done) / (effort_of(done) - fixed_effort(layout) + 1)
            self._stride *= min(2.0, math.log(room) / math.log(growth))
        self.full = swept.peak >= most and not swept.unpruned
        self._cap = max(self._cap, 16 * swept.peak)
        self._passes.append(done)
        self.last, self.spent, self.done = done, self.spent + effort_of(done), self.full or swept.unpruned

    def _exact_cap(self, layout: Layout) -> int:
        """The states of an unpruned sweep of a planar graph, when pruning is of no use and they are few."""
        sweep, graph = layout.diagram, layout.minor.graph
        if not (self._may_jump and self.last and isinstance(sweep, Sweep) and graph.plain):
            return 0
        width = min(sweep.width, 30)
        states = math.comb(2 * width, width) // (width + 1) * (1 if graph.is_terminal.all() else width // 2)
        hopeless = log_gap(self.last.swept.bounds) > _HOPELESS
        return states if hopeless and states * len(graph) <= _EXACT_WORK else 0
