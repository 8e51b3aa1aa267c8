"""Bounds carried from one time to another, and from two hazards to their combination."""

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.reductions import at_time, evaluate_derived, round_robin, solve_derived
from optbound.bounds.registry import methods_for
from optbound.errors import InfeasibleChoice
from optbound.model.components import Component, Fixed
from optbound.model.laws.compound import Hazards
from optbound.model.laws.processes import Unrepaired, as_process
from optbound.model.model import Model
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, any_of
from optbound.questions.question import BinaryQuestion, Choice, Question
from optbound.runtime.budget import Budget

_NEIGHBOURS = 8  # on each side; beyond them, the distance doubles


class TimeTransfer(Method[Question]):
    """Takes a lower end from an earlier time, and an upper end from a later one."""

    uses_other_times = True
    replayed = True

    @abstractmethod
    def carry(self, found: Bounds, then: float, now: float) -> Bounds:
        """What bounds at the time `then` say of the time `now`."""

    def cost(self, question: Question) -> float:
        return 0.0

    def search(self, question: Question, budget: Budget, backend: str | None) -> Iterator[Finding]:
        now, curve, known = question.time or 0.0, question.curve, methods_for(question.kind)
        if len(curve) < 2:
            raise Declined("there is no other time to take a bound from")
        here = bisect_left(curve, now, key=lambda other: other.time or 0.0)
        distances = [*range(1, _NEIGHBOURS), *(_NEIGHBOURS << k for k in range(len(curve).bit_length()))]
        for side, direction in (("lower", -1), ("upper", 1)):
            offers = []
            for index in dict.fromkeys(min(max(here + direction * d, 0), len(curve) - 1) for d in distances):
                then, end = curve[index].time or 0.0, getattr(curve[index], side)
                if index != here and then < math.inf and end and not known[end.method].uses_other_times:
                    choice = {"time": then, "method": end.method, "choice": end.choice}
                    offers.append(Finding(self.carry(end.bounds, then, now), choice, certified=end.certified))
            if offers:
                yield max(offers, key=lambda offer: _tightness(offer.bounds, side))

    def evaluate(self, question: Question, choice: Choice) -> Bounds:
        anchor = at_time(question, choice.get("time"))
        return self.carry(evaluate_derived(anchor, choice), anchor.time or 0.0, question.time or 0.0)


class Monotone(TimeTransfer):
    """The probability of having failed cannot fall with time."""

    name = "monotone"

    def objection(self, question: Question) -> str | None:
        if not isinstance(question, BinaryQuestion):
            return None
        if question.time is None or question.time == math.inf:
            return "needs a finite mission time"
        return _remembered(question, "monotone", _unless_lives)

    def carry(self, found: Bounds, then: float, now: float) -> Bounds:
        return found.lower_only() if then <= now else found.upper_only()


class Ifra(TimeTransfer):
    """R(t) ≥ L^(t/t0) for t ≤ t0, and R(t) ≤ U^(t/t0) for t ≥ t0, given L ≤ R(t0) ≤ U.

    A coherent system of independent components whose failure rates increase on average has such a rate too,
    which means that R(t)^(1/t) cannot rise.
    """

    name = "ifra"

    def objection(self, question: Question) -> str | None:
        assert isinstance(question, BinaryQuestion)
        if question.time is None or question.time == math.inf:
            return "needs components with life laws, at a finite time"
        return _remembered(question, "ifra", _unless_ageing)

    def carry(self, found: Bounds, then: float, now: float) -> Bounds:
        if then == 0:
            return UNKNOWN
        if now == 0:
            return found.upper_only()
        # Each of q and p gives an enclosure of log R, and the smaller one holds more digits.
        by_q, by_p = (-found.q).log1p(), found.p.log()
        log = Interval(max(by_q.lower, by_p.lower), min(by_q.upper, by_p.upper, 0.0))
        log = (log * (Interval.of(now) / then)).clip(-math.inf, 0)
        q, p = -log.expm1(), log.exp()
        carried = Bounds.of(q.lower, q.upper, p.lower, p.upper)
        return carried.lower_only() if then <= now else carried.upper_only()


