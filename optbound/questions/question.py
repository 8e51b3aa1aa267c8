"""The base of all questions, and of those about binary components."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.errors import ModelError
from optbound.model.dependence import Assumption, Dependence
from optbound.model.model import Model
from optbound.model.systems import Sets
from optbound.numerics.interval import Bounds, Interval
from optbound.runtime.budget import Budget

Choice = dict[str, Any]  # plain JSON


class BestBound(NamedTuple):
    """The best that is known of one end of a question's interval, and how to get it again."""

    bounds: Bounds
    method: str
    choice: Choice
    certified: bool


@dataclass(eq=False, kw_only=True)
class Question(ABC):
    """How likely is `target` to have failed at `time`? `kind` selects its methods in the registry.

    `shared` is one cache for all questions of a run, for work that serves several targets or times.
    `curve` lists the questions on the same target in order of time, this one included. The portfolio keeps
    `lower` and `upper` up to date.
    """

    kind: ClassVar[str]

    model: Model
    target: str
    time: float | None
    dependence: Dependence
    shared: dict[Any, Any] = field(default_factory=dict, repr=False)
    curve: list[Question] = field(default_factory=list, repr=False)
    lower: BestBound | None = field(default=None, repr=False)
    upper: BestBound | None = field(default=None, repr=False)

    @property
    def certified(self) -> bool:
        """False if the inputs themselves rest on an estimated numerical error."""
        key = ("certified", self.model)
        if key not in self.shared:
            self.shared[key] = all(component.certified for component in self.model.components)
        return bool(self.shared[key])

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
        known = self.shared.setdefault(("marginals", self.model, self.time), [])
        for index in range(len(known), len(self.names)):
            component = self.model.components[index]
            if component.timed:  # its law may need a numerical solution
                budget.check()
            try:
                known.append(component.down(self.time))
            except ModelError as error:
                raise ModelError(f"component {self.names[index]!r}: {error}") from None

    @cached_property
    def marginals(self) -> tuple[Bounds, ...]:
        """For each component, the probability that it is down."""
        self.prepare(Budget())
        return tuple(self.shared["marginals", self.model, self.time])

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """The marginals as rows of (q_lo, q_hi, p_lo, p_hi)."""
        return np.array(self.marginals, np.float64).reshape(-1, 4)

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

    @abstractmethod
    def cuts(self, limit: int, budget: Budget) -> SetList:
        """The minimal cuts: all that the model itself lists, else at most `limit` of them.

        The result depends on the question and `limit` alone, so that a choice can be evaluated again.
        The budget can only end the search, with OutOfTime or OutOfMemory.
        """

    @abstractmethod
    def paths(self, limit: int, budget: Budget) -> SetList:
        """The minimal paths, on the terms of `cuts`."""
