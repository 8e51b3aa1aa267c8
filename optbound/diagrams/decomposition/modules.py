"""The probability of a gate graph from the decompositions of its modules, and from their records."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from optbound.diagrams.decomposition.circuit import Decomposition, Evaluation
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.runtime.budget import Budget
from optbound.structure.module_values import ModuleValues
from optbound.structure.modules import ModuleTree


class ModuleSums(ModuleValues):
    """The values of the modules, with the evaluation behind each one that is not a product."""

    def __init__(self, tree: ModuleTree, marginals: Sequence[Bounds]) -> None:
        super().__init__(tree, marginals)
        self.evaluations: dict[int, Evaluation] = {}

    def under(self, tree: ModuleTree) -> "ModuleSums":
        """The values so far, for other modules and another root in the same graph."""
        other = copy(self)
        other.tree, other.values, other.evaluations = tree, list(self.values), {}
        return other

    def evaluate(self, top: int, decomposition: Decomposition, cases: Sequence[int], budget: Budget) -> None:
        """Bound a module by these cases and those that are finished already."""
        evaluation = self.evaluations[top] = decomposition.evaluation(self.table(top))
        evaluation.run(cases, budget)
        self.values[top] = evaluation.bounds


def replay(values: ModuleSums, entries: Any, budget: Budget) -> Bounds:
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
