"""The best subset when items earn alone and cost in pairs: a binary quadratic program."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Floats, Ints, Outcome, Row

_ENUMERATED = 18  # the most items that `search` decides exactly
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


def solve(problem: Subset, budget: Budget, backend: str | None) -> Outcome:
    """Search locally, then decide the closest calls exactly. That is optimal if they are all there are."""
    started, size, name = clock.now(), len(problem.profit), backend or "search"
    certain = problem.margins(np.ones(size)) >= 0  # worth having whatever else is taken
    x = _local_search(problem, certain.astype(np.float64), 1 if name == "greedy" else _PASSES, budget)
    if name == "greedy":
        return Outcome(x, backend=name, variables=size, seconds=clock.now() - started)
    contested = np.flatnonzero(~certain & (problem.profit > 0))
    most = _ENUMERATED if name == "search" else _PROGRAMMED
    free = contested[np.argsort(-problem.profit[contested], kind="stable")[:most]]
    if name != "search" and size <= most:
        free = np.arange(size)
    start, x[free] = x[free], 0.0
    profit, costs = problem.margins(x)[free], _cost_matrix(problem, free)
    if name == "search":
        outcome = Outcome(_enumerate(profit, costs), optimal=True, backend=name, variables=size)
    else:
        outcome = backends.solve(_linearised(profit, costs, start), budget, name)
    assert outcome.values is not None
    x[free] = outcome.values[: len(free)]
    return replace(
        outcome, values=x, optimal=outcome.optimal and len(contested) <= most, seconds=clock.now() - started
    )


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


def _enumerate(profit: Floats, costs: Floats) -> Floats:
    best = int(quadratic_values(np.diag(profit) - costs).argmax())
    return (best >> np.arange(len(profit)) & 1).astype(np.float64)


def quadratic_values(matrix: Floats) -> Floats:
    """Σ_{i≤j} matrix[i, j] x_i x_j for every x in {0, 1}ⁿ, at the index whose bit i is x_i."""
    values = np.zeros(1)
    for j in range(len(matrix)):
        added = matrix[j, j : j + 1]
        for i in range(j):
            added = np.append(added, added + matrix[i, j])
        values = np.append(values, values + added)
    return values


def _linearised(profit: Floats, costs: Floats, start: Floats) -> BinaryProgram:
    """One more variable for each costly pair, which is forced to 1 when both items are taken."""
    first, second = np.nonzero(costs)
    ends = enumerate(zip(first.tolist(), second.tolist(), strict=True), len(profit))
    rows = Constraints.of(Row({i: 1, j: 1, both: -1}, upper=1) for both, (i, j) in ends)
    ones = np.flatnonzero(np.append(start, start[first] * start[second]))
    return BinaryProgram(np.append(profit, -costs[first, second]), rows, ones)
