"""Every method that has a choice to make, on every backend that can make it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from optbound.bounds.registry import methods_for
from optbound.engine.options import Options
from optbound.engine.race import MethodRun, Race
from optbound.engine.result import Result, Row, Solution
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.numerics.interval import Bounds
from optbound.questions.question import Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends as solvers

_AGREEMENT = 1e-7  # relative; CBC prints its duals to eight digits


def run(model: Model, options: Options, backends: Sequence[str], repeat: int) -> Solution:
    """Like `portfolio.run`, with one entry in `methods` for each method and backend.

    Each entry runs `repeat` times, as far as the time limit allows, and reports its median times.
    """
    for name in backends:
        solvers.check(name)
    if not isinstance(repeat, int) or repeat < 1:
        raise ModelError(f"--repeat must be a whole number of at least 1, not {repeat!r}")
    with clock.start_up():
        questions, offered = options.questions(model), tuple(backends) or solvers.installed()
    started, budget = clock.now(), options.budget()
    contests = [BackendComparison(question, options, offered, started) for question in questions]
    interrupted = False
    try:
        entries = [(contest, entry) for contest in contests for entry in contest.runs]
        for done, (contest, entry) in enumerate(entries):
            if not budget.expired():  # three times an even share, since most need far less
                contest.enter(entry, budget.within(3 * budget.remaining() / (len(entries) - done + 2)))
        for _ in range(repeat - 1):
            if not sum(contest.again(entry, budget) for contest, entry in entries):
                break
    except KeyboardInterrupt:
        interrupted = True
    results = [contest.result(interrupted) for contest in contests]
    warnings = [*model.warnings, *(warning for contest in contests for warning in contest.warnings)]
    if any(row.details.get("runs", repeat) < repeat for result in results for row in result.rows):
        warnings.append(f"the time limit left some entries with fewer than {repeat} runs")
    return Solution(model, options, results, list(dict.fromkeys(warnings)))


class BackendComparison(Race):
    """A race in which each method enters once for each backend, and every entry runs to its end."""

    def __init__(self, question: Question, options: Options, backends: Sequence[str], started: float) -> None:
        choosing = tuple(name for name, method in methods_for(question.kind).items() if method.backends)
        super().__init__(question, replace(options, methods=options.methods or choosing), started)
        self._backends = backends
        self._repeats: dict[MethodRun, list[Row]] = {}

    @property
    def settled(self) -> bool:
        return False

    def enter(self, entry: MethodRun, budget: Budget) -> None:
        solvers.prepare(entry.backend)
        self._drain(entry, budget)
        self.seconds += entry.row.seconds

    def again(self, entry: MethodRun, budget: Budget) -> bool:
        """Time an entry once more, if it gave a bound and there is time. Says whether it did."""
        allowance = entry.row.seconds * (1 if entry.ended == "time_limit" else 2) + 0.05
        if entry.row.finding is None or budget.remaining() < allowance:
            return False
        solvers.prepare(entry.backend)
        repeat = MethodRun(entry.method, self.question, entry.backend)
        share = budget.within(allowance) if entry.ended == "time_limit" else budget
        while not repeat.ended:
            finding = repeat.step(share)
            if finding and entry.method.anytime and finding.bounds.gap <= self.options.gap:
                break
        repeat.stop()
        self.seconds += repeat.row.seconds
        self._warnings += repeat.warnings
        if repeat.row.finding:
            self._repeats.setdefault(entry, []).append(repeat.row)
        return repeat.row.finding is not None

    def result(self, interrupted: bool) -> Result:
        for entry in self._runs or ():
            self._describe(entry)
        return super().result(interrupted)

    def _admit(self) -> list[MethodRun]:
        entries = []
        for admitted in super()._admit():
            method = admitted.method
            usable = [name for name in method.backends if name in self._backends]
            if not method.backends:
                entries.append(admitted)
            elif not usable:
                reason = f"its backends are {', '.join(method.backends)}"
                self._refused.append(Row(method.name, "skipped", reason))
            entries += [MethodRun(method, self.question, name) for name in usable]
        return entries

    def _describe(self, entry: MethodRun) -> None:
        row = entry.row
        row.details["backend"] = entry.backend
        if row.finding is None:
            return
        rows = [row, *self._repeats.get(entry, ())]
        solving = median(each.finding.solve_seconds for each in rows if each.finding)
        row.seconds = median(each.seconds for each in rows)
        rivals = [other.backend for other in self.runs if _disagree(entry, other)]
        row.details |= {
            "variables": row.finding.variables,
            "constraints": row.finding.constraints,
            "build_seconds": round(max(0.0, row.seconds - solving), 6),
            "solve_seconds": round(solving, 6),
            "runs": len(rows),
            "disagrees": bool(rivals),
        }
        if rivals:
            self._warnings.append(
                f"target {self.question.target!r}: backends that claim optimality disagree on "
                f"{entry.method.name}; every bound still holds"
            )


def _disagree(a: MethodRun, b: MethodRun) -> bool:
    """An entry that was cut short may have been optimal on a smaller problem, and proves nothing."""
    proven = all(
        entry.row.finding and entry.row.finding.optimal and entry.ended in ("exhausted", "converged")
        for entry in (a, b)
    )
    return a.method is b.method and proven and not _close(a.row.bounds, b.row.bounds)


def _close(a: Bounds, b: Bounds) -> bool:
    """Whether the ends agree, against the size of the smaller of unreliability and reliability."""
    first, second = (a.q, b.q) if a.q_lo + a.q_hi <= 1 else (a.p, b.p)
    ends = ((first.lower, second.lower), (first.upper, second.upper))
    return all(math.isclose(x, y, rel_tol=_AGREEMENT) for x, y in ends)
