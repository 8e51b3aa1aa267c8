"""How components make a system. Multistate systems are in `multistate.py`."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from optbound.model.gates import GateGraph, StructureFunction
from optbound.numerics.interval import Interval

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Sets = tuple[tuple[int, ...], ...]  # each a sorted tuple of component indices


class System(ABC):
    """How the states of the components decide that of the whole. `kind` selects its type of question."""

    kind: ClassVar[str]

    @property
    def default_targets(self) -> tuple[str, ...]:
        return ("top",)

    @property
    def all_targets(self) -> tuple[str, ...]:
        return self.default_targets


@dataclass(frozen=True, eq=False)
class GateSystem(System):
    """A gate graph with named literals, of which `roots` are solved when no target is asked for.

    A system given as a list keeps its minimal `cuts` or `paths`. If the list is partial, the graph is that
    of the listed sets, and `unlisted` bounds the probability that some set outside the list occurs.
    `frequencies` gives an event-tree sequence the frequency of its initiator at a mission time.
    """

    kind = "gates"

    graph: GateGraph
    literals: Mapping[str, int]
    roots: tuple[str, ...]
    cuts: Sets | None = None
    paths: Sets | None = None
    unlisted: float = 0.0
    frequencies: Mapping[str, Callable[[float | None], Interval]] = field(default_factory=dict)
    sequences: tuple[str, ...] = ()  # the targets that are sequences of event trees
    totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the sequences of each end state
    refusals: Mapping[str, str] = field(default_factory=dict)  # targets that cannot be solved, and why
    # For a target in a mission of phases, its target in each phase with that phase's share of the time.
    phases: Mapping[str, tuple[tuple[str, float], ...]] = field(default_factory=dict)

    @property
    def default_targets(self) -> tuple[str, ...]:
        return self.roots

    @property
    def all_targets(self) -> tuple[str, ...]:
        return tuple(self.literals)

    @staticmethod
    def of(structure: StructureFunction, target: str = "top", **lists: Any) -> GateSystem:
        """A system with one target."""
        return GateSystem(structure.graph, {target: structure.root}, (target,), **lists)

    def structure(self, target: str) -> StructureFunction:
        return StructureFunction(self.graph, self.literals[target])


@dataclass(frozen=True, eq=False)
class EventSystem(System):
    """A union of failure events, of which only the probabilities, singly and in pairs, are known."""

    kind = "events"

    probabilities: tuple[float, ...]
    joint: tuple[tuple[float, ...], ...] | None


class Link(NamedTuple):
    """A link, with its nodes and component by index. Links may share a component; None never fails."""

    tail: int
    head: int
    component: int | None
    directed: bool


@dataclass(frozen=True)
class Links(Sequence[Link]):
    """Links kept as columns, which takes far less time and memory. The component −1 never fails."""

    tails: list[int]
    heads: list[int]
    components: list[int]
    directed: list[bool]

    def __len__(self) -> int:
        return len(self.tails)

    def __iter__(self) -> Iterator[Link]:
        components = (None if component < 0 else component for component in self.components)
        return map(Link, self.tails, self.heads, components, self.directed)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    @cached_property
    def _rows(self) -> tuple[Link, ...]:
        return tuple(self)


@dataclass(frozen=True, eq=False)
class Network(System):
    """A graph that works when every terminal is up and is reached from the first over parts that are up.

    With several `sources`, that many of the first terminals are sources. Each other terminal must then be up,
    and be reached from some source that is up.
    `node_components` gives the component of each node that can fail. Loops and parallel links may occur.
    """

    kind = "network"

    nodes: tuple[str, ...]
    links: Sequence[Link]
    terminals: tuple[int, ...]
    node_components: Mapping[int, int] = field(default_factory=dict)
    sources: int = 1

    @cached_property
    def columns(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.bool_]]:
        """The tails, heads, components and directions of the links. The component −1 never fails."""
        import numpy as np

        links = self.links
        if not isinstance(links, Links):
            links = Links(
                [link.tail for link in links],
                [link.head for link in links],
                [-1 if link.component is None else link.component for link in links],
                [link.directed for link in links],
            )
        tails, heads, components = np.array([links.tails, links.heads, links.components], np.int64)
        return tails, heads, components, np.array(links.directed, np.bool_)
