"""The methods of one question, taking turns."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.registry import AUTOMATIC, CATALOGUE, methods_for
from optbound.engine.options import Options
from optbound.engine.result import Result, Row, Status
from optbound.errors import ModelError
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import BestBound, End, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

_LAGGARD = 30  # a method that holds neither end gets this much less time than one that does
_NEWCOMER = 30  # while a method is closing the gap, another waits until this many times its cost was spent
_EARLY_NEWCOMER = 4  # the same, while the methods under way hold neither end
_LEAST_SHARE = 0.25  # seconds
_WHY_NOT = {
    "converged": "the gap was already met",
    "exhausted": "no method can improve on the answer",
    "time_limit": "the time ran out",
    "memory_limit": "the memory limit was reached",
    "interrupted": "the run was interrupted",
}


def _lower_key(bounds: Bounds) -> tuple[float, float]:
    return bounds.q_lo, -bounds.p_hi


def _upper_key(bounds: Bounds) -> tuple[float, float]:
    return -bounds.q_hi, bounds.p_lo


class MethodRun:
    """One admissible method at work on one question. Whatever goes wrong in it costs only its own row."""

    def __init__(self, method: Method[Any], question: Question, backend: str | None) -> None:
        self.method = method
        self.question = question
        self.backend = backend if backend in method.backends else None
        self.cost = method.cost(question)
        self.row = Row(method.name, "skipped")
        self.warnings: list[str] = []
        self.ended: Status | None = None
        self.started = False
        self._steps: Iterator[Finding | None] = iter(())
        self._ends: tuple[Finding, Finding] | None = None

    def step(self, budget: Budget) -> Finding | None:
        """Advance to the next yield. The budget counts on the first step only."""
        began = clock.now()
        try:
            if not self.started:
                self.started = True
                self._steps = self.method.search(self.question, budget, self.backend)
            finding = next(self._steps)
            if finding is not None:
                self._record(finding)
            return finding
        except StopIteration:
            self._end("time_limit" if budget.expired() else "exhausted", "it found nothing to add")
        except Declined as why:
            self._end("exhausted", str(why))
        except OutOfTime:
            self._end("time_limit", "its share of the time ran out")
        except (OutOfMemory, MemoryError):
            self._end("memory_limit", _WHY_NOT["memory_limit"])
        except ModelError:
            raise
        except Exception as error:
            self._end("exhausted", _failure(self.method.name, error, self.warnings))
        finally:
            self.row.seconds += clock.now() - began
        return None

    def stop(self) -> None:
        """Let the method release its memory and its workers."""
        getattr(self._steps, "close", lambda: None)()

    def _end(self, status: Status, reason: str) -> None:
        self.ended, self.row.reason = status, reason

    def _record(self, finding: Finding) -> None:
        self.warnings += finding.stats.warnings
        lower, upper = self._ends or (finding, finding)
        if _lower_key(finding.bounds) >= _lower_key(lower.bounds):
            lower = finding
        if _upper_key(finding.bounds) >= _upper_key(upper.bounds):
            upper = finding
        if finding is not lower and finding is not upper:
            return
        self._ends = lower, upper
        other = lower if finding is upper else upper
        self.row.status, self.row.finding = "ran", finding
        self.row.certified = lower.certified and upper.certified and self.question.certified
        self.row.earlier_choice = None if other is finding else other.choice
        self.row.bounds = self.question.answer(lower.bounds.lower_only().meet(upper.bounds.upper_only()))


def _failure(name: str, error: Exception, warnings: list[str]) -> str:
    logging.getLogger("optbound").debug("%s failed", name, exc_info=error)
    reason = f"failed with {type(error).__name__}: {error}"
    warnings.append(f"{name} {reason}")
    return reason


class Race:
    """Runs the admissible methods of a question cheapest first, and intersects their intervals."""

    def __init__(self, question: Question, options: Options, started: float) -> None:
        self.question = question
        self.options = options
        self.bounds = UNKNOWN  # on what the model lists; `question.answer` allows for the rest
        self.seconds = 0.0
        self.turns = 0
        self._started = started
        self._entrants = options.methods or AUTOMATIC
        self._best: dict[End, BestBound] = {}
        question.best = MappingProxyType(self._best)
        self._sharp = False
        self._unserved = False  # the run ended before this question's first turn
        self._runs: list[MethodRun] | None = None
        self._refused: list[Row] = []
        self._warnings: list[str] = []
        self._history: list[tuple[float, Bounds]] = []

    @property
    def runs(self) -> list[MethodRun]:
        if self._runs is None:
            self._runs = self._admit()
        return self._runs

    @property
    def settled(self) -> bool:
        """Whether further methods are pointless. Those asked for by name always run."""
        enough = self.bounds.gap <= self.options.gap or self._sharp
        return enough and self.options.gap > 0 and self.turns > 0 and not self.options.methods

    @property
    def finished(self) -> bool:
        return self._runs is not None and (self.settled or not self._waiting())

    @property
    def warnings(self) -> list[str]:
        return self._warnings + [warning for run in self._runs or () for warning in run.warnings]

    def take_turn(self, budget: Budget, rivals: int) -> None:
        """Give one method one turn. `rivals` counts the unfinished questions, this one included."""
        began = clock.now()
        try:
            if not self.turns:
                self.question.prepare(budget)
            if waiting := self._waiting():
                running = [] if self.options.methods else [run for run in waiting if run.started]
                led = any(map(self._leads, running))
                run = min(waiting, key=lambda run: self._queue_position(run, running, led))
                self.turns += 1
                if run.method.anytime:
                    self._advance(run, budget)
                    return
                # An even share, doubled because most methods need far less. The last in line gets all.
                share = 2 * budget.remaining() / (len(waiting) * rivals + 1)
                if running:
                    share = min(share, max(_LEAST_SHARE, 5 * run.cost))
                self._drain(run, budget.within(share))
        except OutOfTime:
            pass
        finally:
            self.seconds += clock.now() - began

    def close(self, budget: Budget) -> None:
        """MethodRun the methods that build on the neighbouring times."""
        if self._runs is None and len(self.question.curve) > 1:
            known = methods_for(self.question.kind)
            self._entrants = tuple(
                name for name in self._entrants if name in known and known[name].uses_other_times
            )
            self._runs, self._unserved = self._admit(), True
        for run in self._runs or ():
            if run.method.uses_other_times and not self.settled:
                self._drain(run, budget)

    def result(self, interrupted: bool) -> Result:
        question = self.question
        bounds = question.answer(self.bounds)
        status = self._status(bounds, interrupted)
        rows = list(self._refused)
        for run in self._runs or ():
            run.stop()
            why = "exhausted" if self.settled and status != "converged" else status
            rows.append(replace(run.row, reason=run.row.reason or _WHY_NOT[why]))
        ends = (question.lower, question.upper)
        estimated = any(not row.certified for row in rows for end in ends if end and end.method == row.name)
        frequency = question.frequency
        return Result(
            target=question.target,
            time=question.time,
            dependence=question.dependence.label,
            bounds=bounds,
            status=status,
            certified=question.certified and all(end.certified for end in ends if end) and not estimated,
            seconds=self.seconds,
            chosen=(ends[0].method if ends[0] else None, ends[1].method if ends[1] else None),
            rows=sorted(rows, key=lambda row: list(CATALOGUE).index(row.name)),
            frequency=frequency and frequency * bounds.q,
            history=self._history,
        )

    def _admit(self) -> list[MethodRun]:
        known = methods_for(self.question.kind)
        runs, self._refused = [], []
        for name in dict.fromkeys(self._entrants):
            try:
                reason = known[name].objection(self.question) if name in known else CATALOGUE[name].needs
                if reason is None:
                    runs.append(MethodRun(known[name], self.question, self.options.backend))
                else:
                    self._refused.append(Row(name, "inadmissible", reason))
            except ModelError:
                raise
            except Exception as error:
                self._refused.append(Row(name, "skipped", _failure(name, error, self._warnings)))
        for run in runs:
            if self.options.backend and self.options.methods and run.method.backends and not run.backend:
                self._warnings.append(
                    f"{run.method.name} cannot use {self.options.backend}, and picks its own"
                )
        return runs

    def _waiting(self) -> list[MethodRun]:
        return [run for run in self.runs if not run.ended and not run.method.uses_other_times]

    def _leads(self, run: MethodRun) -> bool:
        return any(
            end and end.method == run.method.name for end in (self.question.lower, self.question.upper)
        )

    def _queue_position(self, run: MethodRun, running: list[MethodRun], led: bool) -> float:
        """The lowest goes next. `running` are the anytime methods under way; if `led`, one holds an end."""
        if run.started and run.method.postponement(self.question) > self.seconds - run.row.seconds:
            return math.inf
        if not run.started:
            return run.cost * (_NEWCOMER if led else _EARLY_NEWCOMER if running else 1)
        # The cheapest is the best bet beforehand, and a rival's early lead must not starve it.
        favoured = not led or self._leads(run) or all(run.cost <= other.cost for other in running)
        return run.row.seconds * (1 if favoured else _LAGGARD)

    def _drain(self, run: MethodRun, budget: Budget) -> None:
        while not run.ended and not (self.settled and run.row.seconds > _LEAST_SHARE):
            self._advance(run, budget)

    def _advance(self, run: MethodRun, budget: Budget) -> None:
        finding = run.step(budget)
        if finding is None:
            return
        question, found = self.question, finding.bounds
        end = BestBound(found, run.method.name, lambda: finding.choice, finding.certified)
        lower, upper = question.lower or end, question.upper or end
        lower = end if _lower_key(found) > _lower_key(lower.bounds) else lower
        upper = end if _upper_key(found) > _upper_key(upper.bounds) else upper
        bounds = lower.bounds.lower_only().meet(upper.bounds.upper_only())
        if bounds.empty:
            raise ModelError(
                f"target {question.target!r}: {lower.method} gives an unreliability of at least "
                f"{bounds.q_lo!r}, but {upper.method} at most {bounds.q_hi!r}. Either no distribution "
                "fits the input and its stated dependence, or this is a bug in optbound."
            )
        if bounds != self.bounds:
            self._history.append((clock.now() - self._started, question.answer(bounds)))
        self._best["lower"], self._best["upper"], self.bounds = lower, upper, bounds
        self._sharp |= finding.sharp
        if run.method.anytime and found.gap <= self.options.gap:
            run.ended = "converged"
            run.stop()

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
