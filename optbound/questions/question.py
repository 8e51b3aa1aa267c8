"""The base of all questions, and of those about binary components."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from optbound.errors import ModelError
from optbound.model.components import Component
from optbound.model.dependence import Assumption, Dependence
from optbound.model.gates import StructureFunction
from optbound.model.model import Model
from optbound.model.systems import Sets
from optbound.numerics.interval import Bounds, Interval
from optbound.runtime.budget import Budget
from optbound.runtime.cache import Scope, cached

Choice = dict[str, Any]  # plain JSON
Kind = Literal["gates", "events", "network", "multistate", "survival"]
End = Literal["lower", "upper"]  # always of the unreliability
ENDS: tuple[End, End] = ("lower", "upper")


class LazyChoice:
    """A dataclass field that holds a choice, or a function that is called for it on first use."""

    def __get__(self, holder: object, owner: object = None) -> Choice:
        if holder is None:
            return dict  # type: ignore[return-value]  # the field's default
        if callable(vars(holder)["_choice"]):
            vars(holder)["_choice"] = vars(holder)["_choice"]()
        choice: Choice = vars(holder)["_choice"]
        return choice

    def __set__(self, holder: object, choice: Choice | Callable[[], Choice]) -> None:
        vars(holder)["_choice"] = choice


@dataclass(frozen=True)
class BestBound:
    """The best that is known of one end of a question's interval, and how to get it again."""

    bounds: Bounds
    method: str
    choice: LazyChoice = LazyChoice()
    certified: bool = True


class Settings(NamedTuple):
    """The options that only some methods read: whether to list Abe's triplets, and a Dask address."""

    triplets: bool = False
    scheduler: str | None = None


DEFAULT_SETTINGS = Settings()


@dataclass(eq=False, kw_only=True)
class Question(ABC):
    """How likely is `target` to have failed at `time`? `kind` selects its methods in the registry.

    `shared` stores the `cached` values of all the questions of a run. `curve` lists the questions on the same
    target in order of time, this one included. `best` is a read-only view of the scheduler's best ends.
    """

    kind: ClassVar[Kind]

    model: Model
    target: str
    time: float | None
    dependence: Dependence
    settings: Settings = DEFAULT_SETTINGS
    shared: dict[Any, Any] = field(default_factory=dict, repr=False)
    curve: list[Question] = field(default_factory=list, repr=False)
    best: Mapping[End, BestBound] = field(default_factory=dict, repr=False)

    def key(self, scope: Scope) -> Hashable:
        """What tells this question from others within a scope of the cache."""
        match scope:
            case "structure":
                return self.model.system
            case "target":
                return self.model.system, self.target
            case "model":
                return self.model
            case "time":
                return self.model, self.time
            case "curve":
                return self.model, self.target, self.dependence
        return self.model, self.target, self.dependence, self.time

    def derived(self, **changes: Any) -> Self:
        """A question of its own with some fields changed. It keeps whatever was cached and still holds."""
        other = replace(self, best={}, **changes)
        other.curve = [other]
        return other

    def at(self, time: float | None) -> Self:
        """The same question at another time."""
        return self.derived(time=time)

    def with_components(self, components: Mapping[int, Component] | Sequence[Component]) -> Self:
        """The same question with all the components replaced, or some of them by index."""
        if isinstance(components, Mapping):
            components = [components.get(i, old) for i, old in enumerate(self.model.components)]
        return self.derived(model=replace(self.model, components=tuple(components)))

    @property
    @cached("model")
    def certified(self) -> bool:
        """False if the inputs themselves rest on an estimated numerical error."""
        return all(component.certified for component in self.model.components)

    @property
    def frequency(self) -> Interval | None:
        """The factor that turns the target's probability into a frequency, if the model gives one."""
        return None

    def prepare(self, budget: Budget) -> None:  # noqa: B027
        """Work out what every method needs, if that can be slow, with an eye on the deadline."""

    def answer(self, found: Bounds) -> Bounds:
        """Turn a method's bounds on what was listed into bounds on the real system."""
        return found


class SetList(NamedTuple):
    """Minimal cuts, or dually paths, most probable first if not all are listed.

    `rest` bounds the probability that the system fails (works) although no listed set is all down (up),
    under the question's dependence: 0 for a complete list, 1 when nothing is known.
    """

    sets: Sets
    rest: float


@dataclass(eq=False, kw_only=True)
class BinaryQuestion(Question):
    """A question about the state of binary components at one instant."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.model.names

    def prepare(self, budget: Budget) -> None:
        known, components = self._marginals_so_far(), self.model.components
        for index in range(len(known), len(components)):
            component = components[index]
            if index and component is components[index - 1]:
                known[index : index + 1] = [known[index - 1]]
                continue
            if component.timed:  # its law may need a numerical solution
                budget.check()
            try:
                known[index : index + 1] = [component.down(self.time)]  # two threads may both get here
            except ModelError as error:
                raise ModelError(f"component {self.names[index]!r}: {error}") from None

    @cached("time")
    def _marginals_so_far(self) -> list[Bounds]:
        return []

    @cached_property
    def marginals(self) -> tuple[Bounds, ...]:
        """For each component, the probability that it is down."""
        self.prepare(Budget())
        return tuple(self._marginals_so_far())

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """The marginals as rows of (q_lo, q_hi, p_lo, p_hi)."""
        return np.fromiter(chain.from_iterable(self.marginals), np.float64).reshape(-1, 4)

    @cached_property
    def assumption(self) -> Assumption:
        """What may be assumed of the components that matter to this target, taken together."""
        return self.dependence.among(self.support)

    @property
    @abstractmethod
    def support(self) -> list[int]:
        """The components that may matter to the target, in order."""

    @property
    @abstractmethod
    def coherent(self) -> bool:
        """Whether no failure of a component can help. Cuts and paths are defined only then."""

    @property
    @abstractmethod
    def listing_cost(self) -> float:
        """A guess at the seconds that `cuts` and a pass over them take."""

    def as_gates(self, budget: Budget, most: int) -> StructureFunction | None:
        """The target as a gate graph, if it has one, or one of at most `most` nodes can be written down."""
        return None

    @abstractmethod
    def cuts(self, limit: int, budget: Budget) -> SetList:
        """The minimal cuts: all that the model itself lists, else at most `limit` of them.

        The result depends on the question and `limit` alone, so that a choice can be evaluated again.
        The budget can only end the search, with OutOfTime or OutOfMemory.
        """

    @abstractmethod
    def paths(self, limit: int, budget: Budget) -> SetList:
        """The minimal paths, on the terms of `cuts`."""
