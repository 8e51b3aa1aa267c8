"""Chooses the passes over one core: finer ones, in better layouts, on the whole core or on its minors."""

import math
from collections.abc import Callable, Iterator
from functools import partial, reduce

from optbound.diagrams.frontier.passes import Minor, Pass
from optbound.errors import Declined, InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, Flag, OutOfMemory, OutOfTime
from optbound.selection.frontier.effort import GROWTH, RETURN, STEP_EFFORT, effort_of, fixed_effort, log_gap
from optbound.selection.frontier.layouts import LayoutSearch, layout_search
from optbound.selection.frontier.minors import Sampler
from optbound.selection.frontier.schedule import Job, SweepSchedule
from optbound.structure.network.core import Core

# Tuning: by benchmarks/networks.py and benchmarks/network_size.py.
_WIDE = 14  # a frontier or boundary from which minors pay
_LARGE = 3000  # edges, from which the minors come before any layout of the whole core
_FIRST_SIZE = 100  # edges of a minor
_EXPLORING = 8  # the way that does worse still gets one part in this many of the effort
_LAGGING = 8  # a core whose log gap is this many times below the worst sits a round out
_MOST_KEPT = 0.75  # of the core's edges, in a minor


class Progress:
    """What one question's passes over a core leave for the next question, such as another time."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.search: LayoutSearch | None = None
        self.cheap_level = 0.0  # that of the finest pass that was little work


class _Minors:
    """Ever larger minors of a core, with the other edges all up or all down."""

    def __init__(self, core: Core, table: Floats, others_up: bool) -> None:
        self._core, self._table, self._others_up = core, table, others_up
        self._sampler: Sampler | None = None
        self._size = 0
        self.schedule: SweepSchedule | None = None
        self.spent = 0.0
        self.done = False

    @property
    def last(self) -> Pass | None:
        return self.schedule.last if self.schedule else None

    def outgrown(self, loss: float) -> bool:
        """Whether the minor loses less by pruning than `loss`, a log gap that the edges left out cause."""
        if not (self.schedule and self.last) or self.schedule.done:
            return True
        self.schedule.adopt()
        return log_gap(self.last.swept.bounds) < loss

    def advance(self, factor: float, effort: float, wanted: float, budget: Budget, stop: Flag) -> None:
        """Make the next pass, after growing by the `factor` if that is above 1."""
        if factor > 1 and not self.done:
            self._grow(factor, effort, budget, stop)
        if self.schedule and not self.schedule.done:
            self.schedule.next_sweep(wanted, budget, stop)
            self.spent += effort_of(self.last) if self.last else 0.0

    def _grow(self, factor: float, effort: float, budget: Budget, stop: Flag) -> None:
        self._sampler = self._sampler or Sampler(self._core, self._table, self._others_up)
        kept = self._sampler.grow(max(_FIRST_SIZE, int(factor * self._size)), effort, stop)
        stalled, self._size = len(kept) == self._size and effort > 1e5 * len(self._core), len(kept)
        self.done = stalled or len(kept) > _MOST_KEPT * len(self._core)
        if self.done:
            return
        try:
            minor = Minor.of(self._core, kept, self._others_up)
        except InfeasibleChoice:  # no cut was found yet
            return
        search = layout_search(minor, self._table, budget, stop)
        search.improve(effort / 2, [], self._table, budget, stop)
        self.schedule = SweepSchedule(search, self._table, self.schedule.level if self.schedule else 0.0)


class Refinement:
    """The best passes over a core so far, and the jobs that may better them."""

    def __init__(self, progress: Progress, table: Floats) -> None:
        self.core, self._progress, self._table = progress.core, progress, table
        self.best: list[Pass] = []
        self.whole: SweepSchedule | None = None
        self._corridor, self._contraction = (_Minors(self.core, table, up) for up in (False, True))
        self.few_terminals = 4 * len(self.core.terminals) < len(self.core.nodes)

    @property
    def bounds(self) -> Bounds:
        return reduce(Bounds.meet, [done.bounds for done in self.best], UNKNOWN)

    @property
    def exact(self) -> bool:
        return bool(self.whole and self.whole.last and self.whole.last.swept.exact)

    @property
    def done(self) -> bool:
        if not (self.whole and self.whole.done):
            return False
        return bool(self.whole.last and self.whole.last.swept.unpruned) or not self._minors_pay

    def jobs(self, shortfall: float, budget: Budget) -> list[Job]:
        """The next round, for two threads. `shortfall` is the factor by which the log gap has yet to fall."""
        wanted = log_gap(self.bounds) / shortfall
        if self._minors_pay and self._minors_are_due():
            return self._on_minors(wanted / 1.5, budget)
        if (whole := self.whole) is None:
            return [partial(self._begin, budget)]
        whole.adopt()
        effort = GROWTH * (effort_of(whole.last) if whole.last else 0.0)
        return [partial(whole.next_sweep, wanted, budget), whole.improvement(effort, budget)]

    def collect(self) -> None:
        """Keep the best pass for each end."""
        last = self.whole.last if self.whole else None
        if self.whole and last and effort_of(last) <= 5 * fixed_effort(last.layout):
            self._progress.cheap_level = max(self._progress.cheap_level, self.whole.level)
        if passes := [*self.best, *filter(None, (last, self._corridor.last, self._contraction.last))]:
            upper = max(passes, key=lambda done: done.bounds.tightness("upper"))
            lower = max([upper, *passes], key=lambda done: done.bounds.tightness("lower"))
            self.best = [upper] if lower is upper else [upper, lower]

    @property
    def _minors_pay(self) -> bool:
        wide = self.whole.search.width >= _WIDE if self.whole else len(self.core) >= _LARGE
        return self.few_terminals and wide and not self._corridor.done

    def _minors_are_due(self) -> bool:
        """Of the whole core and its minors, the way that has done more for its effort gets most of it."""
        whole, corridor, first_layout = self.whole, self._corridor, STEP_EFFORT * len(self.core)
        if whole is None:
            return corridor.spent < _EXPLORING * first_layout
        if whole.done or not whole.last:
            return whole.done
        found = corridor.last.bounds.meet(self.bounds.lower_only()) if corridor.last else UNKNOWN
        share = max(1.0, corridor.spent) / (first_layout + whole.spent)
        lead = share**-RETURN * log_gap(whole.last.bounds) / (log_gap(found) + 1e-300)
        if lead > 1 and corridor.schedule:
            return share < _EXPLORING * min(lead, _EXPLORING) * GROWTH
        return share < GROWTH / _EXPLORING

    def _begin(self, budget: Budget, stop: Flag) -> None:
        budget.check()  # a network may have thousands of cores, each with a job that is waiting
        progress = self._progress
        progress.search = progress.search or layout_search(Minor(self.core), self._table, budget, stop)
        self.whole = SweepSchedule(progress.search, self._table, progress.cheap_level)
        self.whole.next_sweep(0.0, budget, stop)

    def _on_minors(self, wanted: float, budget: Budget) -> list[Job]:
        """A minor grows when it loses more by the edges left out than by pruning, and is refined otherwise.

        The contraction costs far less, so the second thread has time to improve the corridor's layout too.
        """
        corridor, contraction, bounds = self._corridor, self._contraction, self.bounds
        effort, factor = max(corridor.spent / 2, 10.0 * len(self.core)), 2.0 if bounds.gap > 0.25 else 1.3
        corridor.spent += effort
        grow = True
        if corridor.last:  # the lower end of its own interval is close to its true value
            own = corridor.last.swept.bounds
            grow = corridor.outgrown(log_gap(Bounds(bounds.q_lo, own.q_lo, own.p_hi, bounds.p_hi)) / 0.3)
        jobs: list[Job] = [partial(corridor.advance, factor if grow else 1, effort, wanted, budget)]
        if not contraction.last or 24 * effort_of(contraction.last) < corridor.spent:
            factor = factor if contraction.outgrown(log_gap(bounds)) else 1
            jobs.append(partial(contraction.advance, factor, effort / 2, wanted, budget))
        if not grow and corridor.schedule and corridor.last:
            jobs.append(corridor.schedule.improvement(2 * effort_of(corridor.last), budget))
        return jobs


def rounds(parts: list[Refinement], known: Callable[[], Bounds], budget: Budget) -> Iterator[None]:
    """Refine the cores with the widest gaps, and yield after each round. `known` bounds the whole network."""
    shortfall = math.inf
    while unfinished := [part for part in parts if not part.done]:
        worst = max(log_gap(part.bounds) for part in unfinished)
        chosen, ending = [part for part in unfinished if _LAGGING * log_gap(part.bounds) >= worst], None
        try:
            budget.run([job for part in chosen for job in part.jobs(shortfall, budget)])
        except (OutOfTime, OutOfMemory) as error:  # which must not cost the other jobs their passes
            ending = error
        for part in chosen:
            part.collect()
        yield
        if ending:
            raise ending
        if not all(part.done for part in parts):
            budget.check()
        shortfall = max(1.0, known().gap / budget.gap) if budget.gap else math.inf
    if any(part.whole and part.whole.full for part in parts):
        raise OutOfMemory
    if not all(part.best for part in parts):
        raise Declined("no order of the links has a frontier narrow enough")
