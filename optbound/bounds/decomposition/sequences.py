"""One simplification for all the targets of a model, such as the sequences of an event tree.

They are made of the same fault trees. The graph is simplified once, and the products of components that no
target tells apart are worked out once. What is left of a target is one circuit over those products.
"""

from typing import NamedTuple

from optbound.bounds.decomposition.tree import ModuleValues
from optbound.model.gates import Gate, GateGraph
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.modules import ModuleTree, shared_products
from optbound.structure.simplify import simplify_all


class _Shared(NamedTuple):
    graph: GateGraph
    roots: dict[str, int]
    products: dict[int, Circuit]


def shared_values(question: GateQuestion, budget: Budget) -> ModuleValues:
    """The question as at most one module. Its target must be one of the system's roots."""
    (graph, roots, products), known = _evaluated(question, budget)
    top = roots[question.target] >> 1
    is_open = top and top not in products and isinstance(graph.nodes[top], Gate)
    modules = {top: cut_out(graph.nodes, top, products)} if is_open else {}
    return ModuleValues(ModuleTree(graph, roots[question.target], modules), list(known))


@cached("time")
def _evaluated(question: GateQuestion, budget: Budget) -> tuple[_Shared, list[Bounds]]:
    marginals = question.marginals
    certain = tuple((c, not each.p_hi) for c, each in enumerate(marginals) if not (each.q_hi and each.p_hi))
    shared = _shared(question, certain, budget)
    values = ModuleValues.of(ModuleTree(shared.graph, 0, shared.products), marginals)
    for top in budget.checking(shared.products):
        values.multiply(top)
    return shared, values.nodes


@cached("structure")
def _shared(question: GateQuestion, certain: tuple[tuple[int, bool], ...], budget: Budget) -> _Shared:
    literals = question.system.literals
    targets = [target for target in question.system.roots if target in literals]
    simple = simplify_all(
        question.system.graph, [literals[target] for target in targets], dict(certain), budget
    )
    graph, roots, products = shared_products(*simple, budget)
    return _Shared(graph, dict(zip(targets, roots, strict=True)), products)
