"""From a bound on a union to a method: once on the cuts, and once on the paths for the other end."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from optbound.bounds.method import ON_SETS, Declined, Finding, Selected
from optbound.bounds.unions.family import Family
from optbound.bounds.unions.labels import Labels
from optbound.bounds.unions.lists import LIMITS, Asked, EventList, event_list, is_given, listed, sides_of
from optbound.bounds.unions.parts import PartedMethod, Parts, bounds_of
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Choice
from optbound.runtime.budget import Budget, OutOfTime

__all__ = ["FEW_COMPONENTS", "LIMITS", "NoChoice", "UnionMethod", "listed", "objection_to", "sides_of"]

# Tuning, from benchmarks/classical.py.
FEW_COMPONENTS = 30  # up to here, listing cuts from paths or from a graph is quick
_NEGLIGIBLE = 1e-9  # a rest this small against the bound is not worth a longer list


class UnionChoice(Protocol):
    """A choice among the events of a family, by index. Built without arguments, it is the naive one."""

    def to_json(self, labels: Labels) -> Choice: ...

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        """Raises InfeasibleChoice for malformed data."""


C = TypeVar("C", bound=UnionChoice)


@dataclass(frozen=True)
class NoChoice:
    """The choice of a method that has nothing to choose."""

    def to_json(self, labels: Labels) -> Choice:
        return {}

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        return cls()


@dataclass(frozen=True, eq=False)
class OnList(Generic[C]):
    """A choice among the cuts or paths that were listed when at most `limit` were asked for."""

    limit: int
    choice: C


class UnionMethod(PartedMethod[Asked, OnList[C]]):
    """A bound on the union of a family of events, as a method for every model that has cuts, paths or events.

    A subclass gives `bound_union`. If it has something to choose, it also gives `choice_type` and
    `select_union`. Neither method sees a question, so both serve any `Family`.
    """

    accepts = ON_SETS
    choice_type: type[Any] = NoChoice
    upper = True  # whether it bounds the union from above
    needs_association = False
    passes: float = 1  # its cost, in passes over the list
    module_cost: float | None = 1

    def select_union(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selected[C]]:
        """Yield choices for a family that is not empty, as a rule each better than the last."""
        yield Selected(self.choice_type())

    @abstractmethod
    def bound_union(self, family: Family, choice: C) -> Bounds:
        """One end of the union's probability. Raises InfeasibleChoice if the choice breaks a rule."""

    def objection(self, question: Asked) -> str | None:
        return objection_to(question, self.needs_association)

    def part_keys(self, question: Asked) -> list[str]:
        return sides_of(question)

    def bound_part(self, question: Asked, key: str, choice: OnList[C], budget: Budget) -> Bounds:
        events = event_list(question, key, choice.limit, budget)
        if self.upper and events.rest >= 1:
            return UNKNOWN
        family = events.family(self.upper)
        if self.needs_association and not family.associated:
            raise InfeasibleChoice("the events are not known to be associated")
        union = self.bound_union(family, choice.choice) if len(family) else NEVER
        union = union.plus_at_most(events.rest).upper_only() if self.upper else union.lower_only()
        return union.complement() if key == "paths" else union

    def part_to_json(self, question: Asked, key: str, choice: OnList[C]) -> Choice:
        events = event_list(question, key, choice.limit, Budget())
        noted = {"limit": choice.limit} if events.rest or choice.limit > LIMITS[0] else {}
        return noted | choice.choice.to_json(events.labels)

    def part_from_json(self, question: Asked, key: str, saved: Choice) -> OnList[C]:
        limit = saved.get("limit", LIMITS[0])
        if type(limit) is not int or not 0 < limit <= 10 * LIMITS[-1]:
            raise InfeasibleChoice(f"{limit!r} is not a usable length for a list")
        labels = event_list(question, key, limit, Budget()).labels
        return OnList(limit, self.choice_type.from_json(labels, saved) if labels else self.choice_type())

    def replays(self, question: Asked, choice: Choice) -> bool:
        return any(key in choice and not is_given(question, key) for key in sides_of(question))

    # What follows only guides choices.

    def cost(self, question: Asked) -> float:
        at_hand = isinstance(question, GateQuestion) and question.listed is not None
        return self.passes * question.listing_cost * (0.3 if at_hand else 1)

    def select(
        self, question: Asked, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Parts[OnList[C]]] | None]:
        best: dict[str, Selected[OnList[C]]] = {}
        unfinished, first, late = sides_of(question), sides_of(question)[0], False
        for limit in LIMITS:
            slow = limit > LIMITS[0] and bool(self.backends)
            for side in list(unfinished):
                if side != first and first in best:
                    found = bounds_of(question, self, first, best[first].choice, budget)
                    union = found.complement() if first == "paths" else found
                    if _decisive(question, union.q_hi if self.upper else union.q_lo, slow):
                        unfinished.remove(side)
                        continue
                share = budget.within(budget.remaining() * (1 if side == unfinished[-1] else 0.8))
                try:
                    events = event_list(question, side, limit, share)
                    if not self.upper or events.rest < 1:
                        family = events.family(self.upper)
                        if side == first and _decisive(
                            question, family.table[:, Q_HI].sum() + events.rest, slow
                        ):
                            share = budget
                        for selected in self._on_list(events, share, backend):
                            same = side in best and best[side].choice.limit == limit
                            yield self.improved(question, best, side, selected, budget, same)
                except OutOfTime:
                    late = True
                    unfinished.remove(side)
                    continue
                if not self._worth_more(events):
                    unfinished.remove(side)
        if late:
            raise OutOfTime
        if not best:
            raise Declined("too many cuts and paths to list, and no useful bound on those left out")

    def _on_list(
        self, events: EventList, budget: Budget, backend: str | None
    ) -> Iterator[Selected[OnList[C]]]:
        family = events.family(self.upper)
        naive = [Selected(self.choice_type())] if events.rest < 1 else []
        for selected in self.select_union(family, budget, backend) if len(family) else naive:
            yield Selected(OnList(events.limit, selected.choice), selected.stats, selected.notes)

    def _worth_more(self, events: EventList) -> bool:
        """Whether a longer list may help."""
        if len(events.sets) < events.limit or events.rest >= 1:
            return len(events.sets) >= events.limit == LIMITS[0]
        return bool(events.rest > _NEGLIGIBLE * events.family(self.upper).table[:, Q_LO].max())


