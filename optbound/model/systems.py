"""How components make a system. Multistate systems are in `multistate.py`."""

from abc import ABC
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from optbound.model.gates import GateGraph
from optbound.numerics.interval import Interval

Sets = tuple[tuple[int, ...], ...]  # each a sorted tuple of component indices


class System(ABC):
    """`kind` names the module of `optbound.questions` that poses this system's questions."""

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

    @property
    def default_targets(self) -> tuple[str, ...]:
        return self.roots

    @property
    def all_targets(self) -> tuple[str, ...]:
        return tuple(self.literals)


@dataclass(frozen=True, eq=False)
class EventSystem(System):
    """Fails when any of its events occurs. Only their probabilities, singly and in pairs, are known."""

    kind = "events"

    probabilities: tuple[float, ...]
    joint: tuple[tuple[float, ...], ...] | None


class Link(NamedTuple):
    """Nodes and component by index. Links may share a component; one with None never fails."""

    tail: int
    head: int
    component: int | None
    directed: bool


@dataclass(frozen=True, eq=False)
class Network(System):
    """Works when every terminal is up and can be reached from the first over links and nodes that are up.

    `node_components` gives the component of each node that can fail. Loops and parallel links may occur.
    """

    kind = "network"

    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    node_components: Mapping[int, int] = field(default_factory=dict)
