"""Chooses the passes over one core: finer ones, in better layouts, on the whole core or on its minors."""

import math
from collections.abc import Callable
from functools import partial, reduce

from optbound.diagrams.frontier.passes import Minor, Pass
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.budget import Budget, Flag
from optbound.runtime.jit import Floats
from optbound.selection.frontier.layouts import LayoutSearch, layout_search
from optbound.selection.frontier.minors import Sampler
from optbound.selection.frontier.schedule import (
    GROWTH,
    RETURN,
    STEP_EFFORT,
    SweepSchedule,
    effort_of,
    fixed_effort,
    log_gap,
)
from optbound.structure.network.core import Core

Job = Callable[[Flag], None]

# Tuning: by benchmarks/networks.py and benchmarks/network_size.py.
_WIDE = 14  # a frontier or boundary from which minors pay
_LARGE = 3000  # edges, from which the minors come before any layout of the whole core
_FIRST_SIZE = 100  # edges of a minor
_EXPLORING = 8  # the way that does worse still gets one part in this many of the effort
_MOST_KEPT = 0.75  # of the core's edges, in a minor


class Progress:
    """What one question's passes over a core leave for the next question, such as another time."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.search: LayoutSearch | None = None
        self.cheap_level = 0.0  # that of the finest pass that was little work


class _Series:
    """Ever finer passes over one graph, beside the search for its layout."""

    def __init__(self, search: LayoutSearch, table: Floats, level: float) -> None:
        self.search, self._table = search, table
        self.schedule = SweepSchedule(search.layout, table, level) if search.layout else None
        self._layout = search.layout

    @property
    def last(self) -> Pass | None:
        return self.schedule.passes[-1] if self.schedule and self.schedule.passes else None

    @property
    def done(self) -> bool:
        return not self.schedule or self.schedule.done

    def adopt(self) -> None:
        """Take over the best layout. It is called between rounds, so that no pass depends on timing."""
        self._layout = self.search.layout

    def sweep(self, wanted: float, budget: Budget, stop: Flag) -> list[Pass]:
        if not (self.schedule and self._layout):
            return []
        return [self.schedule.next_sweep(self._layout, wanted, budget, stop)]

    def improvement(self, effort: float, budget: Budget) -> Job:
        passes = list(self.schedule.passes) if self.schedule else []
        return partial(self.search.improve, effort, passes, self._table, budget)


class _Minors:
    """Ever larger minors of a core, with the other edges all up or all down."""

    def __init__(self, core: Core, table: Floats, others_up: bool) -> None:
        self._core, self._table, self._others_up = core, table, others_up
        self._sampler: Sampler | None = None
        self._size = 0
        self.series: _Series | None = None
        self.done = False

    def grow(self, factor: float, effort: float, budget: Budget, stop: Flag) -> None:
        self._sampler = self._sampler or Sampler(self._core, self._table, self._others_up)
        kept = self._sampler.grow(max(_FIRST_SIZE, int(factor * self._size)), effort, stop)
        stalled, self._size = len(kept) == self._size and effort > 1e5 * len(self._core), len(kept)
        self.done = stalled or len(kept) > _MOST_KEPT * len(self._core)
        try:
            minor = None if self.done else Minor.of(self._core, kept, self._others_up)
        except InfeasibleChoice:  # no cut was found yet
            return
        if minor:
            search = layout_search(minor, self._table, budget, stop)
            search.improve(effort / 2, [], self._table, budget, stop)
            level = self.series.schedule.level if self.series and self.series.schedule else 0.0
            self.series = _Series(search, self._table, level)


class Refinement:
    """The best passes over a core so far, and the jobs that may better them."""

    def __init__(self, progress: Progress, table: Floats) -> None:
        self.core, self._progress, self._table = progress.core, progress, table
        self.best: list[Pass] = []
        self._found: list[Pass] = []
        self._whole: _Series | None = None
        self._minors = [_Minors(self.core, table, others_up) for others_up in (False, True)]
        self.few_terminals = 4 * len(self.core.terminals) < len(self.core.nodes)
        self._spent = {"whole": 0.0, "minors": 0.0}

    @property
    def bounds(self) -> Bounds:
        return reduce(Bounds.meet, [done.bounds for done in self.best], UNKNOWN)

    @property
    def exact(self) -> bool:
        return bool(self._whole and self._whole.last and self._whole.last.swept.exact)

    @property
    def full(self) -> bool:
        return bool(self._whole and self._whole.schedule and self._whole.schedule.full)

    @property
    def done(self) -> bool:
        if not (self._whole and self._whole.done):
            return False
        return bool(self._whole.last and self._whole.last.swept.unpruned) or not self._minors_pay

    def jobs(self, shortfall: float, budget: Budget) -> list[Job]:
        """The next round, for two threads. `shortfall` is the factor by which the log gap has yet to fall."""
        wanted = log_gap(self.bounds) / shortfall
        if self._minors_pay and self._minors_are_due():
            return self._on_minors(wanted, budget)
        if (whole := self._whole) is None:
            return [partial(self._begin, budget)]
        whole.adopt()
        effort = GROWTH * (effort_of(whole.last) if whole.last else 0.0)
        return [partial(self._sweep, whole, "whole", wanted, budget), whole.improvement(effort, budget)]

    def collect(self) -> None:
        """Keep the best pass for each end."""
        whole = self._whole
        last = whole.last if whole else None
        if whole and whole.schedule and last and effort_of(last) <= 5 * fixed_effort(last.layout):
            self._progress.cheap_level = max(self._progress.cheap_level, whole.schedule.level)
        if passes := self.best + sorted(self._found, key=lambda done: done.bounds):
            upper = min(passes, key=lambda done: (done.bounds.q_hi, -done.bounds.p_lo))
            lower = min([upper, *passes], key=lambda done: (-done.bounds.q_lo, done.bounds.p_hi))
            self.best, self._found = [upper] if lower is upper else [upper, lower], []

    @property
    def _minors_pay(self) -> bool:
        wide = self._whole.search.width >= _WIDE if self._whole else len(self.core) >= _LARGE
        return self.few_terminals and wide and not self._minors[0].done

    def _minors_are_due(self) -> bool:
        """The way that has done more for its effort gets most of it."""
        whole, spent = self._whole, self._spent
        if whole is None:
            return spent["minors"] < _EXPLORING * STEP_EFFORT * len(self.core)
        if whole.done or not whole.last:
            return whole.done
        corridor = self._minors[0].series
        found = corridor.last.bounds.meet(self.bounds.lower_only()) if corridor and corridor.last else UNKNOWN
        ratio = (spent["whole"] / max(1.0, spent["minors"])) ** RETURN
        lead = ratio * log_gap(whole.last.bounds) / (log_gap(found) + 1e-300)
        if lead > 1 and corridor:
            return spent["minors"] < _EXPLORING * min(lead, _EXPLORING) * GROWTH * spent["whole"]
        return _EXPLORING * spent["minors"] < GROWTH * spent["whole"]

    def _begin(self, budget: Budget, stop: Flag) -> None:
        progress = self._progress
        progress.search = progress.search or layout_search(Minor(self.core), self._table, budget, stop)
        self._whole = _Series(progress.search, self._table, progress.cheap_level)
        self._spent["whole"] += STEP_EFFORT * len(self.core)
        self._sweep(self._whole, "whole", 0.0, budget, stop)

    def _sweep(self, series: _Series, way: str | None, wanted: float, budget: Budget, stop: Flag) -> None:
        for done in series.sweep(wanted, budget, stop):
            self._found.append(done)
            if way:
                self._spent[way] += effort_of(done)

    def _on_minors(self, wanted: float, budget: Budget) -> list[Job]:
        """A minor grows when it loses more by the edges left out than by pruning, and is refined otherwise.

        The contracted one costs far less, so its thread also improves the corridor's layout.
        """
        corridor, contracted = self._minors
        effort = max(self._spent["minors"] / 2, 10.0 * len(self.core))
        # The lower end of a minor's own interval is close to its true value.
        near = corridor.series and corridor.series.last
        apart = max(0.0, log_gap(_between(self.bounds, near.swept.bounds))) if near else math.inf
        factor = 2.0 if self.bounds.gap > 0.25 else 1.3

        def outgrown(minors: _Minors, margin: float, loss: float) -> bool:
            series = minors.series
            if not series or not series.last or series.done:
                return True
            series.adopt()
            return margin * log_gap(series.last.swept.bounds) < loss

        def advance(minors: _Minors, grow: bool, way: str | None, then: Job | None, stop: Flag) -> None:
            if grow and not minors.done:
                minors.grow(factor, effort if way else effort / 2, budget, stop)
            if minors.series and not minors.series.done:
                self._sweep(minors.series, way, wanted / 1.5, budget, stop)
            if then:
                then(stop)

        self._spent["minors"] += effort
        grow, polish = outgrown(corridor, 0.3, apart), None
        if not grow and corridor.series and near:
            polish = corridor.series.improvement(2 * effort_of(near), budget)
        jobs: list[Job] = [partial(advance, corridor, grow, "minors", None)]
        other = contracted.series and contracted.series.last
        if not other or 24 * effort_of(other) < self._spent["minors"]:
            polish = partial(
                advance, contracted, outgrown(contracted, 1.0, log_gap(self.bounds)), None, polish
            )
        return [*jobs, polish] if polish else jobs


def _between(low: Bounds, high: Bounds) -> Bounds:
    """From the lower end of one interval to the lower end of another."""
    return Bounds(low.q_lo, high.q_lo, high.p_hi, low.p_hi)
