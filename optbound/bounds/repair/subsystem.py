"""Abe's bounds for one subsystem: as many moments as the effort pays for."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optbound.bounds.repair.densities import Density, Excess
from optbound.bounds.repair.moments import ANY, at_least_one, without_integration
from optbound.bounds.repair.quadrature import Quadrature, rates_of
from optbound.bounds.repair.renewal import Renewal
from optbound.bounds.repair.states import Explorer, Parts, corners, state_count
from optbound.diagrams.bdd.diagram import Diagram
from optbound.diagrams.bdd.failure_rates import Tuples, tuples_of
from optbound.model.gates import StructureFunction
from optbound.model.laws.processes import Repairable
from optbound.numerics.convolution import cut_down, settle
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, widen_up
from optbound.numerics.interval_arrays import sum_up
from optbound.numerics.uniformisation import Chain
from optbound.questions.survival import EverDown, SurvivalQuestion
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.cache import Scope, cached
from optbound.selection.bdd.driver import BddSearch
from optbound.structure.circuit import Circuit, whole_circuit
from optbound.structure.evaluate import down_in

# Tuning: benchmarks/over_time.py. Each further effort allows four times the work of the last.
MOST_EFFORT = 8
_FIRST_WORK = 3e7  # nanoseconds for one moment at effort 0
_FIRST_STATES, _MOST_STATES = 32, 4096
_FIRST_DIAGRAM, _MOST_DIAGRAM = 1 << 15, 1 << 25
_MOST_TUPLES = (1 << 21, 1 << 19, 1 << 17)
_FEWEST_POINTS = (50, 300, 3000)  # at which the integrand of each order is evaluated
_GAUSS_POINTS = ((10,), (4, 6, 9))
_MOST_LEVEL = 9


class MomentBounds(NamedTuple):
    """Bounds on a subsystem's failure, and their moments. `final` says that more effort gains nothing."""

    bounds: Bounds
    moments: list[Interval]
    certified: bool = True
    final: bool = True

    @property
    def two_sided(self) -> bool:
        """Whether it has a lower end of some use, or never will."""
        return self.final or self.bounds.gap < 0.5 or any(moment.lower > 0 for moment in self.moments[1:])


def failure(
    question: SurvivalQuestion, structure: StructureFunction, effort: int, budget: Budget
) -> MomentBounds:
    """The probability that a coherent structure of independent components fails in the period."""
    budget.check()
    parts = {c: question.parts[c] for c in structure.support}
    if len(parts) < 2 and not any(isinstance(part, Repairable) and part.spare for part in parts.values()):
        best, worst = down_in(structure, {c: np.array([False, True]) for c in parts}, 2, budget)
        if best == worst:
            return MomentBounds(ALWAYS if best else NEVER, [])
        return MomentBounds(EverDown(parts[structure.support[0]]).down(question.time), [])
    ends = [
        _Subsystem(question, structure, i, corner, effort, budget).outcome()
        for i, corner in enumerate(corners(parts))
    ]
    bounds, moments, certified, final = zip(*ends, strict=True)
    return MomentBounds(Bounds.between(bounds[0], bounds[-1]), moments[-1], all(certified), all(final))


def expected_failures(question: SurvivalQuestion, budget: Budget) -> Iterator[tuple[Interval, bool]]:
    """Ever narrower intervals for π1 of a whole coherent system, each with whether it is certified."""
    if (structure := question.structure(budget)) is None:
        return
    corner, *others = corners({c: question.parts[c] for c in structure.support})
    for effort in () if others else range(MOST_EFFORT + 1):  # π1 is not monotone, so ranges give nothing
        found = _Subsystem(question, structure, 0, corner, effort, budget).outcome(orders=1)
        yield found.moments[0] if found.moments else ANY, found.certified and question.certified
        if found.final or not found.moments:
            return


