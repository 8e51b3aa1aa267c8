"""The backends by name, and `solve`, the one way to reach them."""

import math
from dataclasses import replace
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np

from optbound.errors import ModelError, suggest
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import greedy
from optbound.solvers.components import batches
from optbound.solvers.problems import BinaryProgram, LinearProgram, Matching, Outcome, Problem, indicator


class Backend(NamedTuple):
    """A solver that can be named. `function` takes (problem, seconds). It is given as "module:name"."""

    about: str
    function: str  # a leading dot puts the module in this package
    package: str
    takes: tuple[type, ...]
    batch: int = 3000  # the edges of separate pieces of a matching that are worth one call
    harmless: int = 0  # up to this many edges it is silent and keeps time, so needs no process of its own

    @property
    def path(self) -> str:
        return f"{__package__}{self.function}" if self.function.startswith(".") else self.function


_ALL = 2**60  # Tuning: more edges than any problem has
_PROGRAMS = (Matching, BinaryProgram)
_BLOSSOM_WORK = 2_000_000  # Tuning: nodes times edges, up to which `blossom` takes under 0.1 s
BACKENDS = {
    "blossom": Backend(
        "Edmonds' matching, from rustworkx", ".blossom:solve", "rustworkx", (Matching,), 300, 1000
    ),
    "networkx": Backend(
        "Edmonds' matching, from NetworkX", ".networkx:solve", "networkx", (Matching,), 30, 60
    ),
    "cp-sat": Backend("CP-SAT, from OR-Tools", ".math_opt:cp_sat", "ortools", _PROGRAMS),
    "highs": Backend("HiGHS, from OR-Tools", ".math_opt:highs", "ortools", (*_PROGRAMS, LinearProgram)),
    "scip": Backend("SCIP, from OR-Tools", ".math_opt:scip", "ortools", _PROGRAMS),
    "cbc": Backend("CBC, from PuLP", ".cbc:solve", "pulp", (*_PROGRAMS, LinearProgram)),
    "search": Backend(
        "the method's own exact algorithm", ".sparse_blossom:solve", "numba", (Matching,), _ALL, _ALL
    ),
    "anneal": Backend("simulated annealing, for the method's own problem", "", "numba", ()),
    "greedy": Backend("the best item first; proves nothing", "", "numpy", _PROGRAMS),
}
MATCHING = tuple(name for name, backend in BACKENDS.items() if Matching in backend.takes)
BINARY = tuple(name for name, backend in BACKENDS.items() if BinaryProgram in backend.takes)
LINEAR = tuple(name for name, backend in BACKENDS.items() if LinearProgram in backend.takes)


def installed() -> tuple[str, ...]:
    """The backends whose packages are there. Imports none of them."""
    return tuple(name for name, backend in BACKENDS.items() if find_spec(backend.package))


def check(name: str) -> None:
    """Refuse a name that is not that of an installed backend."""
    if name not in BACKENDS:
        hint = suggest(name, BACKENDS) or f"; the backends are {', '.join(BACKENDS)}"
        raise ModelError(f"--backend: there is no backend {name!r}{hint}")
    if not find_spec(BACKENDS[name].package):
        raise ModelError(f"--backend: {name} needs the package {BACKENDS[name].package}")


def prepare(name: str | None) -> None:
    """Reload a backend whose process was stopped, so that a timed call does not pay for that."""
    if name is not None:
        from optbound.solvers import worker

        worker.prepare(BACKENDS[name].path)


def automatic(problem: Problem) -> str:
    """The backend that did best on problems like this one; see docs/backends.md."""
    if isinstance(problem, Matching):  # a small one is not worth compiling `search` for
        return "blossom" if math.prod(_size(problem)) <= _BLOSSOM_WORK else "search"
    return "highs" if isinstance(problem, LinearProgram) else "scip"


