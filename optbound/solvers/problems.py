"""The problems that backends solve, and what comes back. Every objective is maximised."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from optbound.numerics.index_arrays import renumbered
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.structure.set_arrays import SetArray

Choice = TypeVar("Choice")
Other = TypeVar("Other")

# Tuning: sizes at which absolute tolerances near 1e-7 are harmless (tests/solvers/test_backends.py).
_OBJECTIVE_BITS = 24
_ROW_BITS = 16


class Row(NamedTuple):
    """lower ≤ Σ coefficient · x[column] ≤ upper, with `terms` from column to coefficient."""

    terms: Mapping[int, float]
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True, eq=False)
class Constraints:
    """lower ≤ A x ≤ upper, with A given by its entries, each place at most once.

    Backends meet rows of whole numbers exactly, and other rows within a tolerance.
    """

    rows: Ints
    columns: Ints
    coefficients: Floats
    lower: Floats
    upper: Floats

    @staticmethod
    def of(rows: Iterable[Row]) -> Constraints:
        rows = list(rows)
        return Constraints(
            np.array([index for index, row in enumerate(rows) for _ in row.terms], np.int64),
            np.array([column for row in rows for column in row.terms], np.int64),
            np.array([value for row in rows for value in row.terms.values()], np.float64),
            np.array([row.lower for row in rows], np.float64),
            np.array([row.upper for row in rows], np.float64),
        )

    @staticmethod
    def packing(sets: SetArray) -> Constraints:
        """Each set is a column, and no member may be taken twice."""
        rows = renumbered(sets.members)
        count = int(rows.max(initial=-1)) + 1
        return Constraints(rows, sets.owners, np.ones(len(rows)), np.full(count, -math.inf), np.ones(count))

    def __len__(self) -> int:
        return len(self.lower)

    def met_by(self, values: Floats) -> bool:
        terms = self.coefficients * values[self.columns]
        totals = np.bincount(self.rows, terms, len(self))
        slack = 1e-12 * np.bincount(self.rows, np.abs(terms), len(self))
        return bool(np.all((self.lower - slack <= totals) & (totals <= self.upper + slack)))


@dataclass(frozen=True, eq=False)
class BinaryProgram:
    """Maximise objective · x over x in {0, 1}ⁿ. `start` lists the ones of a feasible x, if one is known."""

    objective: Floats
    constraints: Constraints
    start: Ints | None = None

    def conditioned(self) -> BinaryProgram:
        """The same program in numbers large enough for the absolute tolerances of floating-point solvers."""
        rows = self.constraints
        largest = np.zeros(len(rows))
        np.maximum.at(largest, rows.rows, np.abs(rows.coefficients))
        fractional = np.bincount(rows.rows, rows.coefficients % 1, len(rows)) > 0
        shift = np.where(fractional, _ROW_BITS - np.frexp(largest)[1], 0)
        coefficients = np.ldexp(rows.coefficients, shift[rows.rows])
        lower, upper = np.ldexp(rows.lower, shift), np.ldexp(rows.upper, shift)
        constraints = Constraints(rows.rows, rows.columns, coefficients, lower, upper)
        return BinaryProgram(rescaled(self.objective, _OBJECTIVE_BITS), constraints, self.start)


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Maximise objective · x over x ≥ 0. The caller scales it: backends work to absolute tolerances."""

    objective: Floats
    constraints: Constraints


@dataclass(frozen=True, eq=False)
class Matching:
    """Choose edges, rows (u, v) of distinct nodes, with the greatest positive weights and no common node."""

    edges: Ints
    weights: Floats

    def as_program(self, start: Ints | None = None) -> BinaryProgram:
        return BinaryProgram(self.weights, Constraints.packing(SetArray.of_rows(self.edges)), start)


Problem = Matching | BinaryProgram | LinearProgram


@dataclass(frozen=True, eq=False)
class OwnProblem:
    """A problem that only a method's own algorithms solve. `key` holds the data that identify it.

    `program` states it for other solvers, if it can be stated, and `heaviest` is then its largest weight.
    """

    key: tuple[NDArray[Any], ...]
    variables: int
    program: Callable[[], BinaryProgram | LinearProgram] | None = None
    heaviest: float = 1.0


