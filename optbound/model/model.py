"""A whole model, as a reader gives it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from optbound.model.components import Component, Fixed
from optbound.model.dependence import Dependence
from optbound.model.systems import System


class CommonCause(NamedTuple):
    """A common-cause group: its members by name, and the components that stand for them by index."""

    name: str
    members: tuple[str, ...]
    events: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A system and its components. Get one from `load`, `build` or `from_networkx`; its fields are private.

    `digest` is a SHA-256 of what was read, `sources` lists every file that was opened, and `load_options`
    holds the keywords that `load` was given. `crews` is the size of the shared repair pool, if limited.
    """

    name: str
    system: System
    names: tuple[str, ...] = ()
    components: tuple[Component, ...] = ()
    dependence: Dependence = field(default_factory=Dependence)
    times: tuple[float, ...] = ()
    crews: int | None = None
    warnings: tuple[str, ...] = ()
    digest: str = ""
    sources: tuple[str, ...] = ()
    load_options: Mapping[str, Any] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)  # descriptions of components, gates and nodes
    counts: Mapping[str, int] = field(default_factory=dict)  # for the summary, such as {"gates": 17}
    notes: tuple[str, ...] = ()  # for the summary, on how the numbers were read
    common_cause: tuple[CommonCause, ...] = ()
    missing: tuple[int, ...] = ()  # components that were given no probability, and so have the range [0, 1]
    long_run: bool = False  # whether, with no mission time, `in_long_run` is meant
    settings: Mapping[str, str] = field(default_factory=dict)  # each "parameter" or "house event", by name
    reread: Callable[[Mapping[str, float]], Model] | None = None  # the model with other values of `settings`
    changes: Mapping[str, float] = field(default_factory=dict)  # the values of --set that are in force

    def __repr__(self) -> str:
        return f"<optbound.Model {self.name!r}: {self.system.kind}, {len(self.names)} components>"

    def in_long_run(self) -> Model:
        """The model in which each repairable component has its long-run unavailability."""
        steady = {id(part): part for part in self.components}
        steady |= {key: Fixed(part.down(math.inf)) for key, part in steady.items() if part.repairable}
        return replace(self, components=tuple(steady[id(part)] for part in self.components), long_run=False)
