"""Questions about a multistate system."""

from dataclasses import dataclass
from functools import cached_property

from optbound.model.dependence import Assumption
from optbound.model.multistate import Atom, MultistateSystem
from optbound.questions.question import Question
from optbound.structure.multistate import Formula, is_associated, unfold


@dataclass(eq=False, kw_only=True)
class MultistateQuestion(Question):
    """How likely is the system's state not to be at or above the level that `target` names?"""

    kind = "multistate"

    @property
    def system(self) -> MultistateSystem:
        assert isinstance(self.model.system, MultistateSystem)
        return self.model.system

    @property
    def level(self) -> int:
        return self.system.orders[self.system.top].index[self.target]

    @property
    def failure(self) -> Atom:
        return self.system.top, self.system.orders[self.system.top].short_of(self.level)

    @cached_property
    def formula(self) -> Formula:
        """The failure in terms of the components."""
        return unfold(self.system, self.failure)

    @cached_property
    def assumption(self) -> Assumption:
        return self.dependence.among(self.system.support)

    @cached_property
    def unless_associated(self) -> str | None:
        """Why the components may not be taken as associated, or None. A partial order needs a test."""
        if self.assumption == "none":
            return "needs associated components"
        for component in self.system.support:
            if not is_associated(self.system.orders[component], self.system.laws[component]):
                return (
                    f"needs associated components, but the law of {self.name(component)!r} on its partial "
                    "order does not pass the test for association"
                )
        return None

    def name(self, variable: int) -> str:
        names = self.model.names
        return names[variable] if variable < len(names) else self.system.module(variable).name
