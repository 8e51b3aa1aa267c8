"""Bounds carried from one time to another, and from two hazards to their combination."""

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import DerivedChoice, Reduction, at_time, round_robin
from optbound.bounds.registry import methods_for
from optbound.errors import Declined, InfeasibleChoice
from optbound.model.components import Component, Fixed
from optbound.model.laws.compound import Hazards
from optbound.model.laws.processes import Unrepaired, as_process
from optbound.model.model import Model
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, any_of
from optbound.questions.question import BinaryQuestion, Choice, End, Question
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached

_NEIGHBOURS = 8  # Tuning: times tried on each side; beyond them, the distance doubles
_NO_REPAIR = "needs components without repair"
_EARLIER_AND_LATER: tuple[tuple[End, int], ...] = (("lower", -1), ("upper", 1))


class TimeTransfer(ReplayedMethod[Question]):
    """A method that takes a lower end from an earlier time of a curve, and an upper end from a later one."""

    accepts = ("gates", "network", "survival")
    uses_other_times = True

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
        for end, direction in _EARLIER_AND_LATER:
            offers = []
            for index in dict.fromkeys(min(max(here + direction * d, 0), len(curve) - 1) for d in distances):
                then, best = curve[index].time or 0.0, curve[index].best.get(end)
                if index != here and then < math.inf and best and not known[best.method].uses_other_times:
                    offers.append((self.carry(best.bounds, then, now), then, best))
            if offers:
                bounds, then, best = max(offers, key=lambda offer: offer[0].tightness(end))
                choice = {"time": then, "method": best.method, "choice": best.choice}
                yield Finding(bounds, choice, certified=best.certified)

    def evaluate(self, question: Question, choice: Choice) -> Bounds:
        other = at_time(question, choice.get("time"))
        saved = DerivedChoice.from_json(other, choice)
        found = saved.admitted(other).evaluate(other, saved.choice)
        return self.carry(found, other.time or 0.0, question.time or 0.0)

    def certifies(self, question: Question, choice: Choice) -> bool:
        other = at_time(question, choice.get("time"))
        saved = DerivedChoice.from_json(other, choice)
        return saved.method.certifies(other, saved.choice)


class Monotone(TimeTransfer):
    """A transfer that rests on this alone: the probability of having failed cannot fall with time."""

    name, assumes = "monotone", "a coherent system without repair, or survival over a period"

    def objection(self, question: Question) -> str | None:
        if not isinstance(question, BinaryQuestion):
            return None
        return _unless_finite(question) or _unless_lives(question)

    def carry(self, found: Bounds, then: float, now: float) -> Bounds:
        return found.lower_only() if then <= now else found.upper_only()


class Ifra(TimeTransfer):
    """A transfer for ageing systems: if L ≤ R(t0) ≤ U, then R(t) ≥ L^(t/t0) before t0, and ≤ U^(t/t0) after.

    A coherent system of independent components whose failure rates increase on average has such a rate too,
    which means that R(t)^(1/t) cannot rise.
    """

    name, assumes = "ifra", "independent unrepaired components that age"

    def objection(self, question: Question) -> str | None:
        if not isinstance(question, BinaryQuestion):
            return _NO_REPAIR
        return _unless_finite(question) or _unless_ageing(question)

    def carry(self, found: Bounds, then: float, now: float) -> Bounds:
        if then == 0:
            return UNKNOWN
        if now == 0:
            return found.upper_only()
        carried = found.power(Interval.of(now) / then)
        return carried.lower_only() if then <= now else carried.upper_only()


@dataclass(frozen=True)
class OneHazard(Reduction[Question]):
    """The system whose components face only their first hazard (0), or only their second (1)."""

    which: int

    def derive(self, question: Question, budget: Budget) -> Question:
        return question.derived(model=_under_one(question, self.which))


class TwoHazards(ReplayedMethod[Question]):
    """The product rule r(p·p′) ≤ r(p)·r(p′), for independent components that must outlast two hazards.

    Upper bounds on the reliability under each hazard alone multiply. There is no such rule for lower bounds.
    """

    name, assumes = "two-hazards", "independent unrepaired components, some with a second hazard"
    accepts = TimeTransfer.accepts
    anytime = True

    def objection(self, question: Question) -> str | None:
        return _unless_two_hazards(question) if isinstance(question, BinaryQuestion) else _NO_REPAIR

    def cost(self, question: Question) -> float:
        assert isinstance(question, BinaryQuestion)
        return 0.1 + 10 * question.listing_cost

    def search(self, question: Question, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        best: list[Finding | None] = [None, None]
        for which, found in round_robin([OneHazard(which).search(question, budget) for which in (0, 1)]):
            held = best[which]
            if found and (not held or found.bounds.tightness("lower") > held.bounds.tightness("lower")):
                best[which] = found
                first, second = best
                if first and second:
                    bounds = any_of([first.bounds, second.bounds]).lower_only()
                    yield Finding(bounds, {"hazards": [first.choice, second.choice]})
                    continue
            yield None

    def evaluate(self, question: Question, choice: Choice) -> Bounds:
        saved = choice.get("hazards")
        if not isinstance(saved, list) or len(saved) != 2:
            raise InfeasibleChoice("expected a bound for each of the two hazards")
        return any_of(OneHazard(which).evaluate(question, saved[which]) for which in (0, 1)).lower_only()


def _unless_finite(question: Question) -> str | None:
    return "needs a finite mission time" if question.time in (None, math.inf) else None


@cached("curve")
def _unless_lives(question: BinaryQuestion) -> str | None:
    for c in question.support:
        if not question.model.components[c].has_life:
            return f"needs components that stay down once down, unlike {question.names[c]!r}"
    return None if question.coherent else "needs a coherent system"


@cached("curve")
def _unless_ageing(question: BinaryQuestion) -> str | None:
    for c in question.support:
        part = as_process(question.model.components[c])
        certain = isinstance(part, Fixed) and part.bounds in (NEVER, ALWAYS)
        if not certain and not (isinstance(part, Unrepaired) and part.life.ages):
            return f"needs unrepaired lives whose failure rate rises on average, unlike {question.names[c]!r}"
    return _unless_independent(question)


@cached("curve")
def _unless_two_hazards(question: BinaryQuestion) -> str | None:
    if not (twofold := _with_two_hazards(question)) or twofold.isdisjoint(question.support):
        return "needs an unrepaired component with a second hazard"
    return _unless_independent(question)


@cached("model")
def _with_two_hazards(question: Question) -> frozenset[int]:
    return frozenset(c for c, part in enumerate(question.model.components) if _hazards(part))


def _unless_independent(question: BinaryQuestion) -> str | None:
    if not question.coherent:
        return "needs a coherent system"
    return None if question.assumption == "independent" else "needs independent components"


def _hazards(part: Component) -> tuple[Component, Component] | None:
    if isinstance(part, Unrepaired) and isinstance(part.life, Hazards):
        return Unrepaired(part.life.first), Unrepaired(part.life.second)
    return None


@cached("model")
def _under_one(question: Question, which: int) -> Model:
    both = (_hazards(part) or (part, Fixed(NEVER)) for part in question.model.components)
    return replace(question.model, components=tuple(pair[which] for pair in both))
