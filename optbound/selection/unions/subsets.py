"""Kounias's subset: the events with the greatest Σ P_i − Σ_{i<j} P_ij. That is a binary quadratic program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbound.numerics.index_arrays import quadratic_values
from optbound.questions.unions.overlaps import Overlaps
from optbound.runtime import clock
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome, Row
from optbound.structure.set_arrays import SetArray

# Tuning, from benchmarks/backends.py.
ENUMERATED = 18  # the most events that `search` decides exactly
_PROGRAMMED = 40  # and that a backend is asked to
_PASSES = 8


@dataclass(frozen=True, eq=False)
class Core:
    """The events that are decided exactly, with what they add to the others as `taken` leaves those.

    `costs` has their overlaps, above the diagonal. `complete` says that those others are certain, so that
    the core's optimum is the problem's.
    """

    items: Ints
    taken: Floats
    profit: Floats
    costs: Floats
    complete: bool

    @staticmethod
    def of(problem: Overlaps, most: int, budget: Budget, passes: int = _PASSES) -> Core:
        """Search locally, and free the `most` likeliest events of those that are not certain to pay."""
        certain = _margins(problem, np.ones(len(problem.single))) >= 0
        taken = _local_search(problem, certain.astype(np.float64), passes, budget)
        contested = np.flatnonzero(~certain & (problem.single > 0))
        items = contested[np.argsort(-problem.single[contested], kind="stable")[:most]]
        others = taken.copy()
        others[items] = 0.0
        inside = problem.within(items)
        costs = np.triu(np.outer(inside.base, inside.base), 1)
        costs[inside.pairs.min(axis=1), inside.pairs.max(axis=1)] += inside.excess
        return Core(items, taken, _margins(problem, others)[items], costs, len(contested) <= most)

    @cached_property
    def program(self) -> BinaryProgram:
        """A variable for each event, and one for each costly pair, which is 1 when both are taken."""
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


def solve(problem: Overlaps, budget: Budget, backend: str | None) -> tuple[Ints, Outcome]:
    """A subset, and how it was found. It is optimal if the core was complete and solved."""
    started, name = clock.now(), backend or "search"
    most = {"search": ENUMERATED, "greedy": 0}.get(name, _PROGRAMMED)
    core = Core.of(problem, most, budget, 1 if name == "greedy" else _PASSES)
    if name == "search":
        outcome = replace(core.enumerated(budget), backend=name, variables=len(problem.single))
    else:
        outcome = backends.solve(core.program, budget, name)
    optimal = outcome.optimal and core.complete and name != "greedy"
    return core.chosen(outcome), replace(outcome, optimal=optimal, seconds=clock.now() - started)


def _margins(problem: Overlaps, x: Floats) -> Floats:
    """What each event adds to the others that are in x."""
    costs = problem.excess[:, None] * x[problem.pairs[:, ::-1]]
    listed = np.bincount(problem.pairs.ravel(), costs.ravel(), len(x))
    return problem.single - listed - problem.base * (problem.base @ x - problem.base * x)


def _local_search(problem: Overlaps, x: Floats, passes: int, budget: Budget) -> Floats:
    """Add or drop one event at a time, the likeliest first."""
    ends, pairs_of = problem.pairs.ravel(), None
    for _ in range(passes):
        margins = _margins(problem, x)
        movable = np.flatnonzero(np.where(x > 0, margins < 0, margins > 0))
        if not len(movable) or budget.expired():
            break
        pairs_of = pairs_of or SetArray.sized(np.argsort(ends), np.bincount(ends, minlength=len(x)))
        shift = 0.0  # of Σ base · x since the margins were taken
        for event in movable[np.argsort(-problem.single[movable], kind="stable")].tolist():
            step = 1 - 2 * x[event]
            if step * (margins[event] - shift * problem.base[event]) > 0:
                x[event] += step
                shift += step * problem.base[event]
                margins[ends[pairs_of[event] ^ 1]] -= step * problem.excess[pairs_of[event] >> 1]
    return x
