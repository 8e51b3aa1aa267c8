"""The best subset when items earn alone and cost in pairs: a binary quadratic program."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbound.numerics.interval_arrays import quadratic_values
from optbound.runtime import clock
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome, Row

# Tuning, from benchmarks/backends.py.
ENUMERATED = 18  # the most items that `search` decides exactly
_PROGRAMMED = 40  # and that a backend is asked to
_PASSES = 8


@dataclass(frozen=True, eq=False)
class Subset:
    """Maximise Σ profit_i − Σ_{i<j} (base_i · base_j + the pair's cost, if listed). Nothing is negative."""

    profit: Floats
    base: Floats
    pairs: Ints
    costs: Floats

    def margins(self, x: Floats) -> Floats:
        """What each item adds to the others that are in x."""
        costs = self.costs[:, None] * x[self.pairs[:, ::-1]]
        listed = np.bincount(self.pairs.ravel(), costs.ravel(), len(x))
        return self.profit - listed - self.base * (self.base @ x - self.base * x)

    @cached_property
    def adjacency(self) -> tuple[Ints, Ints, Floats]:
        order = np.argsort(self.pairs.ravel())
        starts = np.append(0, np.cumsum(np.bincount(self.pairs.ravel(), minlength=len(self.profit))))
        return starts, self.pairs.ravel()[order ^ 1], self.costs[order >> 1]


@dataclass(frozen=True, eq=False)
class Core:
    """The items that are decided exactly, with what they add to the others as `taken` leaves those.

    `complete` says that those others are certain, so that the core's optimum is the problem's.
    """

    items: Ints
    taken: Floats
    profit: Floats
    costs: Floats
    complete: bool

    @staticmethod
    def of(problem: Subset, most: int, budget: Budget, passes: int = _PASSES) -> "Core":
        """Search locally, and free the `most` profitable items that are not worth having whatever else is."""
        certain = problem.margins(np.ones(len(problem.profit))) >= 0
        taken = _local_search(problem, certain.astype(np.float64), passes, budget)
        contested = np.flatnonzero(~certain & (problem.profit > 0))
        items = contested[np.argsort(-problem.profit[contested], kind="stable")[:most]]
        others = taken.copy()
        others[items] = 0.0
        profit = problem.margins(others)[items]
        return Core(items, taken, profit, _cost_matrix(problem, items), len(contested) <= most)

    @cached_property
    def program(self) -> BinaryProgram:
        """The items, and one more variable for each costly pair, which is forced to 1 when both are taken."""
        ends = enumerate(np.argwhere(self.costs).tolist(), len(self.items))
        rows = Constraints.of(Row({i: 1, j: 1, both: -1}, upper=1) for both, (i, j) in ends)
        start = np.flatnonzero(self._extended(self.taken[self.items]))
        return BinaryProgram(np.append(self.profit, -self.costs[self.costs != 0]), rows, start)

    def enumerated(self, budget: Budget) -> Outcome:
        best = int(quadratic_values(np.diag(self.profit) - self.costs).argmax())
        return Outcome(self._extended((best >> np.arange(len(self.items)) & 1) * 1.0), optimal=True)

    def chosen(self, outcome: Outcome) -> Ints:
        """The whole subset, given a solution of the program."""
        assert outcome.values is not None
        taken = self.taken.copy()
        taken[self.items] = outcome.values[: len(self.items)]
        return np.flatnonzero(taken)

    def _extended(self, x: Floats) -> Floats:
        return np.append(x, np.outer(x, x)[self.costs != 0])


def solve(problem: Subset, budget: Budget, backend: str | None) -> tuple[Ints, Outcome]:
    """A subset, and how it was found. It is optimal if the core was complete and solved."""
    started, name = clock.now(), backend or "search"
    most = {"search": ENUMERATED, "greedy": 0}.get(name, _PROGRAMMED)
    core = Core.of(problem, most, budget, 1 if name == "greedy" else _PASSES)
    if name == "search":
        outcome = replace(core.enumerated(budget), backend=name, variables=len(problem.profit))
    else:
        outcome = backends.solve(core.program, budget, name)
    optimal = outcome.optimal and core.complete and name != "greedy"
    return core.chosen(outcome), replace(outcome, optimal=optimal, seconds=clock.now() - started)


def _local_search(problem: Subset, x: Floats, passes: int, budget: Budget) -> Floats:
    """Add or drop one item at a time, the most profitable first."""
    for _ in range(passes):
        margins = problem.margins(x)
        movable = np.flatnonzero(np.where(x > 0, margins < 0, margins > 0))
        if not len(movable) or budget.expired():
            break
        starts, neighbours, costs = problem.adjacency
        shift = 0.0  # of Σ base · x since the margins were taken
        for item in movable[np.argsort(-problem.profit[movable], kind="stable")].tolist():
            step = 1 - 2 * x[item]
            if step * (margins[item] - shift * problem.base[item]) > 0:
                x[item] += step
                shift += step * problem.base[item]
                span = slice(starts[item], starts[item + 1])
                margins[neighbours[span]] -= step * costs[span]
    return x


def _cost_matrix(problem: Subset, items: Ints) -> Floats:
    """The costs among some items, above the diagonal."""
    place = np.full(len(problem.profit), -1)
    place[items] = np.arange(len(items))
    pairs = place[problem.pairs]
    inside = (pairs >= 0).all(axis=1)
    matrix = np.triu(np.outer(problem.base[items], problem.base[items]), 1)
    matrix[pairs[inside].min(axis=1), pairs[inside].max(axis=1)] += problem.costs[inside]
    return matrix
