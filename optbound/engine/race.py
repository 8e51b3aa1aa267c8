"""The admissible methods of one question, and the intersection of their intervals."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from optbound.bounds.method import Finding
from optbound.bounds.registry import all_names, automatic_names, methods_for, why_not_for
from optbound.engine.method_run import MethodRun, failure
from optbound.engine.options import Options
from optbound.engine.result import Result, Row, Status
from optbound.errors import ModelError
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import ENDS, BestBound, End, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget

_WHY_NOT = {
    "converged": "the gap was already met",
    "exhausted": "no method can improve on the answer",
    "time_limit": "the time ran out",
    "memory_limit": "the memory limit was reached",
    "interrupted": "the run was interrupted",
}


def _tightened(best: Mapping[End, BestBound], run: MethodRun, finding: Finding) -> dict[End, BestBound]:
    new = BestBound(finding.bounds, run.method.name, lambda: finding.choice, finding.certified)
    return {end: max(best.get(end, new), new, key=lambda b: b.bounds.tightness(end)) for end in ENDS}


def _intersection(best: Mapping[End, BestBound]) -> Bounds:
    return Bounds.between(best["lower"].bounds, best["upper"].bounds)


class Race:
    """The state of one question. The scheduler decides which method steps next; any order gives true bounds.

    `bounds` are on what the model lists, and `question.answer` allows for the rest. `refused` has a row for
    each method that may not run, and `notes` are warnings.
    """

    def __init__(self, question: Question, options: Options, started: float) -> None:
        self.question = question
        self.options = options
        self.bounds = UNKNOWN
        self.seconds = 0.0
        self.turns = 0
        self.refused: list[Row] = []
        self.notes: list[str] = []
        self._started = started
        self._entrants = options.methods or automatic_names(question.kind)
        self._best: dict[End, BestBound] = {}
        self._sharp = False
        self._unserved = False  # the run ended before this question's first turn
        self._runs: list[MethodRun] | None = None
        self._history: list[tuple[float, Bounds]] = []
        self._lock = threading.Lock()
        question.best = MappingProxyType(self._best)

    @property
    def runs(self) -> list[MethodRun]:
        if self._runs is None:
            self._runs = self.admit()
        return self._runs

    @property
    def waiting(self) -> list[MethodRun]:
        """The runs that can use another turn."""
        return [run for run in self.runs if not run.ended and not run.method.uses_other_times]

    @property
    def settled(self) -> bool:
        """Whether further methods are pointless. Those asked for by name always run."""
        enough = self.bounds.gap <= self.options.gap or self._sharp
        return enough and self.options.gap > 0 and self.turns > 0 and not self.options.methods

    @property
    def finished(self) -> bool:
        return self._runs is not None and (self.settled or not self.waiting)

    @property
    def winner(self) -> str | None:
        """The method that has settled the question by itself, if one has."""
        holders = {best.method for best in self._best.values()}
        return holders.pop() if self.settled and len(holders) == 1 else None

    @property
    def warnings(self) -> list[str]:
        return self.notes + [warning for run in self._runs or () for warning in run.warnings]

    def admit(self) -> list[MethodRun]:
        """A run for each method that is true for this question."""
        known, runs = methods_for(self.question.kind), []
        for name in dict.fromkeys(self._entrants):
            try:
                method = known.get(name)
                reason = method.objection(self.question) if method else why_not_for(name, self.question.kind)
                if method and reason is None:
                    runs.append(MethodRun(method, self.question, self.options.backend))
                else:
                    self.refused.append(Row(name, "inadmissible", reason))
            except ModelError:
                raise
            except Exception as error:
                self.refused.append(Row(name, "skipped", failure(name, error, self.notes)))
        for run in runs:
            if self.options.backend and self.options.methods and run.method.backends and not run.backend:
                self.notes.append(f"{run.method.name} cannot use {self.options.backend}, and picks its own")
        return runs

    def advance(self, run: MethodRun, budget: Budget) -> None:
        """Give a method one step."""
        if (finding := run.step(budget)) is None:
            return
        self.record(run, finding)
        if run.method.anytime and finding.bounds.gap <= self.options.gap:
            run.ended = "converged"
            run.stop()

    def drain(self, run: MethodRun, budget: Budget) -> None:
        """Run a method to its end."""
        while not run.ended and not self.settled:
            self.advance(run, budget)

    def record(self, run: MethodRun, finding: Finding) -> None:
        """Enter a finding in its method's row, and intersect it with the best ends so far."""
        with self._lock:
            run.record(finding)
            best = _tightened(self._best, run, finding)
            while _intersection(best).empty:
                self._resolve_contradiction(best)
                best = {}
                for other in self.runs:
                    for each in other.ends:
                        best = _tightened(best, other, each)
            if (bounds := _intersection(best)) != self.bounds:
                self._history.append((clock.now() - self._started, self.question.answer(bounds)))
            self._best.update(best)
            self.bounds = bounds
            self._sharp |= finding.sharp

    def _resolve_contradiction(self, best: Mapping[End, BestBound]) -> None:
        """An estimate gives way to a bound that is certain. Two certain ones stop the run."""
        lower, upper = best["lower"], best["upper"]
        if lower.certified == upper.certified or lower.method == upper.method:
            raise ModelError(
                f"target {self.question.target!r}: {lower.method} gives an unreliability of at least "
                f"{lower.bounds.q_lo!r}, but {upper.method} at most {upper.bounds.q_hi!r}. Either no "
                "distribution fits the input and its stated dependence, or this is a bug in optbound."
            )
        certain, estimate = (lower, upper) if lower.certified else (upper, lower)
        reason = f"its estimate contradicts the bound of {certain.method}, and is not used"
        self.notes.append(f"target {self.question.target!r}, {estimate.method}: {reason}")
        self._sharp = False
        for run in self.runs:
            if run.method.name == estimate.method:
                run.discard(reason)

    def close(self, budget: Budget) -> None:
        """Run the methods that build on the neighbouring times."""
        if self._runs is None and len(self.question.curve) > 1:
            known = methods_for(self.question.kind)
            self._entrants = tuple(n for n in self._entrants if n in known and known[n].uses_other_times)
            self._runs, self._unserved = self.admit(), True
        for run in self._runs or ():
            if run.method.uses_other_times:
                self.drain(run, budget)

    def result(self, interrupted: bool) -> Result:
        question = self.question
        bounds = question.answer(self.bounds)
        status = self._status(bounds, interrupted)
        why_not = _WHY_NOT["exhausted" if self.settled and status != "converged" else status]
        if status == "converged" and not self.settled:  # the gap was met, but that stopped no method
            why_not = _WHY_NOT["interrupted" if interrupted else "time_limit"]
        rows = list(self.refused)
        for run in self._runs or ():
            run.stop()
            short = run.started and status != "interrupted" and not self.settled
            reason = run.row.reason or ("its share of the time ran out" if short else why_not)
            rows.append(replace(run.row, reason=reason))
        lower, upper = (best.method if (best := self._best.get(end)) else None for end in ENDS)
        estimated = any(not row.certified for row in rows if row.name in (lower, upper))
        frequency, order = question.frequency, all_names()
        return Result(
            target=question.target,
            time=question.time,
            dependence=question.dependence.label,
            bounds=bounds,
            status=status,
            certified=question.certified and all(b.certified for b in self._best.values()) and not estimated,
            seconds=self.seconds,
            chosen=(lower, upper),
            rows=sorted(rows, key=lambda row: order.index(row.name)),
            frequency=frequency and frequency * bounds.q,
            history=self._history,
        )

    def _status(self, bounds: Bounds, interrupted: bool) -> Status:
        if bounds.gap <= self.options.gap:
            return "converged"
        if self.settled or (self._sharp and self.finished):
            return "exhausted"
        if not self.finished or self._unserved:
            return "interrupted" if interrupted else "time_limit"
        endings = {run.ended for run in self.runs}
        if "memory_limit" in endings:
            return "memory_limit"
        return "time_limit" if "time_limit" in endings else "exhausted"
