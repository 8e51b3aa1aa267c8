"""From the treatment of each module to bounds on the top.

In a coherent tree each end has a pass of its own, in which a module's inputs are set to that end of their
bounds: the true probability of failure only rises with them. With negations, one pass carries both ends.
"""

from collections import defaultdict
from collections.abc import Generator, Mapping
from functools import partial
from typing import Any

import numpy as np

from optbound.bounds.method import Finding
from optbound.bounds.modular.module import Inputs, Step, Treatment
from optbound.bounds.modular.tree import Nodes, Tree
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import ENDS, Choice, End
from optbound.runtime.budget import Budget
from optbound.selection.modular.allocation import Option

# For each end, the treatment of each module. One that has none is flattened into its parent.
ModulePlan = Mapping[End, Mapping[int, Treatment]]
Values = Mapping[int, Bounds]  # of the modules evaluated so far

_FLATTENED = "flattened"


def at_end(bounds: Bounds, end: End) -> Bounds:
    """Encloses one point, which is at least as far out as the true probability."""
    q, p = (bounds.q_hi, bounds.p_lo) if end == "upper" else (bounds.q_lo, bounds.p_hi)
    return Bounds.from_q(q, q) if q <= p else Bounds.from_p(p, p)


def plan_of(options: Mapping[End, Mapping[int, Option]]) -> ModulePlan:
    return {end: {m: Treatment(o.method, o.effort) for m, o in options[end].items()} for end in ENDS}


def plan_from_json(tree: Tree, choice: Choice) -> ModulePlan:
    entries = choice.get("modules")
    if not isinstance(entries, list) or len(entries) != len(tree.modules):
        raise InfeasibleChoice(f"expected a list of {len(tree.modules)} modules")
    plan: dict[End, dict[int, Treatment]] = {end: {} for end in ENDS}
    for module, entry in zip(tree.modules, reversed(entries), strict=True):
        heading = _heading(tree, module)
        if not isinstance(entry, dict) or any(entry.get(key) != heading[key] for key in heading):
            raise InfeasibleChoice(f"the module {heading['name']!r} is not as in the model's tree")
        for end in ENDS:
            if (treatment := Treatment.from_json(entry.get(end))).method != _FLATTENED:
                plan[end][module] = treatment
    return plan


def _to_json(tree: Tree, steps: Mapping[End, Mapping[int, Step]]) -> Choice:
    """The tree from the top down."""
    entries = [
        _heading(tree, m)
        | {end: own[m].to_json() if m in own else {"method": _FLATTENED} for end, own in steps.items()}
        for m in reversed(tree.modules)
    ]
    return {"modules": entries}


def _heading(tree: Tree, module: int) -> Choice:
    own = tree.modules[module]
    return {"name": tree.names[module], "kind": own.kind, "inputs": [*tree.names_of(own.circuit.variables)]}


class Evaluator:
    """Evaluates the modules of a tree for one set of marginals, and remembers the results."""

    def __init__(self, tree: Tree, marginals: tuple[Bounds, ...]) -> None:
        self.tree, self.marginals = tree, marginals
        self._known: dict[tuple[Any, ...], Step] = {}

    def carry_out(self, plan: ModulePlan, budget: Budget) -> Generator[None, None, Finding]:
        """The top's bounds, with the choice that gives them. Yields between steps."""
        tree = self.tree
        steps: dict[End, dict[int, Step]] = {end: {} for end in ENDS}
        values: dict[End, dict[int, Bounds]] = {end: {} for end in ENDS}
        merged: dict[End, dict[int, Nodes]] = {end: {} for end in ENDS}
        for module in tree.modules:
            for end in ENDS:
                flattened = tuple(m for child in tree.children(module) for m in merged[end].get(child, ()))
                if module in plan[end]:
                    step = self._step(module, flattened, plan[end][module], values[end], end, budget)
                    steps[end][module], values[end][module] = step, step.finding.bounds
                    yield None
                elif module != tree.root and tree.coherent:
                    merged[end][module] = (module, *flattened)
                else:
                    raise InfeasibleChoice(f"the module {tree.names[module]!r} cannot be flattened")
            if not tree.coherent:
                both = values["lower"][module].meet(values["upper"][module])
                values["lower"][module] = values["upper"][module] = both
        bounds = Bounds.between(values["lower"][tree.root], values["upper"][tree.root])
        return Finding(bounds, partial(_to_json, tree, steps))

    def bound(self, option: Option, values: Values, end: End, budget: Budget) -> Bounds:
        """The end that an option gives from the bounds of the modules below, so that it can be scored."""
        how = Treatment(option.method, option.effort)
        return at_end(self._step(option.node, option.flattened, how, values, end, budget).finding.bounds, end)

    def prepare(self, module: int, effort: int, budget: Budget) -> Generator[None, None, bool]:
        """Try for a module's exact diagram, before anything is known of the modules below it."""
        table = np.array(self._inputs(module, (), defaultdict(lambda: UNKNOWN), "upper").bounds)
        return (yield from self.tree.modules[module].diagrams.exact_steps(effort, budget, table)) is not None

    def _step(
        self, node: int, flattened: Nodes, how: Treatment, values: Values, end: End, budget: Budget
    ) -> Step:
        """Fréchet's bound stands in if the treatment finds nothing."""
        inputs = self._inputs(node, flattened, values, end)
        if (key := (node, flattened, how, inputs.bounds, end)) not in self._known:
            budget.check()
            module = self.tree.module(node, flattened)
            steps = (module.bound(each, inputs, end, budget) for each in (how, Treatment("frechet")))
            self._known[key] = next(filter(None, steps))
        return self._known[key]

    def _inputs(self, module: int, flattened: Nodes, values: Values, end: End) -> Inputs:
        tree, bounds = self.tree, []
        variables = tree.module(module, flattened).circuit.variables
        for variable in variables:
            if variable in tree.components:
                bounds.append(self.marginals[tree.components[variable]])
            else:
                bounds.append(at_end(values[variable], end) if tree.coherent else values[variable])
        return Inputs(tuple(bounds), partial(tree.names_of, variables))
