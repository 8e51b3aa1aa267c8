"""What questions about one instant say of a whole period."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from optbound.bounds.method import Finding, Method
from optbound.bounds.reductions import at_time, evaluate_derived, integer_in, round_robin, solve_derived
from optbound.bounds.repair.association import unless_time_associated
from optbound.errors import InfeasibleChoice
from optbound.model.laws.processes import Repairable
from optbound.numerics.interval import Bounds, Interval, mul_up
from optbound.questions.question import Choice, Question
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget

_START, _END, _UNREPAIRED = "down at the start", "down at the end", "down without repair"
_MOST_WINDOWS = 10**15


class Static(Method[SurvivalQuestion]):
    """Pr(down at 0 or at t) ≤ Pr(a failure by t) ≤ Σ_windows Pr(down, if no repair ends within the window).

    With one window it is true for any laws, dependence and number of crews, so there is always an answer.
    Windows about as long as an exponential repair overstate a rare failure by a factor of 2 or 3 only, on
    any system that the static methods can bound.
    """

    name = "static"
    anytime = True
    replayed = True

    def objection(self, question: SurvivalQuestion) -> str | None:
        return None

    def cost(self, question: SurvivalQuestion) -> float:
        return 3e-3

    def search(
        self, question: SurvivalQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        repairable = [part for c in question.support if isinstance(part := question.parts[c], Repairable)]
        rates = [part.rates[1] for part in repairable if part.rates and question.waiting is None]
        # For cuts of k like components, the best window is the mean repair time over k − 1.
        counts = {int(min(k * question.period * median(rates), _MOST_WINDOWS)) for k in (1, 3) if rates}
        events: list[Choice] = [{"event": _UNREPAIRED, "windows": n} for n in sorted(counts - {0} | {1})]
        events.append({"event": _END})
        if any(part.starts_down for part in repairable):
            events.append({"event": _START})
        for _, found in round_robin([_findings(question, event, budget) for event in events]):
            yield found

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        return _carried(question, choice, evaluate_derived(_related(question, choice, Budget()), choice))


def _findings(question: SurvivalQuestion, event: Choice, budget: Budget) -> Iterator[Finding | None]:
    for found in solve_derived(_related(question, event, budget), budget):
        if found is None:
            yield None
            continue
        yield replace(found, bounds=_carried(question, event, found.bounds), choice=event | found.choice)
        q_lo, q_hi = found.bounds[:2]
        if event["event"] == _UNREPAIRED:
            at_best = _carried(question, event, Bounds.from_q(0, q_lo)).q_hi
            beaten = question.upper and question.upper.bounds.q_hi < at_best
        else:
            beaten = question.lower and question.lower.bounds.q_lo > q_hi
        if beaten:
            return


def _related(question: SurvivalQuestion, event: Choice, budget: Budget) -> Question:
    if event.get("event") == _START:
        return at_time(question.instant, 0)
    if event.get("event") == _END:
        return question.snapshot(budget)
    if event.get("event") != _UNREPAIRED:
        raise InfeasibleChoice(f"there is no event {event.get('event')!r}")
    windows = integer_in(event, "windows", 1, _MOST_WINDOWS if question.waiting is None else 1)
    return question.unrepaired if windows == 1 else question.window(windows)


def _carried(question: SurvivalQuestion, event: Choice, found: Bounds) -> Bounds:
    """From bounds on the event to bounds on a failure in the period."""
    if event["event"] != _UNREPAIRED:
        return found.lower_only()
    windows = event["windows"]
    if windows == 1:
        return found.upper_only()
    if found.q_hi == 1 or unless_time_associated(question):
        return Bounds.from_q(0, mul_up(windows, found.q_hi))
    log_survival = (Interval.of(-found.q_hi).log1p() * windows).clip(-math.inf, 0)
    return Bounds.of(q_hi=(-log_survival.expm1()).upper, p_lo=log_survival.exp().lower)
