"""The bounds of a gate graph from those of its modules, and the record from which they are found again."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optbound.bounds.decomposition.module import Decomposition, Evaluation, Floats
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds, all_of
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit
from optbound.structure.modules import ModuleTree

_DEFAULT = {"evaluator": "plain"}  # the record that is left out


def is_product(circuit: Circuit) -> bool:
    """Whether it is one AND of distinct variables, which needs no tables."""
    least, inputs = circuit.gates[0]
    return len(circuit.gates) == 1 and least == len(inputs) == len(circuit.variables)


class ModuleValues:
    """What is known of each module, for one set of marginals. A module enters its parent as a range."""

    def __init__(self, tree: ModuleTree, marginals: Sequence[Bounds]) -> None:
        self.tree = tree
        self.evaluations: dict[int, Evaluation] = {}
        self._values = [marginals[node] if isinstance(node, int) else UNKNOWN for node in tree.graph.nodes]
        self._values[0] = NEVER

    @property
    def bounds(self) -> Bounds:
        return self._literal(self.tree.root)

    def table(self, top: int) -> Floats:
        return np.array([self._values[variable] for variable in self.tree.modules[top].variables])

    def multiply(self, top: int) -> None:
        """Bound a module that `is_product`."""
        circuit = self.tree.modules[top]
        inputs = (2 * circuit.variables[x >> 1] | x & 1 for x in circuit.gates[0].inputs)
        self._values[top] = all_of(map(self._literal, inputs))

    def evaluate(self, top: int, decomposition: Decomposition, cases: Sequence[int], budget: Budget) -> None:
        """Bound a module by these cases and those that are finished already."""
        evaluation = self.evaluations[top] = decomposition.evaluation(self.table(top))
        evaluation.run(cases, budget)
        self._values[top] = evaluation.bounds

    def _literal(self, literal: int) -> Bounds:
        value = self._values[literal >> 1]
        return value.complement() if literal & 1 else value


def entry(number: int, decomposition: Decomposition, cases: Sequence[int] | None) -> list[dict[str, Any]]:
    """The record of a module, if it needs one. `cases` are the finished ones, unless all are."""
    record = decomposition.record | ({} if cases is None else {"finished": " ".join(map(str, cases))})
    circuit = decomposition.circuit
    sizes = {"module": number, "variables": len(circuit.variables), "gates": len(circuit.gates)}
    return [] if record == _DEFAULT else [sizes | record]


def replay(tree: ModuleTree, marginals: Sequence[Bounds], entries: Any, budget: Budget) -> Bounds:
    """The bounds that the modules' records give."""
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise InfeasibleChoice("large_modules must be a list of records")
    records = {each["module"]: each for each in entries if type(each.get("module")) is int}
    needing = {number for number, circuit in enumerate(tree.modules.values()) if not is_product(circuit)}
    if len(records) < len(entries) or not records.keys() <= needing:
        raise InfeasibleChoice("the records do not fit the model's modules")
    values = ModuleValues(tree, marginals)
    for number, (top, circuit) in enumerate(tree.modules.items()):
        if number not in needing:
            values.multiply(top)
            continue
        record = records.get(number, _DEFAULT)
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
