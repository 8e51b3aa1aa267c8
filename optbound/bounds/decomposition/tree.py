"""The bounds of a gate graph from those of its modules, and the record from which they are found again."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optbound.bounds.decomposition.module import Decomposition, Evaluation
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds, all_of
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.modules import ModuleTree


class ModuleValues:
    """What is known of each module, for one set of marginals. A module enters its parent as a range."""

    def __init__(self, tree: ModuleTree, nodes: list[Bounds]) -> None:
        self.tree, self.nodes = tree, nodes
        self.evaluations: dict[int, Evaluation] = {}

    @staticmethod
    def of(tree: ModuleTree, marginals: Sequence[Bounds]) -> "ModuleValues":
        others = [marginals[node] if isinstance(node, int) else UNKNOWN for node in tree.graph.nodes[1:]]
        return ModuleValues(tree, [NEVER, *others])

    @property
    def bounds(self) -> Bounds:
        return self._literal(self.tree.root)

    def table(self, top: int) -> Floats:
        return np.array([self.nodes[variable] for variable in self.tree.modules[top].variables])

    def multiply(self, top: int) -> None:
        """Bound a module that `is_product`."""
        circuit = self.tree.modules[top]
        inputs = (2 * circuit.variables[x >> 1] | x & 1 for x in circuit.gates[0].inputs)
        self.nodes[top] = all_of(map(self._literal, inputs))

    def evaluate(self, top: int, decomposition: Decomposition, cases: Sequence[int], budget: Budget) -> None:
        """Bound a module by these cases and those that are finished already."""
        evaluation = self.evaluations[top] = decomposition.evaluation(self.table(top))
        evaluation.run(cases, budget)
        self.nodes[top] = evaluation.bounds

    def _literal(self, literal: int) -> Bounds:
        value = self.nodes[literal >> 1]
        return value.complement() if literal & 1 else value


def replay(values: ModuleValues, entries: Any, budget: Budget) -> Bounds:
    """The bounds that the modules' records give."""
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise InfeasibleChoice("large_modules must be a list of records")
    records = {each["module"]: each for each in entries if type(each.get("module")) is int}
    needing = {
        number for number, circuit in enumerate(values.tree.modules.values()) if not circuit.is_product
    }
    if len(records) < len(entries) or not records.keys() <= needing:
        raise InfeasibleChoice("the records do not fit the model's modules")
    for number, (top, circuit) in enumerate(values.tree.modules.items()):
        if number not in needing:
            values.multiply(top)
            continue
        record = records.get(number, {"evaluator": "plain"})
        decomposition = Decomposition.read(record, circuit)
        values.evaluate(top, decomposition, _cases(record, decomposition), budget)
    return values.bounds


def _cases(record: dict[str, Any], decomposition: Decomposition) -> Sequence[int]:
    if "finished" not in record:
        return decomposition.cases
    try:
        cases = list(map(int, record["finished"].split()))
    except (AttributeError, ValueError):
        raise InfeasibleChoice("the finished cases must be numbers") from None
    if not all(case in decomposition.cases for case in cases):
        raise InfeasibleChoice("the decomposition has no such case")
    return cases
