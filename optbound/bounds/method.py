"""What every method provides: admissibility, selection and evaluation, kept apart."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Generic, TypeVar

from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice, Question
from optbound.runtime.budget import Budget

Q = TypeVar("Q", bound=Question)


@dataclass(frozen=True)
class Finding:
    """An interval, and the choice from which `Method.evaluate` gives it again.

    `optimal` is None where nothing was chosen, and true only if the choice was proven best among the
    candidates. `variables`, `constraints` and `solve_seconds` describe the backend's part of the work.
    `sharp` says that no method can do better, rounding apart, although ranges may leave a gap.
    """

    bounds: Bounds
    choice: Choice = field(default_factory=dict)
    backend: str | None = None
    optimal: bool | None = None
    certified: bool = True
    sharp: bool = False
    variables: int | None = None
    constraints: int | None = None
    solve_seconds: float = 0.0
    warnings: tuple[str, ...] = ()


class Declined(Exception):
    """The method is true here but has nothing to offer. The message says why, in plain words."""


class Method(ABC, Generic[Q]):
    """One bound, for one kind of question. Instances hold no state."""

    name: ClassVar[str]
    backends: ClassVar[tuple[str, ...]] = ()  # those that can make its choice
    anytime: ClassVar[bool] = False  # yields after each step, so it needs no share of the time set aside
    uses_other_times: ClassVar[bool] = (
        False  # is instant, and runs last because it builds on `question.curve`
    )
    replayed: ClassVar[bool] = False  # `evaluate` repeats a recorded computation instead of checking one

    @abstractmethod
    def objection(self, question: Q) -> str | None:
        """Why the bound would not be true for this question, or None if it is admissible."""

    @abstractmethod
    def cost(self, question: Q) -> float:
        """A quick guess at the seconds until the first finding. The cheapest method runs first."""

    @abstractmethod
    def search(self, question: Q, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        """Yield findings until nothing better can be had; yield None to let other methods take a turn.

        `backend` is one of `backends`, or None to choose. May raise Declined, OutOfTime, OutOfMemory, or
        ModelError when the input proves impossible.
        """

    @abstractmethod
    def evaluate(self, question: Q, choice: Choice) -> Bounds:
        """The bounds that a choice gives, with no solver. Raises InfeasibleChoice if it breaks a rule."""
