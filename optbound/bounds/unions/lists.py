"""The events whose union a method bounds: a question's cuts, its paths, or its own events."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from optbound.bounds.unions.family import Family, MarginalFamily, MatrixFamily
from optbound.bounds.unions.labels import Labels
from optbound.bounds.unions.sets import SetFamily
from optbound.model.dependence import Dependence
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays as arrays
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, SetList
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached

Asked = BinaryQuestion | EventQuestion

LIMITS = (200, 2000, 20000)  # Tuning: the lengths of the lists that are tried in turn


def sides_of(question: Asked) -> list[str]:
    """The families whose union is failure or, for paths, success. One that the model lists comes first."""
    if isinstance(question, EventQuestion):
        return ["events"]
    given_paths = isinstance(question, GateQuestion) and question.system.paths is not None
    return ["paths", "cuts"] if given_paths else ["cuts", "paths"]


def is_given(question: Asked, side: str) -> bool:
    """Whether the model itself lists the events of this side, so that they need not be derived."""
    if isinstance(question, GateQuestion):
        return (question.system.cuts if side == "cuts" else question.system.paths) is not None
    return isinstance(question, EventQuestion)


def listed(question: BinaryQuestion, side: str, limit: int, budget: Budget) -> SetList:
    return (question.cuts if side == "cuts" else question.paths)(limit, budget)


def event_family(question: EventQuestion) -> Family:
    if question.joint is not None:
        return MatrixFamily(question.table, *question.joint, associated=question.assumption != "none")
    return MarginalFamily(question.table, associated=question.assumption != "none")


@dataclass(frozen=True, eq=False)
class EventList:
    """The events of one side of a question. `rest` bounds what those that are not listed add to the union."""

    question: Asked
    side: str
    limit: int
    sets: Sets = ()
    rest: float = 0.0

    @cached_property
    def labels(self) -> Labels:
        if isinstance(self.question, EventQuestion):
            return Labels(len(self.question.table))
        return Labels(len(self.sets), self.sets, self.question.names)

    def family(self, upper: bool) -> Family:
        """The events with their probabilities, fit for an `upper` or a lower bound on their union."""
        latest, key = _latest_families(self.question), (self.side, self.limit, upper)
        kept = latest.get(key)
        if kept is None or kept[0] is not self:
            kept = latest[key] = self, self._family(upper)
        return kept[1]

    def _family(self, upper: bool) -> Family:
        question = self.question
        if isinstance(question, EventQuestion):
            return event_family(question)
        marginals = question.table if self.side == "cuts" else arrays.complement(question.table)
        dependence = Dependence() if question.assumption == "independent" else question.dependence
        return SetFamily(self.sets, marginals, question.names, dependence, upper)


@cached("question")
def event_list(question: Asked, side: str, limit: int, budget: Budget) -> EventList:
    if isinstance(question, EventQuestion):
        return EventList(question, side, limit)
    return EventList(question, side, limit, *listed(question, side, limit, budget))


@cached("structure")
def _latest_families(question: Asked) -> dict[Any, tuple[EventList, Family]]:
    """Families are large, so the methods share only those of the latest target and time."""
    return {}
