"""From what is done at each module to bounds on the top: carrying out a plan, and checking a recorded one.

In a coherent tree each end has a pass of its own, in which a module's inputs are set to that end of their
bounds: the true probability of failure only rises with them. With negations, one pass carries both ends.
"""

from collections import defaultdict
from collections.abc import Generator, Mapping
from typing import Any, NamedTuple

import numpy as np

from optbound.bounds.modular.module import End, Inputs
from optbound.bounds.modular.tree import Tree
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.selection.modular.allocation import ModulePlan, Option

ENDS: tuple[End, ...] = ("lower", "upper")
FLATTENED = "flattened"

Values = dict[End, dict[int, Bounds]]


class Step(NamedTuple):
    method: str
    bounds: Bounds
    choice: Choice


def at_end(bounds: Bounds, end: End) -> Bounds:
    """Encloses one point, which is at least as far out as the true probability."""
    q, p = (bounds.q_hi, bounds.p_lo) if end == "upper" else (bounds.q_lo, bounds.p_hi)
    return Bounds.from_q(q, q) if q <= p else Bounds.from_p(p, p)


class Evaluator:
    """Evaluates the modules of a tree for one set of marginals, and remembers the results."""

    def __init__(self, tree: Tree, marginals: tuple[Bounds, ...]) -> None:
        self.tree, self.marginals = tree, marginals
        self._known: dict[tuple[Any, ...], Step] = {}

    def step(self, option: Option, values: Mapping[int, Bounds], end: End, budget: Budget) -> Step:
        """Carry out an option on the bounds of the modules below. Fréchet's bound stands in if it fails."""
        inputs = self._inputs(option.node, option.flattened, values, end)
        key = (option.node, option.flattened, option.method, option.effort, inputs.bounds, end)
        if key not in self._known:
            budget.check()
            part = self.tree.part(option.node, option.flattened)
            for method in (option.method, "frechet"):
                if found := part.solve(method, inputs, end, option.effort, budget):
                    self._known[key] = Step(method, *found)
                    break
        return self._known[key]

    def carry_out(
        self, plans: Mapping[End, ModulePlan], budget: Budget
    ) -> Generator[None, None, tuple[Bounds, Choice]]:
        """The top's bounds, and the choice that lists the tree from the top down. Yields between steps."""
        values: Values = {end: {} for end in ENDS}
        nodes = []
        for module in self.tree.modules:
            node = self._heading(module)
            for end in ENDS:
                node[end] = {"method": FLATTENED}
                if module in plans[end]:
                    step = self.step(plans[end][module], values[end], end, budget)
                    values[end][module] = step.bounds
                    node[end] = {"method": step.method} | ({"choice": step.choice} if step.choice else {})
                    yield None
            self._join_ends(module, values)
            nodes.append(node)
        return self._top(values), {"modules": nodes[::-1]}

    def check(self, choice: Choice) -> Bounds:
        """The bounds that a recorded choice gives."""
        tree, nodes = self.tree, choice.get("modules")
        if not isinstance(nodes, list) or len(nodes) != len(tree.modules):
            raise InfeasibleChoice(f"expected a list of {len(tree.modules)} modules")
        values: Values = {end: {} for end in ENDS}
        merged: dict[End, dict[int, tuple[int, ...]]] = {end: {} for end in ENDS}
        for module, node in zip(tree.modules, reversed(nodes), strict=True):
            heading = self._heading(module)
            if not isinstance(node, dict) or any(node.get(key) != heading[key] for key in heading):
                raise InfeasibleChoice(f"the module {heading['name']!r} is not as in the model's tree")
            for end in ENDS:
                if not isinstance(step := node.get(end), dict):
                    raise InfeasibleChoice(f"the module {heading['name']!r} has no method for its {end} end")
                flattened = tuple(m for child in tree.children(module) for m in merged[end].get(child, ()))
                if step.get("method") == FLATTENED and module != tree.root and tree.coherent:
                    merged[end][module] = (module, *flattened)
                    continue
                inputs = self._inputs(module, flattened, values[end], end)
                part = tree.part(module, flattened)
                values[end][module] = part.evaluate(step.get("method"), step.get("choice", {}), inputs, end)
            self._join_ends(module, values)
        return self._top(values)

    def prepare(self, module: int, effort: int, budget: Budget) -> bool:
        """Try for a module's exact diagram, before anything is known of the modules below it."""
        inputs = self._inputs(module, (), defaultdict(lambda: UNKNOWN), "upper")
        return self.tree.part(module).diagrams.prepare(np.array(inputs.bounds), effort, budget)

    def _heading(self, module: int) -> Choice:
        names, part = self.tree.names, self.tree.part(module)
        return {
            "name": names[module],
            "kind": part.kind,
            "inputs": [names[v] for v in part.circuit.variables],
        }

    def _inputs(
        self, module: int, flattened: tuple[int, ...], values: Mapping[int, Bounds], end: End
    ) -> Inputs:
        tree, bounds = self.tree, []
        variables = tree.part(module, flattened).circuit.variables
        for variable in variables:
            if (component := tree.component(variable)) is not None:
                bounds.append(self.marginals[component])
            else:
                bounds.append(at_end(values[variable], end) if tree.coherent else values[variable])
        return Inputs(tuple(tree.names[variable] for variable in variables), tuple(bounds))

    def _join_ends(self, module: int, values: Values) -> None:
        if not self.tree.coherent:
            both = values["lower"][module].meet(values["upper"][module])
            values["lower"][module] = values["upper"][module] = both

    def _top(self, values: Values) -> Bounds:
        return values["lower"][self.tree.root].lower_only().meet(values["upper"][self.tree.root].upper_only())
