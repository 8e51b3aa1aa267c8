"""The tree of a question's mutually independent modules."""

from collections import Counter
from collections.abc import Collection, Generator, Iterable
from functools import cached_property

from optbound.bounds.modular.module import Module, restricted, with_top_gate
from optbound.model.dependence import Dependence
from optbound.model.gates import Gate, GateGraph, Polarity
from optbound.questions.gates import GateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.modules import ModuleTree, split_modules
from optbound.structure.set_modules import decompose

_MOST_NAMED = 5000  # Tuning: components; matching more to the model's gates would take too much memory.


class Tree:
    """A question's modules, listed children first. Modules and components are nodes of `graph`.

    No group of dependent components is split: a module that would split one stays inside its parent. A module
    stands for the event that makes the top more likely, where there is such a direction.
    """

    def __init__(self, question: GateQuestion, split: ModuleTree, budget: Budget) -> None:
        self._system, self._names = question.system, question.names
        self.graph, self.root, circuits = split.graph, split.root >> 1, split.modules
        signs = split.signs()
        self._support = split.support
        self._negated = {node for node in circuits if signs[node] == Polarity.NEGATIVE}
        self._dependence = Dependence() if question.assumption == "independent" else question.dependence
        self.modules = dict.fromkeys(self._closed(circuits))
        self._modules: dict[tuple[int, frozenset[int]], Module] = {}
        merged = len(self.modules) < len(circuits)
        for module in self.modules:
            budget.check()
            circuit = cut_out(self.graph.nodes, module, self.modules) if merged else circuits[module]
            self._modules[module, frozenset()] = self._oriented(module, circuit)

    def module(self, module: int, flattened: Collection[int] = ()) -> Module:
        """The module as a function of its inputs, or of theirs for those that are flattened into it."""
        key = (module, frozenset(flattened))
        if key not in self._modules:
            leaves = {child for inner in (module, *flattened) for child in self.children(inner)} - key[1]
            self._modules[key] = self._oriented(module, cut_out(self.graph.nodes, module, leaves))
        return self._modules[key]

    def component(self, node: int) -> int | None:
        component = self.graph.nodes[node]
        return component if isinstance(component, int) else None

    def children(self, module: int, flattened: Collection[int] = ()) -> tuple[int, ...]:
        return tuple(
            node for node in self.module(module, flattened).circuit.variables if node in self.modules
        )

    @cached_property
    def coherent(self) -> bool:
        return all(self.module(module).coherent for module in self.modules)

    @cached_property
    def names(self) -> dict[int, str]:
        """A module takes the name of the model's highest gate over the same components, or a number."""
        names = {i: self._names[c] for i, c in enumerate(self.graph.nodes) if isinstance(c, int)}
        gates, supports = {}, {}
        if self._system.cuts or self._system.paths:  # a list has no other gate
            gates, supports = {0: next(iter(self._system.literals))}, {self.root: 0}
        elif len(self._names) <= _MOST_NAMED:
            theirs, supports = _supports(self._system.graph), _supports(self.graph)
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

    def _oriented(self, module: int, circuit: Circuit) -> Module:
        flips = {rank for rank, node in enumerate(circuit.variables) if node in self._negated}
        gates = list(circuit.gates)
        if flips:
            gates = [Gate(least, tuple([x ^ (x >> 1 in flips) for x in inputs])) for least, inputs in gates]
        if module in self._negated:
            least, inputs = gates[-1]
            gates[-1] = Gate(len(inputs) - least + 1, tuple(x ^ 1 for x in inputs))
        components = [self.component(node) for node in circuit.variables]
        return Module(Circuit(circuit.variables, tuple(gates)), restricted(self._dependence, components))

    def _closed(self, circuits: dict[int, Circuit]) -> list[int]:
        """The modules that hold all of a group or none of it."""
        if not self._dependence.groups:
            return list(circuits)
        group_of = self._dependence.group_of
        sizes = Counter(group_of[c] for c in self._support if c in group_of)
        split: dict[int, Counter[int]] = {}
        for top, circuit in circuits.items():
            met: Counter[int] = Counter()
            for node in circuit.variables:
                if (component := self.component(node)) is None:
                    met.update(split[node])
                elif component in group_of:
                    met[group_of[component]] += 1
            split[top] = Counter({group: count for group, count in met.items() if count < sizes[group]})
        return [top for top in circuits if not split[top]]


def tree_of(question: GateQuestion, budget: Budget) -> Generator[None, None, Tree]:
    """One tree, with the diagrams that its modules keep, serves every mission time."""
    if not (kept := _kept(question)):
        cuts, paths = question.system.cuts, question.system.paths
        if sets := cuts or paths:
            structure = yield from decompose(sets, budget, paths=not cuts)
        else:
            structure = question.simplified(budget)
        yield None
        structure = with_top_gate(structure)
        if len(structure.support) > 1:
            split = split_modules(structure, budget)
        else:
            graph, root = structure.graph, structure.root
            split = ModuleTree(graph, root, {root >> 1: cut_out(graph.nodes, root >> 1)})
        yield None
        kept.append(Tree(question, split, budget))
        yield None
    return kept[0]


@cached("curve")
def _kept(question: GateQuestion) -> list[Tree]:
    return []


def _supports(graph: GateGraph) -> dict[int, int]:
    supports: dict[int, int] = {}
    for index, node in enumerate(graph.nodes):
        supports[index] = 1 << node if isinstance(node, int) else 0
        for literal in () if isinstance(node, int) else node.inputs:
            supports[index] |= supports[literal >> 1]
    return supports
