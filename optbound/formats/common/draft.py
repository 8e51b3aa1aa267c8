"""A model while it is being read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from optbound.errors import ModelError, suggest
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.wording import quoted, some
from optbound.model.components import Component, Fixed
from optbound.model.model import CommonCause, Model
from optbound.model.systems import System
from optbound.numerics.interval import UNKNOWN

MISSING = Fixed(UNKNOWN)  # stands for each component that was given no probability


@dataclass
class Draft:
    """What a reader has collected so far: the components, by index, and what the user is to be told.

    `causes` gives each declared name the components of which any one brings it down. That is the component
    of that name, or for a member of a common-cause group the group's events. `used` has the declared names
    that the system uses. If the draft is `unquantified`, a name needs no declaration, and has no probability.
    """

    options: LoadOptions
    unquantified: bool = False
    names: list[str] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    causes: dict[str, Sequence[int]] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    groups: list[CommonCause] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    units: dict[bool, str] = field(default_factory=dict)  # a heading of times with a unit, and one without
    _taken: dict[str, int] = field(default_factory=dict)

    def warn(self, *warnings: str) -> None:
        self.warnings.update(dict.fromkeys(warnings))

    def warn_of_refusals(self, targets: Iterable[str], refusals: Mapping[str, str]) -> None:
        """Say which of the default targets cannot be solved, and for the first few reasons why."""
        by_reason: dict[str, list[str]] = {}
        for name in filter(refusals.__contains__, targets):
            by_reason.setdefault(refusals[name], []).append(name)
        for reason, names in list(by_reason.items())[:5]:
            self.warn(f"{some(names)} cannot be solved: {reason}")
        if rest := [name for names in list(by_reason.values())[5:] for name in names]:
            self.warn(f"{some(rest)} cannot be solved either; name one with --target to see why")

    def note(self, note: str) -> None:
        """Say in the summary how some numbers were read."""
        self.notes[note] = None

    def declare(self, name: str, component: Component) -> None:
        self.causes[name] = (self.add(name, component),)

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
        """`others` are further fields of the model."""
        return Model(
            name,
            system,
            tuple(self.names),
            tuple(self.components),
            warnings=tuple(self.warnings),
            labels=self.labels,
            counts=self.counts,
            notes=tuple(self.notes),
            common_cause=tuple(self.groups),
            missing=tuple(index for index, component in enumerate(self.components) if component is MISSING),
            **others,
        )
