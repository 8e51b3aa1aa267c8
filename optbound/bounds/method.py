"""What every method provides: admissibility, selection and evaluation, kept apart.

A method is a `ChoiceMethod`, a `ReplayedMethod`, or one of these behind a reduction (`reductions.py`).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar, final

from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice, Kind, LazyChoice, Question
from optbound.runtime.budget import Budget
from optbound.selection.selected import Selected
from optbound.solvers.problems import ChoiceProblem, SolverStats

Q = TypeVar("Q", bound=Question)
C = TypeVar("C")

ON_SETS: tuple[Kind, ...] = ("gates", "events", "network")  # the kinds that have cuts or events


@dataclass(frozen=True)
class Finding:
    """An interval, and the choice from which `Method.evaluate` gives it again.

    The choice may be given as a function, which is called only if the finding is reported. `sharp` says that
    no method can do better, rounding apart, although ranges may leave a gap.
    """

    bounds: Bounds
    choice: LazyChoice = LazyChoice()  # noqa: RUF009
    _: KW_ONLY
    stats: SolverStats = field(default_factory=SolverStats)
    certified: bool = True
    sharp: bool = False


class Method(ABC, Generic[Q]):
    """One bound, as the scheduler and `verify` see it. Instances hold no state."""

    name: str
    assumes: str  # in the words of `optbound methods`
    accepts: tuple[Kind, ...]
    automatic: bool = True  # runs without being asked for by name
    module_cost: float | None = None  # in passes over a module's sets; None keeps it out of `modular`
    backends: tuple[str, ...] = ()  # those that can make its choice
    anytime: bool = False  # yields after each short step, so it needs no share of the time set aside
    uses_other_times: bool = False  # is instant, and runs last because it builds on `question.curve`
    builds: bool = False  # may build diagrams or tables, whose state the cache shares among methods
    replayed: ClassVar[bool] = False

    @abstractmethod
    def objection(self, question: Q) -> str | None:
        """Why the bound would not be true for this question, or None if it is admissible."""

    @abstractmethod
    def cost(self, question: Q) -> float:
        """A quick guess at the seconds until the first finding. The cheapest method runs first."""

    def postponement(self, question: Q) -> float:
        """The seconds that the other methods should have had before this one's next step, if that is long.

        A negative number says that it will reach the exact answer in time if it has the machine to itself.
        """
        return 0.0

    @abstractmethod
    def search(self, question: Q, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        """Yield findings until nothing better can be had; yield None to let other methods take a turn.

        `backend` is one of `backends`, or None to choose. May raise Declined, OutOfTime, OutOfMemory, or
        ModelError when the input proves impossible.
        """

    @abstractmethod
    def evaluate(self, question: Q, choice: Choice) -> Bounds:
        """The bounds that a saved choice gives, with no solver. Raises InfeasibleChoice if it is unusable."""

    def replays(self, question: Q, choice: Choice) -> bool:
        """Whether `evaluate` repeats the computation that found the bound, and so is no independent check."""
        return self.replayed

    def certifies(self, question: Q, choice: Choice) -> bool:
        """False if the bounds of this choice rest on an estimated numerical error."""
        return True

    def choice_problems(self, question: Q, budget: Budget) -> list[ChoiceProblem[Any]] | None:
        """The choice as problems that `compare` hands to every backend, or None if it has no such form."""
        return None


class ChoiceMethod(Method[Q], Generic[Q, C]):
    """A method whose search yields typed choices and never an interval. Only `bound` makes one."""

    @abstractmethod
    def select(self, question: Q, budget: Budget, backend: str | None) -> Iterator[Selected[C] | None]:
        """Yield choices, as a rule each better than the last. Nothing trusts them."""

    @abstractmethod
    def bound(self, question: Q, choice: C, budget: Budget) -> Bounds:
        """The bounds that any choice gives. Raises InfeasibleChoice if it breaks a rule of the method."""

    @abstractmethod
    def to_json(self, question: Q, choice: C) -> Choice:
        """The choice as it is saved, with names in place of indices."""

    @abstractmethod
    def from_json(self, question: Q, saved: Choice) -> C:
        """The reverse of `to_json`. Raises InfeasibleChoice for malformed data."""

    def is_sharp(self, question: Q, selected: Selected[C]) -> bool:
        """Whether no method can do better. It ends the run, but no bound rests on it."""
        return False

    @final
    def search(self, question: Q, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        for selected in self.select(question, budget, backend):
            if selected is None:
                yield None
                continue
            bounds = self.bound(question, selected.choice, budget)
            saved = partial(self._saved, question, selected)
            yield Finding(bounds, saved, stats=selected.stats, sharp=self.is_sharp(question, selected))

    @final
    def evaluate(self, question: Q, choice: Choice) -> Bounds:
        return self.bound(question, self.from_json(question, choice), Budget())

    def _saved(self, question: Q, selected: Selected[C]) -> Choice:
        return self.to_json(question, selected.choice) | selected.notes


class ReplayedMethod(Method[Q]):
    """A method whose search is the computation itself, such as the building of a decision diagram.

    Its search passes settings to one trusted builder, which returns the bounds with their record.
    `evaluate` passes the recorded settings to the same builder.
    """

    builds = replayed = True