@dataclass(eq=False)
class _Subsystem:
    """The moments of one subsystem, with each range of probabilities at one end (its `corner`).

    Everything here depends on the effort and not on the clock, so that a result can be replayed.
    """

    question: SurvivalQuestion
    structure: StructureFunction
    corner: int
    parts: Parts
    effort: int
    budget: Budget

    def __post_init__(self) -> None:
        self.shared, self.time = self.question.shared, self.question.period
        self.work = _FIRST_WORK * 4**self.effort
        self.kinds = list(dict.fromkeys(self.parts.values()))
        self.repairable = [part for part in self.kinds if isinstance(part, Repairable)]
        self.exponential = all(map(rates_of, self.kinds))

    def key(self, scope: Scope) -> Hashable:
        """For the cache, in which the subsystem stands in place of the question's system."""
        return self.structure, scope != "structure" and (self.corner, self.question.key(scope))

    def outcome(self, orders: int = 3) -> MomentBounds:
        """From a Markov chain if one is cheap. Otherwise Theorem 5.3, improved one moment at a time."""
        if not self.time or not self.repairable:
            return MomentBounds(self._down_at(self.time), [], final=self.exact)
        if watched := self._by_chain():
            start, *moments = watched
            return MomentBounds(self._combined(Bounds.from_q(start.lower, start.upper), moments), moments)
        moments, certified, final = self._by_theorem(), True, self.exact
        for order in range(1, 1 + min(orders, 1 if not self.exact else 2 if self.exponential else 3)):
            found, done = self._moment(order, moments[0])
            final &= done
            if found is None:
                break
            known, certified = moments[order - 1], self.exponential
            lower = found.lower if self.exact and found.lower < known.upper else 0.0
            moments[order - 1] = Interval(lower, min(found.upper, known.upper))
        final &= state_count(self.parts) > _MOST_STATES
        bounds = self._combined(self._down_at(0.0), moments)
        if not certified:
            bounds = cut_down(bounds, self._down_at(self.time, repaired=False).upper_only())
        return MomentBounds(bounds, moments, certified, final)

    def _combined(self, start: Bounds, moments: list[Interval]) -> Bounds:
        """A system that starts down stays so, and never fails again, unless a component starts in repair."""
        later = at_least_one(moments)
        total = start.q + later.q
        overlap = any(part.starts_down for part in self.repairable)
        found = Bounds.from_q(later.q_lo if overlap else total.lower, total.upper)
        return found.meet(start.lower_only())

    @cached("model")
    def _chain(self) -> Chain:
        explorer = Explorer(self.structure, self.parts, absorb=False)
        return explorer.space(_MOST_STATES, self.budget).moment_chain()

    def _by_chain(self) -> list[Interval] | None:
        """The probability of being down at the start, and three moments."""
        if state_count(self.parts) > min(_FIRST_STATES * 4**self.effort, _MOST_STATES):
            return None
        chain = self._chain()
        if self.exponential and chain.stiff(self.time):
            return None
        return chain.at(self.time, self.budget) if chain.work(self.time) <= 8 * self.work else None

    def _by_theorem(self) -> list[Interval]:
        if not all(p.timed for p in self.kinds) or any(p.spare or p.starts_down for p in self.repairable):
            return [ANY] * 3
        ended = {part: EverDown(part).down(self.time).q_hi for part in self.kinds}
        lives, cuts = sum_up(ended[part] for part in self.parts.values()), math.inf
        if self.exact and (density := self._density(1)):
            # Each minimal cut is the set of down branches of its own path through the diagram.
            marks = np.array([[[1.0], [ended[part]], [0.0]] for part in self.kinds])
            paths = density.tuples.sweep(marks, density.kinds, True, self.budget)[0, 0]
            cuts = widen_up(float(paths), 4 * density.tuples.depth)
        return without_integration(lives, cuts)

    def _moment(self, order: int, first: Interval) -> tuple[Interval | None, bool]:
        """One moment, if this effort pays for it, and whether more effort would gain nothing."""
        if (density := self._density(order)) is None:
            return None, False
        if not self.exponential:
            return self._estimate(density, first)
        rule, offered = Quadrature(density, self.kinds, self.time), _GAUSS_POINTS[order - 1]
        points = max((n for n in offered if rule.work(n) <= self.work), default=0)
        return self._by_quadrature(density, points) if points else None, points == offered[-1]

    @cached("time")
    def _by_quadrature(self, density: Density, points: int) -> Interval:
        return Quadrature(density, self.kinds, self.time).moment(points, self.budget)

    @cached("time")
    def _by_renewal(self, density: Density, level: int) -> float:
        return Renewal(density, self.kinds, self.time).moment(level, self.budget)

    def _estimate(self, density: Density, first: Interval) -> tuple[Interval | None, bool]:
        """Refines until the error is small beside what three moments leave open."""
        rule, found = Renewal(density, self.kinds, self.time), None
        values: list[float] = []
        for level in range(_MOST_LEVEL + 1):
            if (work := rule.work(max(level, 2))) > self.work:
                return found, work == math.inf
            values.append(self._by_renewal(density, level))
            if level >= 2:
                found = settle(values, rule.coarseness(level))
                scale = (found if rule.order == 1 else first).upper
                if found.upper - found.lower <= scale * max(2e-7, 0.01 * min(0.3, scale) ** 2):
                    break
        return found, True

    @property
    @cached("structure")
    def circuit(self) -> tuple[Circuit, list[int]]:
        """The structure made ready for diagrams, and the component of each variable."""
        return whole_circuit(self.structure)

    @property
    def exact(self) -> bool:
        return self.diagrams is not None and self.diagrams[0] is self.diagrams[1]

    @cached_property
    def diagrams(self) -> tuple[Diagram, Diagram] | None:
        """A lower and an upper diagram, which are one if the effort suffices."""
        for effort in range(self.effort + 1):
            most = min(_FIRST_DIAGRAM * 4**effort, _MOST_DIAGRAM)
            if found := self._exact_diagram(most):
                return found, found
        return self._bracket(most)

    @cached("structure")
    def _exact_diagram(self, work: int) -> Diagram | None:
        found = BddSearch(self.circuit[0]).try_exact(work, self.budget, smallest=True)
        return found.diagram if found else None

    @cached("time")
    def _bracket(self, work: int) -> tuple[Diagram, Diagram] | None:
        """Each search is new, so that what it finds depends on the work alone."""
        lower, upper = BddSearch(self.circuit[0]).bracket(self._table(self.time), work, self.budget)
        return (lower.diagram, upper.diagram) if lower and upper else None

    def _table(self, time: float, repaired: bool = True) -> Floats:
        rows = []
        for c in self.circuit[1]:
            self.budget.check()
            rows.append((self.parts[c] if repaired else EverDown(self.parts[c])).down(time))
        return np.array(rows).reshape(-1, 4)

    def _down_at(self, time: float, repaired: bool = True) -> Bounds:
        if self.diagrams is None:
            return UNKNOWN
        table = self._table(time, repaired)
        return Bounds.between(*(diagram.probability(table) for diagram in self.diagrams))

    def _density(self, order: int) -> Density | None:
        if self.diagrams is None:
            return None
        lower, upper = (self._tuples(diagram, order) for diagram in self.diagrams)
        if not (lower and upper):
            return None
        rank = {part: index for index, part in enumerate(self.kinds)}
        kinds = np.array([rank[self.parts[c]] for c in self.circuit[1]] or [0], np.int64)
        return Density(upper, kinds) if self.exact else Excess(upper, kinds, lower)

    def _tuples(self, diagram: Diagram, order: int) -> Tuples | None:
        for effort in range(self.effort + 1):
            most = _FIRST_WORK * 4**effort / 6**order / _FEWEST_POINTS[order - 1]
            if found := self._tuples_within(diagram, order, int(min(most, _MOST_TUPLES[order - 1]))):
                return found
        return None

    @cached("structure")
    def _tuples_within(self, diagram: Diagram, order: int, most: int) -> Tuples | None:
        return tuples_of(diagram, order, most, self.budget)
