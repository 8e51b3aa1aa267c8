"""Methods whose choice has several parts, each of which gives a bound of its own."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import Any, Generic

from optbound.bounds.method import C, ChoiceMethod, Q
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Choice, Question
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.selected import Parts, Selected


class PartedMethod(ChoiceMethod[Q, Parts[C]], Generic[Q, C]):
    """A method that intersects the intervals of its parts, such as one on the cuts and one on the paths.

    Each part is saved under its key, with its notes. Its choice must be hashable, if only by identity.
    """

    @abstractmethod
    def part_keys(self, question: Q) -> Sequence[str]:
        """The parts that a choice may have."""

    @abstractmethod
    def bound_part(self, question: Q, key: str, choice: C, budget: Budget) -> Bounds:
        """The bounds that one part gives. Raises InfeasibleChoice if it breaks a rule."""

    @abstractmethod
    def part_to_json(self, question: Q, key: str, choice: C) -> Choice: ...

    @abstractmethod
    def part_from_json(self, question: Q, key: str, saved: Choice) -> C: ...

    def bound(self, question: Q, choice: Parts[C], budget: Budget) -> Bounds:
        found = (_bounds_of(question, self, key, part.choice, budget) for key, part in choice.items())
        return reduce(Bounds.meet, found, UNKNOWN)

    def to_json(self, question: Q, choice: Parts[C]) -> Choice:
        return {
            key: part.notes | self.part_to_json(question, key, part.choice) for key, part in choice.items()
        }

    def from_json(self, question: Q, saved: Choice) -> Parts[C]:
        keys = self.part_keys(question)
        if not isinstance(saved, dict) or not all(k in keys and isinstance(saved[k], dict) for k in saved):
            raise InfeasibleChoice(f"expected a table under {' or '.join(map(repr, keys))}")
        return {key: Selected(self.part_from_json(question, key, part)) for key, part in saved.items()}


@cached("question")
def _bounds_of(
    question: Question, method: PartedMethod[Any, C], key: str, choice: C, budget: Budget
) -> Bounds:
    """`bound_part`, worked out once however many findings the part stays in."""
    return method.bound_part(question, key, choice, budget)
