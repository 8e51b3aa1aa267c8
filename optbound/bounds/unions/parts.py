"""Methods whose choice has several parts, each of which gives a bound of its own."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, Generic

from optbound.bounds.method import C, ChoiceMethod, Q
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Choice, Question
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.selected import Parts, Selected
from optbound.solvers.problems import SolverStats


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

    def improved(
        self,
        question: Q,
        best: dict[str, Selected[C]],
        key: str,
        new: Selected[C],
        budget: Budget,
        same_problem: bool = True,
    ) -> Selected[Parts[C]]:
        """Put a part into `best` unless the one there is tighter, and return all the parts.

        A later proof about the same problem holds for an earlier, tighter choice too.
        """
        old, bounds = best.get(key), _bounds_of(question, self, key, new.choice, budget)
        if old is None or bounds.meet(_bounds_of(question, self, key, old.choice, budget)) == bounds:
            best[key] = new
        elif same_problem:
            best[key] = replace(new, choice=old.choice)
        return Selected(dict(best), sum((part.stats for part in best.values()), SolverStats()))


@cached("question")
def _bounds_of(
    question: Question, method: PartedMethod[Any, C], key: str, choice: C, budget: Budget
) -> Bounds:
    """`bound_part`, worked out once however many findings the part stays in."""
    return method.bound_part(question, key, choice, budget)