def objection_to(question: Asked, needs_association: bool) -> str | None:
    if isinstance(question, BinaryQuestion) and not question.coherent:
        return "needs a coherent system, with no negation"
    if needs_association and question.assumption == "none":
        return f"needs associated {'events' if isinstance(question, EventQuestion) else 'components'}"
    return None


def _decisive(question: Asked, likelihood: float, slow: bool) -> bool:
    """Whether one side will do. The many paths of a reliable system take long and say next to nothing."""
    if isinstance(question, EventQuestion):
        return True
    return likelihood < 0.5 and (slow or len(question.support) > FEW_COMPONENTS)


# For the networks' disjoint sets, until they are a PartedMethod.
class Selection(NamedTuple):
    choice: Choice
    outcome: Any
    thinned: bool


class BestSelection(NamedTuple):
    bounds: Bounds
    selection: Selection


def keep_best(best: dict[str, BestSelection], side: str, new: BestSelection) -> None:
    if side not in best or new.bounds.meet(best[side].bounds) == new.bounds:
        best[side] = new
    else:
        best[side] = best[side]._replace(selection=new.selection._replace(choice=best[side].selection.choice))


def finding_from(best: dict[str, BestSelection]) -> Finding:
    bounds, choice, stats = UNKNOWN, {}, Finding(UNKNOWN).stats
    for name, (found, (own, outcome, thinned)) in best.items():
        bounds, stats = bounds.meet(found), stats + outcome.stats
        choice[name] = ({"thinned": True} if thinned else {}) | own
    return Finding(bounds, choice, stats=stats)
