"""The events whose union a method bounds: a question's cuts, its paths, or its own events.

A *side* is one of these three: "cuts", "paths" or "events".
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, TypeGuard

from optbound.model.dependence import Dependence
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Choice, SetList
from optbound.questions.unions.family import Family, MatrixFamily
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.sets import SetFamily
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.runtime.once import once

Asked = BinaryQuestion | EventQuestion

FEW_COMPONENTS = 30  # Tuning: up to here, listing the cuts of the whole system from paths or a graph is quick
LIMITS = (200, 2000, 20000)  # Tuning: the lengths of the lists that are tried in turn


def sides_of(question: Asked) -> list[str]:
    """The union of a side is failure or, for paths, success. One that the model lists comes first."""
    if isinstance(question, EventQuestion):
        return ["events"]
    return ["paths", "cuts"] if is_given(question, "paths") else ["cuts", "paths"]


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
    return Family(question.table, associated=question.assumption != "none")


class Lists(ABC):
    """One or more lists of events, whose unions together give the probability of one side of a question."""

    question: Asked
    side: str
    final = False  # no more work could give better lists

    @property
    @abstractmethod
    def labels(self) -> Sequence[Labels]:
        """Those of each list."""

    @abstractmethod
    def families(self, upper: bool, unions: list[Bounds], budget: Budget) -> Iterator[Family]:
        """The family of each list in turn, fit for an `upper` or a lower bound.

        After each, the caller appends its bound on that union to `unions`, since a later family may rest on
        it. At the end one more entry is appended: the bound on the whole side.
        """

    @abstractmethod
    def to_json(self, choices: Sequence[Choice]) -> Choice:
        """What it takes to make these lists again, together with the choice on each."""


@dataclass(frozen=True, eq=False)
class OnLists:
    """A method's choice on each list of one side. `naive` is for the reader: what naive choices give."""

    lists: Lists
    choices: tuple[Any, ...]
    naive: Bounds = UNKNOWN


def has_modules(question: Asked) -> TypeGuard[GateQuestion]:
    """Whether it can be listed module by module. A subclass may list sets in a way of its own."""
    return type(question) is GateQuestion and question.coherent and question.assumption == "independent"


@dataclass(frozen=True, eq=False)
class WholeList(Lists):
    """One list for the whole system. `rest` bounds what the sets that are not listed add to its union."""

    question: Asked
    side: str
    limit: int
    sets: Sets = ()
    rest: float = 0.0

    @cached_property
    def labels(self) -> list[Labels]:
        if isinstance(self.question, EventQuestion):
            return [Labels(len(self.question.table))]
        return [Labels(len(self.sets), self.sets, self.question.names)]

    def families(self, upper: bool, unions: list[Bounds], budget: Budget) -> Iterator[Family]:
        yield _family(family_store(self.question), self, upper, budget)
        unions.append(unions[-1].plus_at_most(self.rest))

    def to_json(self, choices: Sequence[Choice]) -> Choice:
        limit = {"limit": self.limit} if self.rest or self.limit > LIMITS[0] else {}
        return limit | {"sets": len(self.labels[0])} | ({"rest": self.rest} if self.rest else {}) | choices[0]


@cached("question")
def whole_list(question: Asked, limit: int, side: str, budget: Budget) -> WholeList:
    if isinstance(question, EventQuestion):
        return WholeList(question, side, limit)
    return WholeList(question, side, limit, *listed(question, side, limit, budget))


@once
def _family(store: object, whole: WholeList, upper: bool, budget: Budget) -> Family:
    question = whole.question
    if isinstance(question, EventQuestion):
        return event_family(question)
    marginals = question.table if whole.side == "cuts" else arrays.complement(question.table)
    dependence = Dependence() if question.assumption == "independent" else question.dependence
    return SetFamily(whole.sets, marginals, dependence, upper, budget)


def family_store(question: Asked) -> object:
    """What keeps the families that all methods share. They are large, so only the latest question has one."""
    stores, key = _stores(question), question.key("question")
    if key not in stores:
        stores.clear()
    return stores.setdefault(key, SimpleNamespace())


@cached("structure")
def _stores(question: Asked) -> dict[Hashable, object]:
    return {}