@dataclass(frozen=True)
class SolverStats:
    """How a choice was made. `optimal` is None where nothing was chosen, and true only on proof."""

    backend: str | None = None
    optimal: bool | None = None
    variables: int = 0
    constraints: int = 0
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()

    def __add__(self, other: SolverStats) -> SolverStats:
        claims = [claim for claim in (self.optimal, other.optimal) if claim is not None]
        return SolverStats(
            self.backend or other.backend,
            all(claims) if claims else None,
            self.variables + other.variables,
            self.constraints + other.constraints,
            self.seconds + other.seconds,
            self.warnings + other.warnings,
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a backend found. `values` has one entry for each edge or variable, or is None for no solution.

    `optimal` and `infeasible` are true only if the backend proved so. `late` says that the time ran out
    first, and `failed` that the backend crashed or gave nonsense; `warnings` then tell how. No solution has
    an objective above `best_bound`. `duals` gives, for each row of a linear program, the growth of the
    optimum with its bound. The `answer` to an OwnProblem may be anything, so it comes with its `objective`.
    """

    values: Floats | None = None
    optimal: bool = False
    infeasible: bool = False
    late: bool = False
    failed: bool = False
    duals: Floats | None = None
    best_bound: float | None = None
    answer: Any = None
    objective: float | None = None
    backend: str = ""
    variables: int = 0
    constraints: int = 0
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()

    @property
    def chosen(self) -> list[int]:
        """The edges or binary variables that were taken."""
        return [] if self.values is None else list(np.flatnonzero(self.values > 0.5).tolist())

    @property
    def stats(self) -> SolverStats:
        return SolverStats(
            self.backend or None, self.optimal, self.variables, self.constraints, self.seconds, self.warnings
        )


@dataclass(frozen=True, eq=False)
class ChoiceProblem(Generic[Choice]):
    """A problem whose solutions stand for a method's choices, built once so that backends can be compared.

    `choice` translates a solution. `own` holds the backends that are the method's own code, by name.
    """

    problem: Problem | OwnProblem
    choice: Callable[[Outcome], Choice]
    own: Mapping[str, Callable[[Budget], Outcome]] = field(default_factory=dict)

    def then(self, convert: Callable[[Choice], Other]) -> ChoiceProblem[Other]:
        """The same problem, with each choice converted."""
        return ChoiceProblem(self.problem, lambda outcome: convert(self.choice(outcome)), self.own)


def covering_program(
    costs: Floats | Sequence[float], rows: Sequence[Mapping[int, float]], needs: Sequence[float]
) -> BinaryProgram:
    """The cheapest columns, at positive costs, whose entries add up to at least each row's need.

    Its start takes columns by the need that they meet for their cost (Chvátal's rule).
    """
    costs = np.asarray(costs, np.float64)
    matrix = Constraints.of(Row(terms, lower=need) for terms, need in zip(rows, needs, strict=True))
    short, taken = matrix.lower.copy(), np.zeros(len(costs), bool)
    while True:
        met = np.minimum(matrix.coefficients, np.maximum(short, 0.0)[matrix.rows])
        worth = np.where(taken, 0.0, np.bincount(matrix.columns, met, len(costs)) / costs)
        if not worth.any():
            return BinaryProgram(-costs, matrix, np.flatnonzero(taken))
        taken[best := worth.argmax()] = True
        short[matrix.rows[matrix.columns == best]] -= matrix.coefficients[matrix.columns == best]


def indicator(ones: Ints | list[int], size: int) -> Floats:
    values = np.zeros(size)
    values[ones] = 1.0
    return values


def rescaled(weights: Floats, bits: int) -> Floats:
    """The weights times the power of two that puts the largest just under 2**bits."""
    return np.ldexp(weights, bits - math.frexp(float(np.abs(weights).max(initial=0.0)))[1])


def unscaled(bound: float, original: Floats, scaled: Floats) -> float | None:
    """A solver's bound on the `scaled` objective, in the original units. None if it is no bound."""
    largest = float(np.abs(scaled).max(initial=0.0))
    return bound / largest * float(np.abs(original).max()) if largest and abs(bound) < 1e30 else None
