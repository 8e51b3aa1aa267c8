"""One admissible method at work on one question."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from optbound.bounds.method import Finding, Method
from optbound.engine.result import Row, Status
from optbound.errors import Declined, ModelError
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime


def failure(name: str, error: Exception, warnings: list[str]) -> str:
    """Note that a method raised an error, and return the reason for its row."""
    logging.getLogger("optbound").debug("%s failed", name, exc_info=error)
    reason = f"failed with {type(error).__name__}: {error}"
    warnings.append(f"{name} {reason}")
    return reason


class MethodRun:
    """A method's search, and the best ends that it has given. An error in it costs only its own row.

    `progress` pairs the seconds that it had used with its bounds then, on what the model lists. `share` is
    the time that it was last given, if it is not an anytime method.
    """

    def __init__(self, method: Method[Any], question: Question, backend: str | None) -> None:
        self.method = method
        self.question = question
        self.backend = backend if backend in method.backends else None
        self.cost = method.cost(question)
        self.row = Row(method.name, "skipped")
        self.warnings: list[str] = []
        self.ended: Status | None = None
        self.started = False
        self.progress: list[tuple[float, Bounds]] = [(0.0, UNKNOWN)]
        self.share = 0.0
        self._steps: Iterator[Finding | None] | None = None
        self.ends: tuple[Finding, ...] = ()  # the findings behind its lower and its upper end

    def step(self, budget: Budget) -> Finding | None:
        """Advance to the next yield. The budget counts on the first step only."""
        began, finding = clock.now(), None
        with self.guarded():
            if self._steps is None:
                self.started = True
                self._steps = self.method.search(self.question, budget, self.backend)
            try:
                finding = next(self._steps)
            except StopIteration:
                self.end("time_limit" if budget.expired() else "exhausted", "it found nothing to add")
        self.row.seconds += clock.now() - began
        return finding

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Whatever goes wrong inside ends this run alone, unless the input is at fault."""
        try:
            yield
        except Declined as why:
            self.end("exhausted", str(why))
        except OutOfTime:
            self.end("time_limit", None)
        except (OutOfMemory, MemoryError):
            self.end("memory_limit", "the memory limit was reached")
        except ModelError:
            raise
        except Exception as error:
            self.end("exhausted", failure(self.method.name, error, self.warnings))

    def stop(self) -> None:
        """Let the method release its memory and its workers. A later step starts its search anew."""
        getattr(self._steps, "close", lambda: None)()
        self._steps = None

    def record(self, finding: Finding) -> None:
        """Keep a finding if it is at least as tight as the earlier ones at either end."""
        self.warnings += finding.stats.warnings
        lower, upper = self.ends or (finding, finding)
        if finding.bounds.tightness("lower") >= lower.bounds.tightness("lower"):
            lower = finding
        if finding.bounds.tightness("upper") >= upper.bounds.tightness("upper"):
            upper = finding
        if finding is not lower and finding is not upper:
            return
        self.ends = lower, upper
        other = lower if finding is upper else upper
        bounds = Bounds.between(lower.bounds, upper.bounds)
        self.row.status, self.row.finding = "ran", finding
        self.row.earlier = None if other is finding else other
        self.row.certified = lower.certified and upper.certified and self.question.certified
        self.row.bounds = self.question.answer(bounds)
        if bounds != self.progress[-1][1]:
            self.progress.append((self.row.seconds, bounds))

    def discard(self, reason: str) -> None:
        """End the run, and forget what it found."""
        self.row, self.ends = Row(self.method.name, "skipped", seconds=self.row.seconds), ()
        self.end("exhausted", reason)

    def end(self, status: Status, reason: str | None) -> None:
        self.ended, self.row.reason = status, reason
