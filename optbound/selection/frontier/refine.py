"""Chooses the sweeps of one core: finer ones, in better orders, and along corridors."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from optbound.diagrams.frontier.sweep import STEP_EFFORT, Sweep, Swept
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.budget import Budget, Flag
from optbound.runtime.jit import Floats
from optbound.selection.frontier.orders import NARROW, Orders
from optbound.selection.frontier.schedule import GROWTH, RETURN, Record, SweepSchedule, loss
from optbound.structure.network.corridor import corridors
from optbound.structure.network.reduce import Core

_WIDE = 14  # a frontier from which corridors pay


class Refinement:
    """The best sweeps of a core so far, and the jobs that may better them."""

    def __init__(self, orders: Orders, chances: Floats) -> None:
        self.orders = orders
        self.chances = chances
        self.best: list[Record] = []
        self._found: list[Record] = []
        self._main = SweepSchedule(orders.sweep, chances, orders.cheap_level) if orders.sweep else None
        self._corridor: SweepSchedule | None = None
        self._corridors: Iterator[Core] | None = None
        self._has_room = 4 * len(orders.core.terminals) < len(orders.order.nodes)

    @property
    def bounds(self) -> Bounds:
        return self.best[0].bounds.meet(self.best[-1].bounds) if self.best else UNKNOWN

    @property
    def exact(self) -> bool:
        return bool(self._main and self._main.whole and self._main.rounds[-1][1].exact)

    @property
    def full(self) -> bool:
        return bool(self._main and self._main.full)

    @property
    def done(self) -> bool:
        return self._main.whole or self.full if self._main else not self._has_room

    def jobs(self, shortfall: float, budget: Budget) -> list[Callable[[Flag], None]]:
        """The next sweep, and beside it about as much effort on the other ways to improve.

        `shortfall` is the factor by which the loss has yet to fall.
        """
        main, wanted = self._main, loss(self.bounds) / shortfall
        if main is None:
            return [partial(self._search_corridor, 0, wanted, budget)]
        main.sweep = self.orders.sweep or main.sweep
        jobs: list[Callable[[Flag], None]] = [
            lambda stop: self._found.append(main.next_sweep(wanted, budget, stop))
        ]
        effort = GROWTH * main.effort()
        if self._has_room and self.orders.order.width >= _WIDE:
            leads = not self.best or len(self.best[0].order) < len(main.sweep.order)
            share = 2 / 3 if leads else 1 / 4
            jobs.append(partial(self._search_corridor, share * effort, wanted, budget))
            effort *= 1 - share
        if self.orders.order.width > (NARROW if main.rounds else _WIDE):
            rounds = [round_no for round_no in main.rounds if 8 * main.effort(round_no[1]) <= effort]
            jobs.append(partial(self._search_orders, effort, rounds[-1] if rounds else None, budget))
        return jobs

    def collect(self) -> None:
        """Keep the best sweep for each end."""
        if (main := self._main) and self._found and main.rounds and main.cheap:
            self.orders.cheap_level = max(self.orders.cheap_level, main.level)
        if records := self.best + sorted(self._found):
            lower = min(records, key=lambda record: (record.bounds.q_hi, -record.bounds.p_lo))
            upper = min([lower, *records], key=lambda record: (-record.bounds.q_lo, record.bounds.p_hi))
            self.best, self._found = [lower] if lower is upper else [lower, upper], []

    def _search_orders(
        self, effort: float, round_no: tuple[Record, Swept] | None, budget: Budget, stop: Flag
    ) -> None:
        """Seek other orders, try them on an earlier, coarser sweep, and adopt one that does better."""
        orders = self.orders
        if orders.affords(search := effort / 2 if round_no else effort):
            orders.propose(search, budget, stop)
        if not (round_no and orders.sweep and orders.untried):
            return
        record, swept = round_no

        def score(sweep: Sweep) -> float:
            tried = swept
            if sweep.order != record.order:
                tried = sweep.run(self.chances, 4 * swept.peak + 16, record.threshold, budget, stop)
            return float(loss(tried.bounds) * (tried.work + 1) ** RETURN)

        to_beat = score(orders.sweep)
        trials = effort / 2 / (swept.work + 2 * STEP_EFFORT * len(orders.core.edges))
        for _ in range(min(int(trials), len(orders.untried))):
            sweep = orders.prepare(order := orders.untried.pop(), budget)
            if sweep and (found := score(sweep)) < to_beat:
                orders.order, orders.sweep, to_beat = order, sweep, found

    def _search_corridor(self, effort: float, wanted: float, budget: Budget, stop: Flag) -> None:
        """Sweep only the nodes near a few good paths, which bounds the reliability from below."""
        while True:
            schedule = self._corridor
            if schedule is None or self._outgrown(schedule):
                schedule = self._corridor = self._widened(
                    schedule.resumed_level if schedule else 0.0, budget, stop
                )
            if schedule is None:
                self._has_room = False
                return
            record = schedule.next_sweep(wanted, budget, stop)
            self._found.append(record._replace(bounds=record.bounds.upper_only()))
            effort -= schedule.effort()
            if effort < GROWTH * schedule.effort():
                return

    def _outgrown(self, corridor: SweepSchedule) -> bool:
        """Whether it loses more by the nodes that it leaves out than by pruning."""
        own = corridor.rounds[-1][0].bounds
        if corridor.whole or corridor.full:
            return True
        if self.bounds.q_lo:
            return 3 * loss(own) < loss(own.upper_only().meet(self.bounds.lower_only()))
        return own.gap < 0.2

    def _widened(self, level: float, budget: Budget, stop: Flag) -> SweepSchedule | None:
        core = self.orders.core
        if self._corridors is None:
            down = self.chances[:, 0].tolist()
            risks = np.array([down[e.register] + sum(map(down.__getitem__, e.switches)) for e in core.edges])
            self._corridors = corridors(core, self.orders.orderer, risks, budget)
        part = next(self._corridors, None)
        if part is None or (self._main and 4 * len(part.edges) > 3 * len(core.edges)):
            return None
        sweep = Orders(part, budget, stop).sweep
        return SweepSchedule(sweep, self.chances, level) if sweep else None