class TwoHazards(Method[BinaryQuestion]):
    """The product rule r(p·p′) ≤ r(p)·r(p′), for independent components that must outlast two hazards.

    Upper bounds on the reliability under each hazard alone multiply. There is no such rule for lower bounds.
    """

    name = "two-hazards"
    anytime = True
    replayed = True

    def objection(self, question: BinaryQuestion) -> str | None:
        return _remembered(question, "two-hazards", _unless_two_hazards)

    def cost(self, question: BinaryQuestion) -> float:
        return 0.1 + 10 * question.listing_cost

    def search(
        self, question: BinaryQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        best: list[Finding | None] = [None, None]
        for index, found in round_robin([solve_derived(alone, budget) for alone in _apart(question)]):
            held = best[index]
            if found and (not held or _tightness(found.bounds, "lower") > _tightness(held.bounds, "lower")):
                best[index] = found
                first, second = best
                if first and second:
                    bounds = any_of([first.bounds, second.bounds]).lower_only()
                    yield Finding(bounds, {"hazards": [first.choice, second.choice]})
                    continue
            yield None

    def evaluate(self, question: BinaryQuestion, choice: Choice) -> Bounds:
        derived_choices = choice.get("hazards")
        if not isinstance(derived_choices, list) or len(derived_choices) != 2:
            raise InfeasibleChoice("expected a bound for each of the two hazards")
        return any_of(map(evaluate_derived, _apart(question), derived_choices)).lower_only()


def _tightness(bounds: Bounds, side: str) -> tuple[float, float]:
    return (bounds.q_lo, -bounds.p_hi) if side == "lower" else (-bounds.q_hi, bounds.p_lo)


def _remembered(
    question: BinaryQuestion, name: str, reason: Callable[[BinaryQuestion], str | None]
) -> str | None:
    """An objection that holds for all times, so that a long curve pays for it once."""
    key = (name, question.model, question.target, question.dependence)
    if key not in question.shared:
        question.shared[key] = reason(question)
    found: str | None = question.shared[key]
    return found


def _unless_lives(question: BinaryQuestion) -> str | None:
    for c in question.support:
        if not question.model.components[c].has_life:
            return f"needs components that stay down once down, unlike {question.names[c]!r}"
    return None if question.coherent else "needs a coherent system"


def _unless_ageing(question: BinaryQuestion) -> str | None:
    for c in question.support:
        part = as_process(question.model.components[c])
        certain = isinstance(part, Fixed) and part.bounds in (NEVER, ALWAYS)
        if not certain and not (isinstance(part, Unrepaired) and part.life.ages):
            return f"needs unrepaired lives whose failure rate rises on average, unlike {question.names[c]!r}"
    return _unless_independent(question)


def _unless_two_hazards(question: BinaryQuestion) -> str | None:
    if not any(_hazards(question.model.components[c])[1] != Fixed(NEVER) for c in question.support):
        return "needs an unrepaired component with a second hazard"
    return _unless_independent(question)


def _unless_independent(question: BinaryQuestion) -> str | None:
    if not question.coherent:
        return "needs a coherent system"
    return None if question.assumption == "independent" else "needs independent components"


def _hazards(part: Component) -> tuple[Component, Component]:
    if isinstance(part, Unrepaired) and isinstance(part.life, Hazards):
        return Unrepaired(part.life.first), Unrepaired(part.life.second)
    return part, Fixed(NEVER)


def _apart(question: BinaryQuestion) -> list[Question]:
    """The question under each hazard alone. Each has a cache of its own, for all times."""
    key = ("hazards", question.model)
    if key not in question.shared:
        columns = zip(*map(_hazards, question.model.components), strict=True)
        question.shared[key] = [(replace(question.model, components=column), {}) for column in columns]
    models: list[tuple[Model, dict[Any, Any]]] = question.shared[key]
    return [at_time(replace(question, model=model, shared=cache), question.time) for model, cache in models]


METHODS = (Monotone(), Ifra(), TwoHazards())
