"""The rows of a comparison on one question: each is one method with one backend."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from statistics import median
from typing import Literal

from optbound.analyses.compare_ranking import standings
from optbound.bounds.method import Finding
from optbound.bounds.registry import methods_for
from optbound.engine.method_run import MethodRun
from optbound.engine.options import Options
from optbound.engine.race import Race
from optbound.engine.result import Result, Row
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends as solvers
from optbound.solvers.posed import Posed, solve, takes
from optbound.solvers.problems import ChoiceProblem, Outcome, SolverStats

SolverStatus = Literal["optimal", "timed_out", "heuristic", "failed"]


@dataclass(eq=False)
class Entry:
    """One method with one backend.

    The backend solves `problems`, and `base` is the rest of the method's choice. A method that poses no
    problem has none, and is run whole. `times` are the seconds in the backend, and `limit` the most it had.
    """

    run: MethodRun
    problems: Sequence[ChoiceProblem[Choice]] = ()
    posed: Posed | None = None
    base: Choice = field(default_factory=dict)
    outcomes: Sequence[Outcome] = ()
    status: SolverStatus | None = None
    build_seconds: float = 0.0
    times: list[float] = field(default_factory=list)
    limit: float = 0.0
    nothing_to_choose: bool = False

    def describe(self) -> None:
        """Put the keys of a comparison into the row."""
        row, posed = self.run.row, self.posed
        row.details["backend"] = self.run.backend
        if self.status is None:
            return
        size = posed or (row.finding.stats if row.finding else SolverStats())
        has_problem = bool(posed or size.variables)
        row.seconds = self.build_seconds + median(self.times)
        objective = posed.total([outcome.objective for outcome in self.outcomes]) if posed else None
        bound = posed.total([outcome.best_bound for outcome in self.outcomes]) if posed else None
        row.details |= {
            "problem": posed.digest if posed else None,
            "objective": objective,
            "best_bound": bound if bound is None or objective is None else min(bound, objective),
            "scale": posed.scale if posed else None,
            "solver_status": self.status,
            "nothing_to_choose": (self.nothing_to_choose or not size.variables) and self.status != "failed",
            "variables": size.variables if has_problem else None,
            "constraints": size.constraints if has_problem else None,
            "build_seconds": round(self.build_seconds, 6),
            "solve_seconds": round(median(self.times), 6),
            "allowed_seconds": round(self.limit, 6) if self.limit < math.inf else None,
            "runs": len(self.times),
        }


class BackendComparison(Race):
    """A race in which each method enters once for each backend, and every entry runs to its end."""

    def __init__(self, question: Question, options: Options, backends: Sequence[str], started: float) -> None:
        choosing = tuple(name for name, method in methods_for(question.kind).items() if method.backends)
        super().__init__(question, replace(options, methods=options.methods or choosing), started)
        self.entries: list[Entry] = []
        self._backends = backends
        self._evaluated: dict[tuple[str, str], Bounds] = {}

    @property
    def settled(self) -> bool:
        return False

    def admit(self) -> list[MethodRun]:
        for admitted in super().admit():
            method = admitted.method
            usable = [name for name in method.backends if name in self._backends]
            if not method.backends:
                self.entries.append(Entry(admitted))
            elif not usable:
                reason = f"its backends are {', '.join(method.backends)}"
                self.refused.append(Row(method.name, "skipped", reason))
            self.entries += [Entry(MethodRun(method, self.question, name)) for name in usable]
        return [entry.run for entry in self.entries]

    def by_method(self) -> list[list[Entry]]:
        entries = self.entries if self.runs else ()  # asking for the runs admits them
        return [list(group) for _, group in groupby(entries, lambda entry: entry.run.method)]

    def compare(self, group: Sequence[Entry], share: Budget, budget: Budget) -> None:
        """Build one method's problems, and give each of its backends an equal part of the share left."""
        began, builder = clock.now(), MethodRun(group[0].run.method, self.question, None)
        with builder.guarded():
            self._pose(group, share)
        self.notes += builder.warnings
        for entry in group:
            entry.run.started = True
            if builder.ended:
                entry.run.end(builder.ended, builder.row.reason)
        waiting = [entry for entry in group if not entry.run.ended]
        seconds = share.remaining() / (len(waiting) + 0.5)
        for entry in waiting:
            entry.build_seconds = clock.now() - began
        self.seconds += clock.now() - began
        for entry in waiting:
            self.attempt(entry, seconds, budget)

    def attempt(self, entry: Entry, seconds: float, budget: Budget) -> None:
        """Run an entry, in place of any earlier attempt."""
        if budget.expired():
            return
        solvers.prepare(entry.run.backend)
        began, budget = clock.now(), budget.within(seconds)
        limit = budget.remaining()
        if entry.posed:
            with entry.run.guarded():
                self._solve(entry, budget)
        else:
            self._run_whole(entry, budget)
        entry.limit = limit
        self.seconds += clock.now() - began

    def repeat(self, entry: Entry, budget: Budget) -> bool:
        """Time a backend once more, if there is time for that. Says whether there was."""
        whole = 0.0 if entry.posed else entry.build_seconds
        if budget.remaining() < 2 * (entry.times[0] + whole) + 0.05:
            return False
        again = replace(entry, run=MethodRun(entry.run.method, self.question, entry.run.backend), times=[])
        self.attempt(again, entry.limit, budget)
        self.notes += again.run.warnings
        entry.times += again.times
        return bool(again.times)

    def record(self, run: MethodRun, finding: Finding) -> None:
        """A repeat is only timed. It has no row, so no end of the answer may rest on it."""
        if run in self.runs:
            super().record(run, finding)
        else:
            run.record(finding)

    def result(self, interrupted: bool) -> Result:
        for entry in self.entries:
            entry.describe()
        rows = [entry.run.row for entry in self.entries]
        winners = standings(rows)
        for method in dict.fromkeys(row.name for row in rows if row.details.get("disagrees")):
            self.notes.append(
                f"target {self.question.target!r}: backends that claim optimality disagree on {method}; "
                "every bound still holds"
            )
        return replace(super().result(interrupted), details={"winners": winners})

    def _pose(self, group: Sequence[Entry], budget: Budget) -> None:
        self.question.prepare(budget)
        problems = group[0].run.method.choice_problems(self.question, budget)
        if not problems:
            for entry in group:
                entry.nothing_to_choose = problems is not None
            return
        posed: dict[tuple[int, ...], Posed] = {}
        answers: dict[int, Choice] = {}
        for entry in group:
            backend = entry.run.backend
            own = tuple(k for k, each in enumerate(problems) if backend in each.own)
            if backend and not own:
                own = tuple(k for k, each in enumerate(problems) if takes(backend, each.problem))
            if not own:
                entry.run.end("exhausted", "this model gives it nothing to choose")
                continue
            for k, problem in enumerate(problems):
                if k not in own:
                    answers[k] = answers.get(k) or _choice(problem, solve(problem, budget, None))
                    entry.base |= answers[k]
            entry.problems = [problems[k] for k in own]
            entry.posed = posed[own] = posed.get(own) or Posed([each.problem for each in entry.problems])

    def _solve(self, entry: Entry, budget: Budget) -> None:
        run, outcomes, choice = entry.run, [], dict(entry.base)
        for done, problem in enumerate(entry.problems):
            share = budget.share(1 / (len(entry.problems) - done))
            outcomes.append(solve(problem, share, run.backend))
        stats = sum((outcome.stats for outcome in outcomes), SolverStats())
        failed, late = any(o.failed for o in outcomes), any(o.late for o in outcomes)
        if run.row.finding and not (stats.optimal or _objective(outcomes) > _objective(entry.outcomes)):
            return  # the earlier attempt stands
        entry.outcomes, entry.times = outcomes, [stats.seconds]
        entry.status = _status(failed, bool(stats.optimal), late)
        for problem, outcome in zip(entry.problems, outcomes, strict=True):
            choice |= _choice(problem, outcome)
        key = run.method.name, json.dumps(choice)
        if key not in self._evaluated:  # exact backends mostly agree
            self._evaluated[key] = run.method.evaluate(self.question, choice)
        stats = stats if failed else replace(stats, warnings=())  # an overrun is a time-out like any other
        certified = run.method.certifies(self.question, choice)
        run.ended = "time_limit" if late else "exhausted"
        self.record(run, Finding(self._evaluated[key], choice, stats=stats, certified=certified))

    def _run_whole(self, entry: Entry, budget: Budget) -> None:
        run, began = entry.run, clock.now()
        run.ended = None
        self.drain(run, budget)
        run.stop()
        run.warnings = [warning for warning in run.warnings if "overran" not in warning]
        if run.row.finding:
            stats = run.row.finding.stats
            entry.status = _status(bool(run.warnings), bool(stats.optimal), run.ended == "time_limit")
            entry.times, entry.build_seconds = [stats.seconds], max(0.0, clock.now() - began - stats.seconds)


def _status(failed: bool, optimal: bool, late: bool) -> SolverStatus:
    return "failed" if failed else "optimal" if optimal else "timed_out" if late else "heuristic"


def _objective(outcomes: Sequence[Outcome]) -> float:
    return sum(-math.inf if outcome.objective is None else outcome.objective for outcome in outcomes)


def _choice(problem: ChoiceProblem[Choice], outcome: Outcome) -> Choice:
    if outcome.late and outcome.values is None and outcome.answer is None:
        raise OutOfTime
    return problem.choice(outcome)
