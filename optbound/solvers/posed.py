"""Choice problems in the form in which backends are compared on them: named, scaled and minimised."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends
from optbound.solvers.mps import mps_lines
from optbound.solvers.problems import (
    BinaryProgram,
    ChoiceProblem,
    LinearProgram,
    Matching,
    Outcome,
    OwnProblem,
    Problem,
)


def takes(backend: str, problem: Problem | OwnProblem) -> bool:
    return isinstance(problem, backends.BACKENDS[backend].takes)


def solve(choice: ChoiceProblem[Any], budget: Budget, backend: str | None) -> Outcome:
    """A backend's answer, with its objective. None stands for the method's own, or the automatic one."""
    problem, backend = choice.problem, backend or next(iter(choice.own), None)
    if backend and backend in choice.own:
        started, outcome = clock.now(), Outcome(late=True)
        with suppress(OutOfTime):
            outcome = choice.own[backend](budget)
        late = outcome.late or (not outcome.optimal and backend != "greedy" and budget.expired())
        outcome = replace(outcome, backend=backend, late=late, seconds=clock.now() - started)
    else:
        assert not isinstance(problem, OwnProblem)
        outcome = backends.solve(problem, budget, backend)
    if outcome.values is not None and not isinstance(problem, OwnProblem):
        weights = problem.weights if isinstance(problem, Matching) else problem.objective
        outcome = replace(outcome, objective=math.fsum((weights * outcome.values).tolist()))
    return replace(outcome, best_bound=outcome.objective) if outcome.optimal else outcome


class Posed:
    """Some problems taken as one, whose objective is the sum of theirs, negated and divided by `scale`.

    Solvers work to absolute tolerances, so the scale is a power of ten that makes tiny weights large.
    """

    def __init__(self, problems: Sequence[Problem | OwnProblem]) -> None:
        self._problems = [p.as_program() if isinstance(p, Matching) else p for p in problems]
        programs = [p for p in self._problems if not isinstance(p, OwnProblem)]
        own = [p for p in self._problems if isinstance(p, OwnProblem)]
        self.variables = sum(len(p.objective) for p in programs) + sum(p.variables for p in own)
        self.constraints = sum(len(p.constraints) for p in programs)
        self.exportable = all(p.program for p in own)
        weights = [float(np.abs(p.objective).max(initial=0.0)) for p in programs] + [p.heaviest for p in own]
        largest = max(weights, default=0.0)
        fine = not largest or 1 <= largest < 1e6
        self.scale = 1.0 if fine else float(f"1e{max(-307, math.floor(math.log10(largest)) - 3)}")

    def total(self, figures: Sequence[float | None]) -> float | None:
        """The objective of the whole, or a bound on it, from those of the problems."""
        known = [figure for figure in figures if figure is not None]
        return 0.0 - math.fsum(known) / self.scale if len(known) == len(figures) else None

    @cached_property
    def digest(self) -> str:
        """Names the data of the problems, whatever form a backend gives them."""
        digest = hashlib.sha256()
        for problem in self._problems:
            if isinstance(problem, OwnProblem):
                data = list(problem.key)
            else:
                data = [problem.objective, *vars(problem.constraints).values()]
            for content in (np.asarray(part, "<f8").tobytes() for part in data):
                digest.update(f"{type(problem).__name__} {len(content)}".encode() + content)
        return digest.hexdigest()[:16]

    def mps(self) -> Iterator[str]:
        programs: list[BinaryProgram | LinearProgram] = []
        for problem in self._problems:
            if isinstance(problem, OwnProblem):
                assert problem.program
                problem = problem.program()
            if isinstance(problem, BinaryProgram):
                problem = replace(problem, constraints=problem.conditioned().constraints)
            programs.append(problem)
        yield from mps_lines(programs, self.digest, self.scale)
