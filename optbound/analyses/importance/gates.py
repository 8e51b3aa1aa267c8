"""A gate graph's probability with each component forced down and forced up.

Each module gets one backward pass, and the chain rule carries the results to the top. Where a module has only
a lower and an upper diagram, each gives its own end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy

import numpy as np

from optbound.analyses.importance.measures import Forced
from optbound.diagrams.bdd.backward import conditionals
from optbound.diagrams.bdd.modules import RANGE, ModuleBdds
from optbound.diagrams.bdd.truncated import BoundingBdd, Solution, worst_corner
from optbound.numerics.conditionals import Conditionals, Intervals
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.gates import GateQuestion
from optbound.runtime import clock
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.runtime.cache import cached
from optbound.selection.bdd.modules import ModuleSearch
from optbound.structure.circuit import Circuit

# Tuning: benchmarks/importance.py.
_FOR_BUILDING = 0.9  # of the time; the rest is kept for the last pass
_FIRST_REPORT = 2.0  # seconds; a pass is made whenever the time has doubled, so that Ctrl-C finds a result
_STEERING = Bounds.from_q(1e-3, 1e-3)  # stands in for a probability of 0 while thresholds are chosen


def forced_bounds(
    question: GateQuestion, budget: Budget, shortfall: Callable[[], float]
) -> Iterator[Forced | None]:
    """Ever tighter, until nothing is left to gain. `shortfall` tells how many times too wide the last was."""
    tree, started = question.module_tree(budget, fold_certain=False), clock.now()
    # A truncated diagram would leave out every path on which a certain component takes its other state.
    steering = list(question.marginals)
    for component, down in question.certain.items():
        steering[component] = _STEERING.complement() if down else _STEERING
    modules = ModuleBdds(tree, steering)
    search = ModuleSearch(modules, _kept(question, "searches"), {}, slack=False)
    yield from search.start(budget)
    share, wanted, due = budget.within(_FOR_BUILDING * budget.remaining()), budget.gap / 2, _FIRST_REPORT
    try:
        while search.refine(share, modules.bounds.gap / wanted if wanted else None) and modules.inexact:
            yield None
            share.check()
            if modules.bounds.gap <= wanted or clock.now() - started > due:
                yield _backward_pass(question, modules, budget)
                wanted = min(wanted, modules.bounds.gap / max(4, 2 * shortfall()))
                due = max(due, 2 * (clock.now() - started))
    except (OutOfTime, OutOfMemory):
        yield _backward_pass(question, modules, budget)
        raise
    yield _backward_pass(question, modules, budget)


@cached("structure")
def _kept(question: GateQuestion, what: str) -> dict:  # type: ignore[type-arg]
    """What equal modules share, whichever target or time they turn up in."""
    return {}


def _backward_pass(question: GateQuestion, steered: ModuleBdds, budget: Budget) -> Forced:
    tree, modules = steered.tree, steered
    if question.certain:
        modules = ModuleBdds(tree, question.marginals)
        for top in budget.checking(tree.modules):
            modules.offer(top, steered.solutions[top])
    # The first row stands for the components that do not matter, and the second for the root.
    root = np.array([ALWAYS, NEVER][:: -1 if tree.root & 1 else 1])
    unmoved = np.array([modules.bounds])
    parts = [Conditionals.of(unmoved, unmoved, np.zeros((1, 2))), Conditionals.of(root[:1], root[1:])]
    nodes, parents, signs = [-1, tree.root >> 1], [-1, -1], [3, 3]
    for top, circuit in tree.modules.items():
        budget.check()
        parts.append(_of_module(question, circuit, modules.solutions[top], modules.table(top), budget))
        nodes += circuit.variables
        parents += [top] * len(circuit.variables)
        signs += circuit.signs
    sign = np.array(signs)
    found = Conditionals.joined(parts).tightened(Intervals(-1.0 * (sign != 1), 1.0 * (sign != 2)))
    row_of = {node: row for row, node in enumerate(nodes)}
    found = _chained(found, np.array([row_of[parent] for parent in parents]))
    node_of = {node: index for index, node in enumerate(tree.graph.nodes) if isinstance(node, int)}
    components = found.at([row_of.get(node_of.get(c, -1), 0) for c in range(len(question.names))])

    parent_of, rows = dict(zip(nodes[2:], parents[2:], strict=True)), []
    for group in question.model.common_cause:
        budget.check()
        events = [node_of[event] for event in group.events if event in node_of]
        rows.append([_with_all(modules, parent_of, events, state) for state in (ALWAYS, NEVER)])
    down, up = np.array(rows).reshape(-1, 2, 4).transpose(1, 0, 2)
    limit = np.array([float(not node_of.keys().isdisjoint(g.events)) for g in question.model.common_cause])
    groups = Conditionals.of(down, up).tightened(
        Intervals(0.0 * limit if question.coherent else -limit, limit)
    )
    return Forced(modules.bounds, components, groups)


def _of_module(
    question: GateQuestion, circuit: Circuit, solutions: Sequence[Solution], table: Floats, budget: Budget
) -> Conditionals:
    """The module's own probability, given each of its variables."""
    if not solutions or not solutions[0].exact:
        return _at_corners(circuit, solutions, table, budget)
    known, key = _kept(question, "passes"), (solutions[0], table.tobytes())
    if key not in known:
        found = _one_pass(solutions[0], table, budget)
        if (table[:, [Q_LO, P_LO]] < (1 - RANGE) * table[:, [Q_HI, P_HI]]).any():
            found = found.meet(_at_corners(circuit, solutions, table, budget))
        known[key] = found
    result: Conditionals = known[key]
    return result


def _at_corners(
    circuit: Circuit, solutions: Sequence[Solution], table: Floats, budget: Budget
) -> Conditionals:
    """Each end from the diagram for it, with the ranges of the inputs at their worst for that end."""
    down, up = np.tile(UNKNOWN, (2, len(table), 1))
    for upward, columns in ((False, [Q_LO, P_HI]), (True, [Q_HI, P_LO])):
        for each in solutions:
            if each.exact or (isinstance(each, BoundingBdd) and each.settings.upward == upward):
                found = _one_pass(each, worst_corner(circuit, table, upward), budget)
                down[:, columns], up[:, columns] = found.down[:, columns], found.up[:, columns]
    return Conditionals.of(down, up)


def _one_pass(solution: Solution, table: Floats, budget: Budget) -> Conditionals:
    assert isinstance(solution, BoundingBdd) and not solution.slack
    return conditionals(solution.diagram, np.ascontiguousarray(table), budget)


def _chained(found: Conditionals, above: Ints) -> Conditionals:
    """Refer each row to the top, from the event of the row `above` it. Each step halves the distance."""
    while len(rows := np.flatnonzero(above)):
        moved = Conditionals.joined([found, found.at(rows).through(found.at(above[rows]))])
        places = np.arange(len(above))
        places[rows] = len(above) + np.arange(len(rows))
        found, above = moved.at(places), above[above]
    return found


def _with_all(modules: ModuleBdds, parent_of: Mapping[int, int], events: list[int], state: Bounds) -> Bounds:
    """The top's probability with these nodes in one state. Only the modules above them are evaluated."""
    forced, changed = copy(modules), set()
    forced.values, forced.solutions = modules.values | dict.fromkeys(events, state), dict(modules.solutions)
    for node in events:
        while node in parent_of and (node := parent_of[node]) not in changed:
            changed.add(node)
    for top in sorted(changed):
        forced.offer(top, ())
    return forced.bounds