def solve(problem: Problem, budget: Budget, backend: str | None = None) -> Outcome:
    """Solve a problem by the budget's deadline, at any scale of its weights.

    A backend that crashes or overruns raises nothing: the outcome then holds a warning, and the start of a
    binary program or a greedy matching. Keep some of the budget back for using the outcome.
    """
    name = backend or automatic(problem)
    if not isinstance(problem, BACKENDS[name].takes):
        raise ValueError(f"backend {name} does not take a {type(problem).__name__}")
    started = clock.now()
    if isinstance(problem, Matching):
        outcome = _match(problem, budget, name)
    elif isinstance(problem, BinaryProgram):
        outcome = _choose(problem, budget, name)
    else:
        outcome = _call(problem, budget, name)
    late = not (outcome.optimal or outcome.infeasible or outcome.failed or name == "greedy")
    if backend is None and budget.expired():  # running out of time is no fault of a backend nobody asked for
        outcome = replace(outcome, warnings=())
    (columns, rows), seconds = _size(problem), clock.now() - started
    return replace(outcome, late=late, backend=name, variables=columns, constraints=rows, seconds=seconds)


def _size(problem: Problem) -> tuple[int, int]:
    """Its variables and constraints; in a matching, the edges and the nodes."""
    if isinstance(problem, Matching):
        return len(problem.weights), int(np.count_nonzero(np.bincount(problem.edges.ravel())))
    return len(problem.objective), len(problem.constraints)


def _match(problem: Matching, budget: Budget, name: str) -> Outcome:
    """Improve on the greedy matching piece by piece, the smallest first."""
    values = indicator(greedy.match(problem), len(problem.weights))
    if name == "greedy" or (budget.expired() and len(values)):
        return Outcome(values)
    optimal, left = True, len(values)
    excess: float | None = 0.0  # the most that any matching can weigh beyond this one
    for edges, piece in batches(problem, BACKENDS[name].batch):
        program = piece.as_program(np.flatnonzero(values[edges]))
        posed = program if BinaryProgram in BACKENDS[name].takes else piece
        outcome = _checked(program, _call(posed, budget, name), name)
        values[edges] = outcome.values
        optimal, left = optimal and outcome.optimal, left - len(edges)
        if not outcome.optimal and excess is not None and outcome.best_bound is not None:
            gap = max(0.0, outcome.best_bound - piece.weights @ values[edges])
            excess += gap * (problem.weights[edges] / piece.weights).max()
        elif not outcome.optimal:
            excess = None
        if outcome.warnings or (budget.expired() and not outcome.optimal):
            break
    else:
        outcome = Outcome()
    bound = None if excess is None or left else float(problem.weights @ values + excess)
    return replace(outcome, values=values, optimal=optimal, best_bound=bound)


def _choose(program: BinaryProgram, budget: Budget, name: str) -> Outcome:
    if not len(program.objective):
        feasible = program.constraints.met_by(np.zeros(0))
        return Outcome(np.zeros(0) if feasible else None, optimal=feasible, infeasible=not feasible)
    outcome = greedy.choose(program) if name == "greedy" else _call(program, budget, name)
    return _checked(program, outcome, name)


def _call(problem: Problem, budget: Budget, name: str) -> Outcome:
    if budget.expired():
        return Outcome()
    with clock.start_up():
        from optbound.solvers import worker

    path = BACKENDS[name].path
    try:
        if not isinstance(problem, Matching) or len(problem.weights) > BACKENDS[name].harmless:
            return worker.run(path, problem, budget)
        with clock.start_up():
            solver = resolve_name(path)
        outcome: Outcome = solver(problem, budget.remaining())
    except worker.Stopped as reason:
        return Outcome(failed=not isinstance(reason, worker.Overran), warnings=(f"backend {name} {reason}",))
    except Exception as error:
        return Outcome(failed=True, warnings=(f"backend {name} failed: {type(error).__name__}: {error}",))
    return outcome


def _checked(program: BinaryProgram, outcome: Outcome, name: str) -> Outcome:
    """Keep a backend's answer only if it is feasible and no worse than the start."""
    start = None if program.start is None else indicator(program.start, len(program.objective))
    if start is not None and not program.constraints.met_by(start):
        start = None
    if outcome.values is None:
        return replace(outcome, values=start, infeasible=outcome.infeasible and start is None)
    values = (outcome.values > 0.5).astype(np.float64)
    if not program.constraints.met_by(values):
        warning = f"backend {name} gave a choice that breaks a constraint"
        return Outcome(start, failed=True, warnings=(warning,))
    if start is not None and (loss := float(program.objective @ (start - values))) > 0:
        within_rounding = loss <= 1e-9 * float(np.abs(program.objective) @ start)
        return replace(outcome, values=start, optimal=outcome.optimal and within_rounding)
    return replace(outcome, values=values)
