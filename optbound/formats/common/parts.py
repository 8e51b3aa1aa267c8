"""The named components of a model, as a reader collects them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from optbound.errors import ModelError, suggest
from optbound.formats.common.wording import quoted
from optbound.model.components import Component, Fixed
from optbound.model.model import CommonCause, Model
from optbound.model.systems import System
from optbound.numerics.interval import UNKNOWN

MISSING = Fixed(UNKNOWN)  # stands for each component that was given no probability


@dataclass
class Parts:
    """The components of a model, in the order of their indices.

    `causes` gives each declared name the components of which any one brings it down. That is the component
    of that name, or for a member of a common-cause group the group's events.
    """

    names: list[str] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    causes: dict[str, Sequence[int]] = field(default_factory=dict)
    groups: list[CommonCause] = field(default_factory=list)
    _taken: dict[str, int] = field(default_factory=dict)

    def declare(self, name: str, component: Component) -> int:
        index = self.add(name, component)
        self.causes[name] = (index,)
        return index

    def add(self, name: str, component: Component) -> int:
        """Add a component under `name`, with a number appended if another has that name."""
        unique = name
        while unique in self._taken:
            self._taken[name] += 1
            unique = f"{name}#{self._taken[name]}"
        self._taken[unique] = 1
        self.names.append(unique)
        self.components.append(component)
        return len(self.names) - 1

    def add_all(self, names: Sequence[str], components: Sequence[Component]) -> Sequence[int]:
        """As `add` for each, but quicker if the names are all new."""
        fresh = dict.fromkeys(names, 1)
        if len(fresh) < len(names) or not fresh.keys().isdisjoint(self._taken):
            return list(map(self.add, names, components))
        self._taken = fresh | self._taken if self._taken else fresh
        self.names += names
        self.components += components
        return range(len(self.names) - len(names), len(self.names))

    def find(self, name: str) -> Sequence[int]:
        if name not in self.causes:
            raise ModelError(f"{quoted(name)} is not among the components{suggest(name, self.causes)}")
        return self.causes[name]

    def model(self, name: str, system: System, **others: Any) -> Model:
        """The model of these components. `others` are further fields of it."""
        missing = tuple(index for index, component in enumerate(self.components) if component is MISSING)
        names, components = tuple(self.names), tuple(self.components)
        return Model(
            name, system, names, components, common_cause=tuple(self.groups), missing=missing, **others
        )
