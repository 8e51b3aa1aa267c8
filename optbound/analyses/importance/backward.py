"""A gate graph's probability with each component, and each common-cause group, forced down and forced up.

Each module gets one backward pass, and the chain rule carries the results to the top. Where a module has only
a lower and an upper diagram, each gives its own end.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from optbound.analyses.importance.measures import Forced
from optbound.diagrams.bdd.backward import conditionals
from optbound.diagrams.bdd.modules import ModuleBdds
from optbound.diagrams.bdd.truncated import BoundingBdd, Solution, worst_corner
from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.model.gates import Polarity
from optbound.numerics.conditionals import Conditionals, Intervals
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.gates import GateQuestion
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.module_values import RANGE


@dataclass(eq=False)
class Decomposed:
    """A module's decomposition under a budget. Its first backward pass stands in for a forward one."""

    decomposition: Decomposition
    budget: Budget
    exact: bool = True
    _passes: dict[bytes, Conditionals] = field(default_factory=dict)

    def bound(self, table: Floats) -> Bounds:
        if self._passes and table.tobytes() not in self._passes:
            return self.decomposition.bound(table, self.budget)
        return self.conditionals(table).overall(table)

    def conditionals(self, table: Floats) -> Conditionals:
        if (key := table.tobytes()) not in self._passes:
            self._passes[key] = self.decomposition.conditionals(table, self.budget)
        return self._passes[key]


def has_ranges(table: Floats) -> bool:
    return bool((table[:, [Q_LO, P_LO]] < (1 - RANGE) * table[:, [Q_HI, P_HI]]).any())


def backward_pass(question: GateQuestion, solved: ModuleBdds, budget: Budget) -> Forced:
    """The solutions of the modules may have been found for other values of the certain components."""
    tree, modules = solved.tree, solved
    if question.certain:
        modules = ModuleBdds(tree, question.marginals)
        for top in budget.checking(tree.modules):
            modules.offer(top, solved.solutions[top])
    # The first row stands for the components that do not matter, and the second for the root.
    unmoved = np.array([modules.bounds])
    root = np.array([NEVER, ALWAYS] if tree.root & 1 else [ALWAYS, NEVER])
    parts = [Conditionals.of(unmoved, unmoved, np.zeros((1, 2))), Conditionals.of(root[:1], root[1:])]
    nodes, parents, signs = [-1, tree.root >> 1], [-1, -1], [Polarity.BOTH] * 2
    for top, circuit in tree.modules.items():
        budget.check()
        parts.append(_of_module(question, modules.solutions[top], modules.table(top), budget))
        nodes += circuit.variables
        parents += [top] * len(circuit.variables)
        signs += circuit.signs
    may_fall, may_rise = (np.array(signs) != sign for sign in (Polarity.POSITIVE, Polarity.NEGATIVE))
    found = Conditionals.joined(parts).tightened(Intervals(0.0 - may_fall, 0.0 + may_rise))
    row_of = {node: row for row, node in enumerate(nodes)}
    found = _chained(found, np.array([row_of[parent] for parent in parents]))
    node_of = {node: index for index, node in enumerate(tree.graph.nodes) if isinstance(node, int)}
    components = found.at([row_of.get(node_of.get(c, -1), 0) for c in range(len(question.names))])
    groups = [[node_of[c] for c in group.events if c in node_of] for group in question.model.common_cause]
    parent_of = dict(zip(nodes[2:], parents[2:], strict=True))
    return Forced(modules.bounds, components, _of_groups(modules, parent_of, groups, budget))


def _of_module(
    question: GateQuestion, solutions: Sequence[Solution], table: Floats, budget: Budget
) -> Conditionals:
    """The module's own probability, given each of its variables."""
    if solutions and isinstance(solutions[0], Decomposed):
        return solutions[0].conditionals(table)
    bdds = [each for each in solutions if isinstance(each, BoundingBdd)]
    if not bdds or not bdds[0].exact:
        return _at_corners(bdds, table, budget)
    return _of_exact(question, bdds[0], table.tobytes(), budget)


@cached("structure")
def _of_exact(question: GateQuestion, bdd: BoundingBdd, rows: bytes, budget: Budget) -> Conditionals:
    table = np.frombuffer(rows).reshape(-1, 4).copy()
    found = _one_pass(bdd, table, budget)
    return found.meet(_at_corners([bdd], table, budget)) if has_ranges(table) else found


def _at_corners(bdds: Sequence[BoundingBdd], table: Floats, budget: Budget) -> Conditionals:
    """Each end from the diagram for it, with the ranges of the inputs at their worst for that end."""
    down, up = np.tile(UNKNOWN, (2, len(table), 1))
    for upward, columns in ((False, [Q_LO, P_HI]), (True, [Q_HI, P_LO])):
        for bdd in bdds:
            if bdd.exact or bdd.settings.upward == upward:
                found = _one_pass(bdd, worst_corner(bdd.circuit, table, upward), budget)
                down[:, columns], up[:, columns] = found.down[:, columns], found.up[:, columns]
    return Conditionals.of(down, up)


def _one_pass(bdd: BoundingBdd, table: Floats, budget: Budget) -> Conditionals:
    assert not bdd.slack, "a slack is not bounded once a variable is forced"
    return conditionals(bdd.diagram, np.ascontiguousarray(table), budget)


def _chained(found: Conditionals, above: Ints) -> Conditionals:
    """Refer each row to the top, from the event of the row `above` it. Each step halves the distance."""
    while len(rows := np.flatnonzero(above)):
        moved = Conditionals.joined([found, found.at(rows).through(found.at(above[rows]))])
        places = np.arange(len(above))
        places[rows] = len(above) + np.arange(len(rows))
        found, above = moved.at(places), above[above]
    return found


def _of_groups(
    modules: ModuleBdds, parent_of: Mapping[int, int], groups: list[list[int]], budget: Budget
) -> Conditionals:
    """With all the nodes of each group down, and all up. Only the modules above them are evaluated again."""
    rows = []
    for nodes in groups:
        above = set()
        for node in nodes:
            while node in parent_of and (node := parent_of[node]) not in above:
                above.add(node)
        for state in (ALWAYS, NEVER):
            budget.check()
            forced = copy(modules)
            forced.values, forced.solutions = list(modules.values), dict(modules.solutions)
            for node in nodes:
                forced.values[node] = state
            for top in sorted(above):
                forced.offer(top, ())
            rows.append(forced.bounds)
    table, matters = np.array(rows).reshape(-1, 4), np.array([bool(nodes) for nodes in groups], float)
    return Conditionals.of(table[::2], table[1::2]).tightened(Intervals(0.0 - matters, matters))
