"""One simplification for all the targets of a model, such as the sequences of an event tree.

They are made of the same fault trees. The graph is simplified once, and the products of components that no
target tells apart are worked out once. What is left of a target is one circuit over those products.
"""

from dataclasses import dataclass

from optbound.diagrams.decomposition.modules import ModuleSums
from optbound.model.gates import Gate, GateGraph
from optbound.questions.gates import Certain, GateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.modules import ModuleTree, shared_products
from optbound.structure.simplify import simplify_all


@dataclass(frozen=True, eq=False)
class _Shared:
    graph: GateGraph
    roots: dict[str, int]
    products: dict[int, Circuit]


def shared_values(question: GateQuestion, budget: Budget) -> ModuleSums:
    """The question as at most one module. Its target must be one of the system's roots."""
    shared, products = _products(question, budget)
    return products.under(_own_tree(question, shared))


@cached("target")
def _own_tree(question: GateQuestion, shared: _Shared) -> ModuleTree:
    graph, root = shared.graph, shared.roots[question.target]
    top = root >> 1
    is_open = top and top not in shared.products and isinstance(graph.nodes[top], Gate)
    return ModuleTree(graph, root, {top: cut_out(graph.nodes, top, shared.products)} if is_open else {})


@cached("time")
def _products(question: GateQuestion, budget: Budget) -> tuple[_Shared, ModuleSums]:
    marginals = question.marginals
    certain = tuple((c, not each.p_hi) for c, each in enumerate(marginals) if not (each.q_hi and each.p_hi))
    shared = _shared(question, certain, budget)
    values = ModuleSums(ModuleTree(shared.graph, 0, shared.products), marginals)
    for top in budget.checking(shared.products):
        values.multiply(top)
    return shared, values


@cached("structure")
def _shared(question: GateQuestion, certain: Certain, budget: Budget) -> _Shared:
    system = question.system
    roots = {target: system.literals[target] for target in system.roots if target in system.literals}
    simple = simplify_all(system.graph, list(roots.values()), dict(certain), budget)
    graph, new_roots, products = shared_products(*simple, budget)
    return _Shared(graph, dict(zip(roots, new_roots, strict=True)), products)
