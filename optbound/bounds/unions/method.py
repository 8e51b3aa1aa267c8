"""From a bound on a union to a method: once on the cuts, and once on the paths for the other end."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

from optbound.bounds.method import ON_SETS
from optbound.bounds.unions.parts import PartedMethod
from optbound.errors import InfeasibleChoice
from optbound.model.multistate import SetKind
from optbound.numerics.index_arrays import no_pairs
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Choice, End
from optbound.questions.unions.family import Family
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.lists import LIMITS, Asked, Lists, OnLists, is_given, sides_of, whole_list
from optbound.questions.unions.modules import read_lists
from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget
from optbound.selection.selected import Parts, Selected
from optbound.selection.unions.search import UnionSearch
from optbound.solvers.problems import ChoiceProblem

_LONGEST = 200_000  # Tuning: the longest list that a saved choice may ask for


class UnionChoice:
    """A choice among the events of a family, by index. Built without arguments, it is the naive one.

    This base class is the choice of a method that has nothing to choose.
    """

    def to_json(self, labels: Labels) -> Choice:
        return {}

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        """Raises InfeasibleChoice for malformed data."""
        return cls()


@dataclass(frozen=True, eq=False)
class Pairs(UnionChoice):
    """Rows of two events, which are saved under `key`."""

    key: ClassVar[str] = "pairs"
    pairs: Ints = field(default_factory=no_pairs)

    def to_json(self, labels: Labels) -> Choice:
        return {self.key: labels.of(self.pairs)}

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        return cls(labels.find_rows(saved.get(cls.key), 2))


C = TypeVar("C", bound=UnionChoice)


class UnionMethod(PartedMethod[Asked, OnLists], Generic[C]):
    """A bound on the union of a family of events, as a method for every model that has cuts, paths or events.

    A subclass gives `bound_union`. If it has something to choose, it also gives `choice_type` and
    `select_union`. Neither method sees a question, so both serve any `Family`.
    """

    accepts = ON_SETS
    choice_type: type[Any] = UnionChoice
    naive = ""  # in words, the choice that `choice_type()` stands for
    upper = True  # whether it bounds the union from above
    needs_association = False
    passes: float = 1  # its cost, in passes over the list
    module_cost: float | None = 1

    @abstractmethod
    def bound_union(self, family: Family, choice: C) -> Bounds:
        """One end of the union's probability. Raises InfeasibleChoice if the choice breaks a rule."""

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[C] | None]:
        """Yield choices for a family that is not empty, as a rule each better than the last."""
        yield Selected(self.choice_type())

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[C]] | None:
        """The choice as one problem, on which `compare` can try every backend."""
        return None

    def objection(self, question: Asked) -> str | None:
        if isinstance(question, BinaryQuestion) and not question.coherent:
            return "needs a coherent system, with no negation"
        if self.needs_association and question.assumption == "none":
            return f"needs associated {'events' if isinstance(question, EventQuestion) else 'components'}"
        return None

    def side_for(self, end: End) -> SetKind:
        """The list from which the method gives this end of the unreliability."""
        return "cuts" if (end == "upper") == self.upper else "paths"

    def part_keys(self, question: Asked) -> list[str]:
        return sides_of(question)

    def bound_part(self, question: Asked, key: str, choice: OnLists, budget: Budget) -> Bounds:
        if choice.lists.question.key("question") != question.key("question"):
            raise InfeasibleChoice("the lists are those of another question")
        unions: list[Bounds] = []
        families = choice.lists.families(self.upper, unions, Budget())
        for family, own in zip(families, choice.choices, strict=True):
            unions.append(self.one_end(family, own))
        union = unions[-1].upper_only() if self.upper else unions[-1].lower_only()
        return union.complement() if choice.lists.side == "paths" else union

    def one_end(self, family: Family, choice: C) -> Bounds:
        """`bound_union` with its conditions checked, and for an empty family too."""
        if self.needs_association and not family.associated:
            raise InfeasibleChoice("the events are not known to be associated")
        union = self.bound_union(family, choice) if len(family) else NEVER
        return union.upper_only() if self.upper else union.lower_only()

    def to_json(self, question: Asked, choice: Parts[OnLists]) -> Choice:
        saved, naive = super().to_json(question, choice), UNKNOWN
        for part in choice.values():
            naive = naive.meet(part.choice.naive)
        if self.naive and (naive := question.answer(naive)) != UNKNOWN:
            saved["naive"] = {"what": self.naive, "lower": naive.q_lo, "upper": naive.q_hi}
        return saved

    def from_json(self, question: Asked, saved: Choice) -> Parts[OnLists]:
        if isinstance(saved, dict):
            saved = {key: part for key, part in saved.items() if key != "naive"}
        return super().from_json(question, saved)

    def part_to_json(self, question: Asked, key: str, choice: OnLists) -> Choice:
        each = zip(choice.choices, choice.lists.labels, strict=True)
        saved = choice.lists.to_json([own.to_json(labels) for own, labels in each])
        return saved if choice.choices else self.choice_type().to_json(Labels(0)) | saved

    def part_from_json(self, question: Asked, key: str, saved: Choice) -> OnLists:
        limit = saved.get("limit", LIMITS[0])
        if type(limit) is not int or not 0 < limit <= _LONGEST:
            raise InfeasibleChoice(f"{limit!r} is not a usable length for a list")
        lists: Lists
        if "modules" not in saved:
            lists, entries = whole_list(question, limit, key, Budget()), [saved]
        else:
            lists, entries = read_lists(question, key, self.upper, limit, saved)
        kind, each = self.choice_type, zip(lists.labels, entries, strict=True)
        choices = tuple(kind.from_json(labels, own) if labels else kind() for labels, own in each)
        return OnLists(lists, choices)

    def replays(self, question: Asked, choice: Choice) -> bool:
        return any(key in choice and not is_given(question, key) for key in sides_of(question))

    def cost(self, question: Asked) -> float:
        at_hand = isinstance(question, GateQuestion) and question.listed is not None
        return self.passes * question.listing_cost * (0.3 if at_hand else 1)

    def select(
        self, question: Asked, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Parts[OnLists]] | None]:
        return UnionSearch(self, question, backend).choices(budget)

    def choice_problems(self, question: Asked, budget: Budget) -> list[ChoiceProblem[Any]] | None:
        return UnionSearch(self, question, None).problems(budget)
