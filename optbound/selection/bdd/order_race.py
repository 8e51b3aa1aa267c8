"""The race of variable orders, for a circuit whose exact diagram is too large to be built at once.

The race is successive halving. In a round, an order's thresholds fall until its lower and upper diagrams take
the round's work. Each round allows several times the work of the one before, and fewer orders reach it. When
the wanted gap seems near, the leading order goes straight for it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optbound.diagrams.bdd.truncated import NO_THRESHOLD, BddSettings, BoundingBdd, tightest, worst_corner
from optbound.model.dependence import Dependence
from optbound.numerics.interval import UNKNOWN
from optbound.numerics.interval_arrays import P_HI, Q_HI
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, Flag, OutOfMemory, OutOfTime
from optbound.selection.bdd.gate_weights import better_estimates, first_estimates, gate_weights
from optbound.selection.bdd.thresholds import OrderCandidate, ThresholdSchedule
from optbound.structure.circuit import Circuit
from optbound.structure.orders import NAMED_ORDERS, gathered

# Tuning: benchmarks/fault_trees.py, on the suites `aralia` and `hard`.
_FIRST_WORK, _WORK_PER_INPUT = 25_000, 4
_GROWTH = 3.0  # of the work from one round to the next
_IN_FIRST_ROUNDS = (6, 3, 2)  # the orders that reach the first rounds; the best two try for the exact diagram
_IN_LAST_ROUNDS = (1, 1, 2, 3, 6)  # the orders that reach the last round so far, the one before, ...
_OVERRUN = 4  # a build may take this many times the work that was aimed at
# The leader goes for the wanted gap once that seems to cost at most this many times the work so far. The
# forecast is usually far too high, since work levels off as a diagram nears the exact one.
_JUMP = 16
_EXACT_BELOW = -50  # an exponent so low that its diagrams would cost as much as the exact one
_GAIN = 0.75  # halvings of the gap for each halving of the threshold

Steps = Iterator[list[BoundingBdd]]


class OrderRace:
    """Ever better diagrams of one circuit, for one table of probabilities that may change a little.

    `best` has the tightest lower and upper diagram so far, and `aim` the work of the last round begun.
    """

    def __init__(
        self,
        circuit: Circuit,
        dependence: Dependence,
        slack: bool,
        table: Floats,
        most_work: float,
        earlier: OrderRace | None,
    ) -> None:
        """An `earlier` race, for other probabilities, hands on its best order and its diagrams."""
        self._circuit, self._dependence, self._slack = circuit, dependence, slack
        self.table, self._budget, self._shortfall = table, Budget(), math.inf
        self.aim = max(1, min(most_work, _FIRST_WORK + _WORK_PER_INPUT * circuit.size))
        self.best: list[BoundingBdd] = earlier.best if earlier else []
        self._leader: OrderCandidate | None = earlier._leader if earlier else None
        self._reached: dict[tuple[int, bool], float] = {}  # by round and end, the first order's exponent
        self._spent = 0  # work, counting builds that ran side by side once
        self._next_jump = 0.0  # after a jump that overran, the work to wait for
        self._bounds = UNKNOWN
        self._crowded = False  # whether two builds at once have passed the memory limit
        self._first = self._estimates = first_estimates(circuit, table.reshape(-1, 2, 2).mean(axis=2))
        self._steps = self._race()

    def step(self, table: Floats, budget: Budget, shortfall: float) -> list[BoundingBdd]:
        """Build up to two diagrams. `shortfall` is how many times too wide the answer is."""
        self.table, self._budget, self._shortfall = table, budget, shortfall
        found = next(self._steps)
        self.best = tightest([*found, *self.best], table)
        return found

    def _race(self) -> Steps:
        inherited, first_aim = self._leader, self.aim
        candidates = [OrderCandidate(inherited.name, inherited.order)] if inherited else []
        for name in () if inherited else NAMED_ORDERS:
            order = gathered(NAMED_ORDERS[name](self._circuit), self._dependence, self.table)
            if not any(np.array_equal(order, other.order) for other in candidates):
                candidates.append(OrderCandidate(name, order))
            yield []
        for last in itertools.count():
            for number in range(last + 1):
                aim = first_aim * _GROWTH**number
                places = _IN_LAST_ROUNDS[min(last - number, len(_IN_LAST_ROUNDS) - 1)]
                places = max((places, *_IN_FIRST_ROUNDS[number : number + 1]))
                pool = [candidate for candidate in candidates if len(candidate.merits) >= number]
                pool.sort(key=lambda candidate: candidate.claim_to(number))
                entrants = [candidate for candidate in pool[:places] if len(candidate.merits) == number]
                for candidate in entrants:
                    yield from self._run_round(candidate, aim)
                    yield from self._jump_to_gap(min(candidates, key=OrderCandidate.standing))
            if last >= len(_IN_FIRST_ROUNDS):
                self._leader = pool[0]
            elif not inherited:
                entrants.sort(key=lambda candidate: candidate.merits[last])
                exact = [BddSettings(candidate.order, name=candidate.name) for candidate in entrants[:2]]
                yield [bdd for bdd in self._build(exact, 2.5 * aim) if bdd]
            self.aim = aim * _GROWTH
            yield []

    def _run_round(self, candidate: OrderCandidate, aim: float) -> Steps:
        """Lower both thresholds until their builds take about the work aimed at."""
        number = len(candidate.merits)
        while short := [s for s in candidate.schedules if s.work < aim / 2 and s.caution > 0.2]:
            enough = 1.5 * math.log2(2 * max(self._shortfall, 1))
            exponents = [s.next_exponent(aim, enough, self._reached.get((number, s.upward))) for s in short]
            yield self._build_pair(candidate, short, exponents, _OVERRUN * aim)
        for schedule in candidate.schedules:
            self._reached.setdefault((number, schedule.upward), schedule.exponent)
        candidate.finish_round()

    def _jump_to_gap(self, leader: OrderCandidate) -> Steps:
        """Go straight for the wanted gap, if that seems cheaper than going on with the race."""
        while self._spent >= self._next_jump and self._bounds.gap > 0 and leader.bounds.gap < 0.5:
            shortfall = max(1, self._shortfall * leader.bounds.gap / self._bounds.gap)
            exponent = max(s.exponent for s in leader.schedules) - math.log2(shortfall) / _GAIN - 1
            short = [schedule for schedule in leader.schedules if schedule.exponent > exponent]
            if max(schedule.expected_work(exponent) for schedule in short) > _JUMP * self._spent:
                return
            try:
                if exponent < _EXACT_BELOW:
                    exact, short = BddSettings(leader.order, name=leader.name), short[:1]
                    found = [bdd for bdd in self._build([exact], _JUMP * self._spent) if bdd]
                else:
                    found = self._build_pair(leader, short, [exponent] * len(short), _JUMP * self._spent)
            except OutOfMemory:  # shorter steps may still fit
                self._next_jump = math.inf
                return
            if len(found) < len(short):
                self._next_jump = 2 * self._spent
            yield found

    def _build_pair(
        self,
        candidate: OrderCandidate,
        schedules: list[ThresholdSchedule],
        exponents: list[float],
        work: float,
    ) -> list[BoundingBdd]:
        """Build the diagrams of these schedules at these exponents. A gate that matters less is cut more."""
        circuit, table = self._circuit, self.table
        weights = gate_weights(circuit, self._estimates)[len(table) :]
        offsets = math.log2(max(self._estimates[-1].min(), 1e-300)) - np.log2(weights)
        settings = [
            BddSettings(
                candidate.order,
                schedule.upward,
                np.clip(np.round(4 * (exponent + offsets)) / 4, NO_THRESHOLD, 1),
                np.ascontiguousarray(worst_corner(circuit, table, schedule.upward)[:, [Q_HI, P_HI]]),
                self._slack,
                candidate.name,
                2.0**exponent,
            )
            for schedule, exponent in zip(schedules, exponents, strict=True)
        ]
        bdds, before = self._build(settings, work), candidate.bounds
        for schedule, exponent, bdd in zip(schedules, exponents, bdds, strict=True):
            schedule.note(exponent, bdd)
            candidate.bounds = candidate.bounds.meet(bdd.if_independent(table) if bdd else UNKNOWN)
        self._bounds = self._bounds.meet(candidate.bounds)
        lower, upper = (schedule.estimates for schedule in candidate.schedules)
        if lower is not None and upper is not None and candidate.bounds != before:
            self._estimates = better_estimates(self._first, lower, upper)
        return [bdd for bdd in bdds if bdd]

    def _build(self, settings: list[BddSettings], work: float) -> list[BoundingBdd | None]:
        """Build side by side, or in turn once memory is short. None where the work or the time ran out."""

        def attempt(own: BddSettings, memory: float, stop: Flag) -> BoundingBdd | type | None:
            try:
                return own.build(self._circuit, self._dependence, int(work), memory, stop)
            except (OutOfTime, OutOfMemory) as error:
                return type(error)  # the exception itself would keep the workspace alive

        while True:
            together = min(1 if self._crowded else self._budget.threads, len(settings))
            memory = self._budget.spare_memory() / together
            jobs = [partial(attempt, own, memory) for own in settings]
            outcomes = replace(self._budget, threads=together).run(jobs)
            if OutOfMemory not in outcomes:
                bdds = [outcome if isinstance(outcome, BoundingBdd) else None for outcome in outcomes]
                self._spent += max(bdd.work if bdd else int(work) for bdd in bdds)
                return bdds
            if together == 1:
                raise OutOfMemory
            self._crowded, outcomes = True, []
