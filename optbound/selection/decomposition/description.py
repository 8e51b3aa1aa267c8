"""The `choice` of `decomposition`: the modules' records, and what a reader wants to know of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.model.gates import Gate
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime.cache import cached
from optbound.structure.modules import ModuleTree

_LEAST_SIDE = 0.1  # Tuning: of the first tables, on each side of a separator that is worth naming


class Solved(NamedTuple):
    """A module's decomposition, its finished cases unless all are, and the cost of its greedy tree."""

    top: int
    decomposition: Decomposition
    cases: list[int] | None
    greedy_cost: float

    @property
    def cost(self) -> float:
        return float(self.decomposition.joins().work.sum()) * len(self.decomposition.cases)

    def to_json(self, number: int) -> Choice | None:
        """The module's record, unless it is the one that `replay` assumes."""
        circuit, record = self.decomposition.circuit, self.decomposition.record
        if self.cases is not None:
            record = record | {"finished": " ".join(map(str, self.cases))}
        sizes = {"module": number, "variables": len(circuit.variables), "gates": len(circuit.gates)}
        return None if record == {"evaluator": "plain"} else sizes | record


def describe(question: GateQuestion, tree: ModuleTree, solved: list[Solved], shared: bool = False) -> Choice:
    numbers = {top: number for number, top in enumerate(tree.modules)}
    solved = sorted(solved, key=lambda each: each.top)
    largest = max((each.decomposition.joins().sizes.max() for each in solved), default=2.0)
    choice: Choice = {
        "modules": len(tree.modules),
        "width": round(math.log2(largest), 1),
        "cost": round(sum(each.cost for each in solved)),
        "cases": max((len(each.decomposition.cases) for each in solved), default=1),
        "separators": [],
        "large_modules": [entry for each in solved if (entry := each.to_json(numbers[each.top]))],
    }
    if shared:
        choice["shared"] = True
    if any(each.decomposition.searched for each in solved):
        choice["naive"] = {"what": "the greedy tree", "cost": round(sum(each.greedy_cost for each in solved))}
    if solved:
        dearest = max(solved, key=lambda each: each.cost)
        choice |= _named_nodes(question, tree, dearest.top, dearest.decomposition)
    return choice


@cached("target")  # the times of a curve share a decomposition, and naming takes longer than evaluating
def _named_nodes(question: GateQuestion, tree: ModuleTree, top: int, decomposition: Decomposition) -> Choice:
    name = _Names(tree, question.names, top)
    named: Choice = {"separators": [name.all(nodes) for nodes in _separators(decomposition)]}
    if decomposition.conditioned:
        named["conditioned_on"] = name.all(decomposition.conditioned)
    return named


def _separators(decomposition: Decomposition) -> list[list[int]]:
    """The nodes in which large parts meet the rest: the most even split, the widest and the narrowest."""
    joins, first = decomposition.joins(), len(decomposition.incidence)
    held = [1] * first
    for left, right in zip(*decomposition.tree.T.tolist(), strict=True):
        held.append(held[left] + held[right])
    sides = np.minimum(held, first - np.array(held))
    large = np.flatnonzero(sides >= min(_LEAST_SIDE * first, sides.max()))
    found: list[list[int]] = []
    for table in (sides.argmax(), large[joins.sizes[large].argmax()], large[joins.sizes[large].argmin()]):
        indices = set(joins.boundary(int(table))) - {decomposition.incidence.top}
        if (nodes := sorted({index >> 1 for index in indices} | set(decomposition.conditioned))) not in found:
            found.append(nodes)
    return found


class _Names:
    """Names for the nodes of a module. A gate of the simplified graph is told by the components below it."""

    def __init__(self, tree: ModuleTree, names: Sequence[str], top: int) -> None:
        self._nodes, self._names, self._circuit = tree.graph.nodes, names, tree.modules[top]

    def all(self, nodes: list[int]) -> list[str]:
        return list(map(self._name, nodes))

    def _name(self, node: int) -> str:
        count = len(self._circuit.variables)
        if node < count:
            own = self._nodes[self._circuit.variables[node]]
            if isinstance(own, int):
                return self._names[own]
            return self._over("module", [literal >> 1 for literal in own.inputs])
        inputs = self._circuit.gates[node - count].inputs
        return self._over("gate", [self._variable_below(literal >> 1) for literal in inputs])

    def _variable_below(self, node: int) -> int:
        while node >= (count := len(self._circuit.variables)):
            node = min(self._circuit.gates[node - count].inputs) >> 1
        return self._circuit.variables[node]

    def _over(self, kind: str, below: list[int]) -> str:
        shown: dict[str, None] = {}
        for index in below[:8]:
            while isinstance(node := self._nodes[index], Gate):
                index = min(node.inputs) >> 1
            shown[self._names[node]] = None
        return f"{kind} over {', '.join(list(shown)[:2])}{', …' if len(shown) > 2 else ''}"
