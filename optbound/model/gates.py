"""The gate graph: the one form of cut lists, path lists, block diagrams and fault trees.

A literal is twice a node's index, plus one when negated. It is true when its event occurs: the component
is down, the gate fails.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

FALSE = 0
TRUE = 1


class Polarity:
    """How a node is reached from a root: through an even number of negations, an odd number, or both ways.

    The root can only rise with a POSITIVE node, and only fall with a NEGATIVE one. These are bit flags, kept
    as plain integers because the loops over them are long.
    """

    POSITIVE, NEGATIVE, BOTH = 1, 2, 3
    NEGATED = (0, NEGATIVE, POSITIVE, BOTH)  # each polarity, seen through a negation


class Gate(NamedTuple):
    """True when at least `least` inputs are: OR is 1, AND is all. A repeated input counts each time."""

    least: int
    inputs: tuple[int, ...]

    def negated(self) -> "Gate":
        """The gate that is true when this one is not, by De Morgan's law."""
        return Gate(len(self.inputs) - self.least + 1, tuple([x ^ 1 for x in self.inputs]))


@dataclass(frozen=True, eq=False)
class GateGraph:
    """Gates and components (given by index), each after its inputs. Node 0 is the gate that is never true."""

    nodes: tuple[Gate | int, ...]

    @cached_property
    def inputs(self) -> list[tuple[int, ...]]:
        return [() if isinstance(node, int) else node.inputs for node in self.nodes]

    def below(self, *roots: int) -> list[int]:
        """The nodes that the root literals reach, inputs first."""
        return reached(self.inputs, roots)


@dataclass(frozen=True, eq=False)
class StructureFunction:
    """A literal of a gate graph, taken as a system that is down when `root` is true."""

    graph: GateGraph
    root: int

    @staticmethod
    def of_cuts(cuts: Iterable[Sequence[int]]) -> "StructureFunction":
        builder = GateBuilder()
        return builder.structure(builder.any_cut(cuts))

    def negated(self) -> "StructureFunction":
        return StructureFunction(self.graph, self.root ^ 1)

    @cached_property
    def support(self) -> list[int]:
        """The components that the root reaches."""
        nodes = self.graph.nodes
        return sorted(
            [node for index in self.graph.below(self.root) if isinstance(node := nodes[index], int)]
        )

    @cached_property
    def coherent(self) -> bool:
        """Whether no component is reached negated, so that no failure can help."""
        return not any(x & 1 and isinstance(self.graph.nodes[x >> 1], int) for x in self._literals())

    def signs(self) -> dict[int, int]:
        """The Polarity of each node below the root."""
        signs: dict[int, int] = {}
        for literal in self._literals():
            signs[literal >> 1] = signs.get(literal >> 1, 0) | Polarity.POSITIVE << (literal & 1)
        return signs

    def node(self, literal: int) -> Gate | int:
        """A literal's component, or the gate that is true when the literal is."""
        node = self.graph.nodes[literal >> 1]
        return node.negated() if literal & 1 and isinstance(node, Gate) else node

    def operands(self, top: int, conjunction: bool) -> list[int]:
        """The literals whose AND, or else whose OR, a literal is, through nested gates of that kind."""
        found, seen, pending = [], {top}, [top]
        for literal in pending:
            node = self.node(literal)
            if isinstance(node, int) or node.least != (len(node.inputs) if conjunction else 1):
                found.append(literal)
            else:
                pending += [x for x in dict.fromkeys(node.inputs) if x not in seen]
                seen.update(node.inputs)
        return found

    def normal_form(self) -> Iterator[tuple[int, Gate | int]]:
        """Each literal below the root with its `node`, inputs first. Only components are then negated."""
        return ((literal, self.node(literal)) for literal in sorted(self._literals()))

    def copy_to(self, builder: "GateBuilder", leaf: Callable[[int, int], int]) -> int:
        """The root's literal in another graph, where `leaf(component, negated)` stands for each component."""
        new: dict[int, int] = {}
        for literal, node in self.normal_form():
            if isinstance(node, int):
                new[literal] = leaf(node, literal & 1)
            else:
                new[literal] = builder.at_least(node.least, [new[x] for x in node.inputs])
        return new[self.root]

    def envelope(self, upper: bool) -> "StructureFunction":
        """A coherent structure that is down whenever this one is (`upper`), or only when it is."""
        if self.coherent:
            return self
        builder, constant = GateBuilder(), TRUE if upper else FALSE
        root = self.copy_to(builder, lambda c, negated: constant if negated else builder.component(c))
        return builder.structure(root)

    def _literals(self) -> Iterator[int]:
        """The literals below the root once its negations are pushed down, the nearest first."""
        inputs, seen, fresh = self.graph.inputs, {self.root}, {self.root}
        while fresh:
            yield from fresh
            fresh = {x ^ literal & 1 for literal in fresh for x in inputs[literal >> 1]} - seen
            seen |= fresh


def reached(inputs: Sequence[tuple[int, ...]], roots: Iterable[int]) -> list[int]:
    """The nodes below some literals, in order, given each node's inputs."""
    seen = fresh = {root >> 1 for root in roots}
    while fresh:
        fresh = {x >> 1 for index in fresh for x in inputs[index]} - seen
        seen |= fresh
    return sorted(seen)


class GateBuilder:
    """Builds a gate graph, folding constants and sharing equal gates. Every method returns a literal."""

    def __init__(self) -> None:
        self.nodes: list[Gate | int] = [Gate(1, ())]
        self._literals: dict[Gate | int, int] = {}

    def component(self, index: int) -> int:
        return self._intern(index)

    def any(self, inputs: Iterable[int]) -> int:
        return self._junction(inputs, absorbing=TRUE)

    def all(self, inputs: Iterable[int]) -> int:
        return self._junction(inputs, absorbing=FALSE)

    def at_least(self, least: int, inputs: Sequence[int]) -> int:
        free = sorted(literal for literal in inputs if literal > TRUE)
        least -= sum(literal == TRUE for literal in inputs)
        if least <= 0:
            return TRUE
        if least > len(free):
            return FALSE
        if least == 1:
            return self.any(free)
        if least == len(free):
            return self.all(free)
        return self._intern(Gate(least, tuple(free)))

    def xor(self, a: int, b: int) -> int:
        return self.any((self.all((a, b ^ 1)), self.all((a ^ 1, b))))

    def any_cut(self, cuts: Iterable[Sequence[int]]) -> int:
        """That all the components of some cut are down."""
        return self.any([self.all(map(self.component, cut)) for cut in cuts])

    def graph(self) -> GateGraph:
        return GateGraph(tuple(self.nodes))

    def structure(self, root: int) -> StructureFunction:
        return StructureFunction(self.graph(), root)

    def _junction(self, inputs: Iterable[int], absorbing: int) -> int:
        free = set(inputs)
        free.discard(absorbing ^ 1)
        if absorbing in free or not free.isdisjoint([literal ^ 1 for literal in free]):
            return absorbing
        if len(free) <= 1:
            return free.pop() if free else absorbing ^ 1
        return self._intern(Gate(1 if absorbing == TRUE else len(free), tuple(sorted(free))))

    def _intern(self, node: Gate | int) -> int:
        literal = self._literals.get(node)
        if literal is None:
            literal = self._literals[node] = 2 * len(self.nodes)
            self.nodes.append(node)
        return literal
