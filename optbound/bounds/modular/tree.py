"""The tree of a question's mutually independent modules."""

from collections.abc import Generator, Iterable
from functools import cached_property

from optbound.bounds.modular.module import Module, restricted, with_top_gate
from optbound.model.dependence import Dependence
from optbound.model.gates import Gate, GateGraph, Polarity
from optbound.questions.gates import GateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.modules import ModuleTree, split_modules
from optbound.structure.self_contained import self_contained
from optbound.structure.set_modules import decompose

Nodes = tuple[int, ...]

_MOST_NAMED = 5000  # Tuning: components; matching more to the model's gates would take too much memory.


class Tree:
    """A question's modules. `modules` has each, children first, and `components` the index of each leaf.

    Both go by their nodes in the split graph. No group of dependent components is split: a module that would
    split one stays inside its parent. A module stands for the event that makes the top more likely, where
    there is such a direction.
    """

    def __init__(self, question: GateQuestion, split: ModuleTree, budget: Budget) -> None:
        top = with_top_gate(split)
        self._system, self._names, self._graph = question.system, question.names, top.graph
        self.root, nodes = top.root >> 1, top.graph.nodes
        self.components = {index: node for index, node in enumerate(nodes) if isinstance(node, int)}
        circuits = split.modules or {self.root: cut_out(nodes, self.root)}
        signs = top.signs()
        self._negated = {node for node in circuits if signs[node] == Polarity.NEGATIVE}
        self._dependence = Dependence() if question.assumption == "independent" else question.dependence
        if group_of := self._dependence.group_of:
            inputs = {node: circuit.variables for node, circuit in circuits.items()}
            grouped = {node: group_of[c] for node, c in self.components.items() if c in group_of}
            kept = dict.fromkeys(self_contained(inputs, grouped))
            circuits = {node: cut_out(nodes, node, kept) for node in budget.checking(kept)}
        self.modules = {node: self._oriented(node, own) for node, own in budget.checking(circuits.items())}
        self.coherent = all(module.coherent for module in self.modules.values())
        self._flat: dict[tuple[int, Nodes], Module] = {}

    def module(self, node: int, flattened: Nodes) -> Module:
        """A module as a function of its inputs, or of theirs for those that are flattened into it."""
        if not flattened:
            return self.modules[node]
        if (node, flattened) not in self._flat:
            leaves = {child for inner in (node, *flattened) for child in self.children(inner)} - {*flattened}
            self._flat[node, flattened] = self._oriented(node, cut_out(self._graph.nodes, node, leaves))
        return self._flat[node, flattened]

    def children(self, node: int, flattened: Nodes = ()) -> Nodes:
        return tuple(v for v in self.module(node, flattened).circuit.variables if v in self.modules)

    @cached_property
    def names(self) -> dict[int, str]:
        """A module takes the name of the model's highest gate over the same components, or a number."""
        names = {node: self._names[component] for node, component in self.components.items()}
        gates, supports = {}, {}
        if self._system.cuts or self._system.paths:  # a list has no other gate
            gates, supports = {0: next(iter(self._system.literals))}, {self.root: 0}
        elif len(self._names) <= _MOST_NAMED:
            theirs, supports = _supports(self._system.graph), _supports(self._graph)
            by_height = sorted(self._system.literals.items(), key=lambda item: item[1])
            gates = {theirs[literal >> 1]: name for name, literal in by_height}
        taken = set(self._names)
        for number, module in enumerate(self.modules, 1):
            name = gates.get(supports.get(module, -1), f"module {number}")
            while name in taken:
                name += "'"
            names[module] = name
            taken.add(name)
        return names

    def names_of(self, nodes: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.names[node] for node in nodes)

    def _oriented(self, node: int, circuit: Circuit) -> Module:
        """The module of a circuit, in which each negated module is replaced by its opposite."""
        gates = list(circuit.gates)
        if flips := {rank for rank, variable in enumerate(circuit.variables) if variable in self._negated}:
            gates = [Gate(least, tuple([x ^ (x >> 1 in flips) for x in inputs])) for least, inputs in gates]
        if node in self._negated:
            gates[-1] = gates[-1].negated()
        dependence = restricted(self._dependence, map(self.components.get, circuit.variables))
        return Module(Circuit(circuit.variables, tuple(gates)), dependence)


def tree_of(question: GateQuestion, budget: Budget) -> Generator[None, None, Tree]:
    """In steps, the one tree that serves for all probabilities, with the diagrams that its modules keep."""
    if not (kept := _kept(question, question.dependence)):
        cuts, paths = question.system.cuts, question.system.paths
        if sets := cuts or paths:
            structure = yield from decompose(sets, budget, paths=not cuts)
            yield None
            split = split_modules(structure, budget)
        else:
            split = question.module_tree(budget, fold_certain=False)
        yield None
        kept.append(Tree(question, split, budget))
        yield None
    return kept[0]


@cached("target")
def _kept(question: GateQuestion, dependence: Dependence) -> list[Tree]:
    return []


def _supports(graph: GateGraph) -> dict[int, int]:
    """The components below each node, as a bit mask."""
    supports: dict[int, int] = {}
    for index, node in enumerate(graph.nodes):
        supports[index] = 1 << node if isinstance(node, int) else 0
        for literal in graph.inputs[index]:
            supports[index] |= supports[literal >> 1]
    return supports
