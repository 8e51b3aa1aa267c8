"""One target solved again and again: at other times, or with other probabilities."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.engine.options import Options
from optbound.engine.scheduler import solve_one
from optbound.model.components import Fixed
from optbound.numerics.interval import EPS, TINY, UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO, table_of
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.selection.decomposition.planning import decompose_circuit
from optbound.structure.circuit import whole_circuit
from optbound.structure.module_values import RANGE
from optbound.structure.simplify import simplify

LEAST_GAP = 1e-12  # Tuning: rounding is reached about here
_SHARE = 1 / 40  # Tuning: of the remaining time, for one solve
_LEAST_SHARE = 0.05  # Tuning: seconds
_RETRY = 32  # Tuning: solves between two tries of all methods
_CACHED = 256  # Tuning: solves that share a cache, each of which leaves its probabilities there
_PLANNING = 1 / 3  # Tuning: of the time, for finding one tree that serves all vectors
_MOST_GATES = 5000  # Tuning: of a network as a gate graph; larger ones are swept instead


class Solver:
    """A solver of many questions on one structure. It tries past winners, and now and then all methods."""

    def __init__(self, question: BinaryQuestion, options: Options, gap: float) -> None:
        self.options = Options(gap=gap, methods=options.methods, backend=options.backend, threads=1)
        self.certified, self.count = True, 0
        self._winners = dict.fromkeys(options.methods or ["diagram"] * (question.assumption == "independent"))

    def solve(self, question: Question, budget: Budget) -> Bounds:
        self.count += 1
        bounds = self._race(question, tuple(self._winners), budget) if self._winners else UNKNOWN
        due = bounds == UNKNOWN or self.count % _RETRY == 2
        if bounds.gap > self.options.gap and due and not self.options.methods:
            bounds = bounds.meet(self._race(question.derived(), (), budget))
        return bounds

    def _race(self, question: Question, methods: tuple[str, ...], budget: Budget) -> Bounds:
        share = budget.within(max(_SHARE * budget.remaining(), _LEAST_SHARE))
        result = solve_one(question, replace(self.options, methods=methods), share).result(interrupted=False)
        self.certified &= result.certified
        if result.bounds.q_lo < 1 and result.bounds.q_hi > 0:
            self._winners.update(dict.fromkeys(filter(None, result.chosen)))
        return result.bounds


class Vectors:
    """A target's probability for many vectors of probabilities, each over the components of its support.

    With independent components they all go through one tree decomposition, if one is affordable. Otherwise
    each is solved as a question of its own, and `slow` is true.
    """

    def __init__(
        self, question: BinaryQuestion, options: Options, gap: float, count: int, budget: Budget
    ) -> None:
        self.question, self._solver = question, Solver(question, options, gap)
        self._tree: Decomposition | None = None
        if question.assumption == "independent" and set(options.methods) <= {"decomposition"}:
            share = budget.share(_PLANNING)
            with suppress(OutOfTime, OutOfMemory):
                if gates := question.as_gates(share, _MOST_GATES):
                    circuit, components = whole_circuit(simplify(gates, share))
                    place = {component: place for place, component in enumerate(question.support)}
                    self._variables = [place[component] for component in components]
                    self._tree = decompose_circuit(circuit, share, lanes=count)
        self.slow = self._tree is None

    def bounds(self, tables: Floats, budget: Budget) -> Floats:
        """For each table, which has a row of Bounds for each component, a row of Bounds on the target."""
        if self._tree is None:
            return np.array(list(self.one_by_one(tables, budget))).reshape(-1, 4)
        # A coherent system is least likely down at one corner of the ranges. Otherwise no term can fall
        # below its value at the least q and p.
        pairs = ((Q_LO, P_HI), (Q_HI, P_LO)) if self.question.coherent else ((Q_LO, P_LO), (Q_HI, P_HI))
        (q_lo, first), (q_hi, second) = (self._sums(tables[..., q], tables[..., p], budget) for q, p in pairs)
        p_lo, p_hi = (second, first) if self.question.coherent else (first, second)
        # Proof: no entry of a join is the sum of more products than the join has, the cases are added one by
        # one, and a corner is within one rounding of a pair that sums to 1.
        joins, cases = self._tree.joins(), len(self._tree.cases)
        products = float(joins.work.sum())
        error = (products + len(joins.joins) + cases + tables.shape[1] + 2) * EPS
        lost = (products * cases + 1) * TINY
        less, more = 1 - error, 1 + error
        return table_of(q_lo * less - lost, q_hi * more + lost, p_lo * less - lost, p_hi * more + lost)

    def values(self, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """The target's probability for each row of q, and how far off it may be, rounding apart."""
        if self._tree is not None:
            return self._sums(q, 1 - q, budget)[0], np.zeros(len(q))
        rows = self.bounds(table_of(q.ravel(), q.ravel()).reshape(*q.shape, 4), budget)
        return (rows[:, Q_LO] + rows[:, Q_HI]) / 2, (rows[:, Q_HI] - rows[:, Q_LO]) / 2

    def one_by_one(self, tables: Floats, budget: Budget) -> Iterator[Bounds]:
        """The same as `bounds`, by the methods of `solve`."""
        components = [Fixed(UNKNOWN)] * len(self.question.names)
        for table in tables:
            budget.check()
            if self._solver.count % _CACHED == _CACHED - 1:
                self.question = self.question.derived(shared={})
            for c, row in zip(self.question.support, table.tolist(), strict=True):
                components[c] = Fixed(Bounds(*row))
            yield self._solver.solve(self.question.with_components(components), budget)

    def _sums(self, q: Floats, p: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """The sums of products for down and for up. Wide ranges are clipped, or they could overflow."""
        assert self._tree is not None
        weights = np.stack([p.T[self._variables], q.T[self._variables]], axis=1)
        sums, clip = np.zeros((2, len(q))), bool((q + p > 1 + RANGE).any())
        for part, _ in self._tree.run(weights, self._tree.cases, budget, clip) if len(q) else ():
            sums += part[0, :, 0]
        self._tree.release()
        return sums[1], sums[0]
