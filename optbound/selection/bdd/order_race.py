"""Tightens a module that is too large to be built at once: races variable orders and lowers thresholds.

The race is successive halving. Each round_no allows several times the work of the one below, and fewer orders
reach it. The leader sprints ahead when the wanted gap seems near. Every decision rests on counts of work,
never on the clock, so a longer run extends a shorter one.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optbound.diagrams.bdd.diagram import Build
from optbound.diagrams.bdd.truncated import NO_THRESHOLD, BddSettings, BoundingBdd, worst_corner
from optbound.numerics.interval import UNKNOWN
from optbound.runtime.budget import Budget, Flag, OutOfMemory, OutOfTime
from optbound.runtime.jit import Floats, Ints
from optbound.selection.bdd.gate_weights import better_estimates, first_estimates, importances
from optbound.selection.bdd.thresholds import OrderCandidate, ThresholdSchedule
from optbound.structure.circuit import Circuit
from optbound.structure.orders import ORDERS

_FIRST_WORK = 25_000
_WORK_PER_INPUT = 4
_GROWTH = 3.0  # of the work from one round_no to the next
_IN_FIRST_ROUNDS = (6, 3, 2)  # the orders that reach the first rounds; the best two try for the exact diagram
_BELOW_THE_TOP = (1, 1, 2, 3, 6)  # the orders that reach the highest round_no so far, the one below, ...
_OVERRUN = 4  # a build may take this many times the work that was aimed at
# The race is left once the wanted gap seems to cost at most this many times the work so far. The forecast
# is usually far too high, since work levels off as a diagram nears the exact one.
_JUMP = 16
_GAIN = 0.75  # halvings of the gap for each halving of the threshold


class Refiner:
    """Gives ever better sides of one module, for one set of probabilities."""

    def __init__(self, circuit: Circuit, table: Floats, budget: Budget, earlier: "Refiner | None") -> None:
        """`earlier` worked on the same circuit with other probabilities, and lends its best order."""
        self._circuit, self._table, self._budget = circuit, table, budget
        self._shortfall = math.inf
        self._reached: dict[tuple[int, bool], float] = {}  # by round_no and side, the first order's exponent
        self._spent = 0  # work, counting builds that ran side by side once
        self._next_jump = 0.0  # after a sprint that overran, the work to wait for
        self._bounds = UNKNOWN
        self._crowded = False  # whether two builds at once have passed the memory limit
        centre = np.column_stack([table[:, :2].mean(axis=1), table[:, 2:].mean(axis=1)])
        self._first = self._estimates = first_estimates(circuit, centre)
        self._leader: Ints | None = earlier._leader if earlier else None
        self._steps = self._race()

    def step(self, table: Floats, shortfall: float) -> list[BoundingBdd]:
        """Build up to two diagrams. `shortfall` is how many times too wide the answer is."""
        self._table, self._shortfall = table, shortfall
        return next(self._steps)

    def _race(self) -> Iterator[list[BoundingBdd]]:
        lent = self._leader
        orders = [lent] if lent is not None else list(self._orders())
        candidates = [
            OrderCandidate(order) for order in {order.tobytes(): order for order in orders}.values()
        ]
        for top in itertools.count():
            for round_no in range(top + 1):
                aim = (_FIRST_WORK + _WORK_PER_INPUT * self._circuit.size) * _GROWTH**round_no
                places = _BELOW_THE_TOP[min(top - round_no, len(_BELOW_THE_TOP) - 1)]
                places = max((places, *_IN_FIRST_ROUNDS[round_no : round_no + 1]))
                pool = [candidate for candidate in candidates if len(candidate.merits) >= round_no]
                pool.sort(key=lambda candidate: candidate.claim_to(round_no))
                climbers = [candidate for candidate in pool[:places] if len(candidate.merits) == round_no]
                for candidate in climbers:
                    yield from self._run_round(candidate, aim)
                    yield from self._jump_to_gap(min(candidates, key=OrderCandidate.standing))
                if round_no == top >= len(_IN_FIRST_ROUNDS):
                    self._leader = pool[0].order
                if round_no == top < len(_IN_FIRST_ROUNDS) and lent is None:
                    climbers.sort(key=lambda candidate: candidate.merits[round_no])
                    recipes = [BddSettings(candidate.order) for candidate in climbers[:2]]
                    yield self._sides(recipes, self._follow(recipes, 2.5 * aim))

    def _orders(self) -> Iterator[Ints]:
        for order in ORDERS:
            self._budget.check()
            yield order(self._circuit)

    def _run_round(self, candidate: OrderCandidate, aim: float) -> Iterator[list[BoundingBdd]]:
        """Lower both thresholds until their builds take about the work aimed at."""
        round_no = len(candidate.merits)
        while schedules := [d for d in candidate.schedules if d.work < aim / 2 and d.caution > 0.2]:
            enough = 1.5 * math.log2(2 * max(self._shortfall, 1))
            exponents = [
                d.next_exponent(aim, enough, self._reached.get((round_no, d.upward))) for d in schedules
            ]
            yield self._build_pair(candidate, schedules, exponents, _OVERRUN * aim)
        for schedule in candidate.schedules:
            self._reached.setdefault((round_no, schedule.upward), schedule.exponent)
        candidate.finish_round()

    def _jump_to_gap(self, leader: OrderCandidate) -> Iterator[list[BoundingBdd]]:
        """Go straight for the wanted gap, if that seems cheaper than going on with the race."""
        while self._spent >= self._next_jump and self._bounds.gap > 0 and leader.bounds.gap < 0.5:
            shortfall = max(1, self._shortfall * leader.bounds.gap / self._bounds.gap)
            exponent = (
                max(schedule.exponent for schedule in leader.schedules) - math.log2(shortfall) / _GAIN - 1
            )
            schedules = [schedule for schedule in leader.schedules if schedule.exponent > exponent]
            if max(schedule.expected_work(exponent) for schedule in schedules) > _JUMP * self._spent:
                return
            try:
                sides = self._build_pair(leader, schedules, [exponent] * len(schedules), _JUMP * self._spent)
            except OutOfMemory:  # shorter steps may still fit
                self._next_jump = math.inf
                return
            if len(sides) < len(schedules):
                self._next_jump = 2 * self._spent
            yield sides

    def _build_pair(
        self,
        candidate: OrderCandidate,
        schedules: list[ThresholdSchedule],
        exponents: list[float],
        most_work: float,
    ) -> list[BoundingBdd]:
        """Build the candidate's sides with these schedules turned to these exponents."""
        weights = importances(self._circuit, self._estimates)[len(self._table) :]
        offsets = math.log2(max(self._estimates[-1].min(), 1e-300)) - np.log2(weights)
        recipes = [
            BddSettings(
                candidate.order,
                schedule.upward,
                np.clip(np.round(4 * (exponent + offsets)) / 4, NO_THRESHOLD, 1),
                np.ascontiguousarray(worst_corner(self._circuit, self._table, schedule.upward)[:, [1, 3]]),
            )
            for schedule, exponent in zip(schedules, exponents, strict=True)
        ]
        builds = self._follow(recipes, most_work)
        for schedule, exponent, built in zip(schedules, exponents, builds, strict=True):
            if built:
                schedule.note(exponent, built)
        sides, best = self._sides(recipes, builds), candidate.bounds
        for side in sides:
            candidate.bounds = candidate.bounds.meet(side.bound(self._table))
        self._bounds = self._bounds.meet(candidate.bounds)
        lower, upper = (schedule.estimates for schedule in candidate.schedules)
        if lower is not None and upper is not None and candidate.bounds != best:
            self._estimates = better_estimates(self._first, lower, upper)
        return sides

    def _sides(self, recipes: list[BddSettings], builds: list[Build | None]) -> list[BoundingBdd]:
        sides = (
            built and BoundingBdd.of(self._circuit, r, built)
            for r, built in zip(recipes, builds, strict=True)
        )
        return [side for side in sides if side]

    def _follow(self, recipes: list[BddSettings], most_work: float) -> list[Build | None]:
        """Build side by side, or in turn once memory is short. None where the time ran out."""
        while True:
            together = min(1 if self._crowded else self._budget.threads, len(recipes))
            memory = self._budget.spare_memory() / together
            jobs = [partial(_attempt, recipe, self._circuit, int(most_work), memory) for recipe in recipes]
            outcomes = replace(self._budget, threads=together).run(jobs)
            if OutOfMemory not in outcomes:
                builds = [outcome if isinstance(outcome, Build) else None for outcome in outcomes]
                self._spent += max(built.work if built else 0 for built in builds)
                return builds
            if together == 1:
                raise OutOfMemory
            self._crowded, outcomes = True, []


def _attempt(recipe: BddSettings, circuit: Circuit, work: int, memory: float, stop: Flag) -> Build | type:
    try:
        return recipe.build(circuit, work, memory, stop)
    except (OutOfTime, OutOfMemory) as error:
        return type(error)  # the exception itself would keep the workspace alive
