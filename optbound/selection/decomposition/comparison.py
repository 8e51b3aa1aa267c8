"""The two choices of `decomposition` for its dearest module, posed for `compare`: the tree, and the cover."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from optbound.diagrams.decomposition.circuit import MOST_CONDITIONED, greedy_tree
from optbound.errors import Declined
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfMemory
from optbound.selection.decomposition import costs
from optbound.selection.decomposition.description import Solved, describe
from optbound.selection.decomposition.planning import room, speed, start_search
from optbound.selection.decomposition.search import TreeSearch
from optbound.solvers.problems import ChoiceProblem, Outcome, OwnProblem


def choice_problems(question: GateQuestion, budget: Budget) -> list[ChoiceProblem[Any]]:
    tree = question.module_tree(budget)
    searches: dict[int, TreeSearch] = {}
    for top, circuit in budget.checking(tree.modules.items()):
        if not circuit.is_product:
            if (search := start_search(circuit)) is None:
                raise Declined("its tables would be far too large")
            searches[top] = search
    if not searches:
        return []
    greedy = {top: float(search.shapes.work.sum()) for top, search in searches.items()}
    dearest = max(greedy, key=greedy.__getitem__)
    start = searches[dearest]
    searches = {top: _annealed(search, budget.share(1 / 8), 0) for top, search in searches.items()}

    def choice(chosen: TreeSearch) -> Choice:
        solved = []
        for top, search in (searches | {dearest: chosen}).items():
            search, fits = copy.copy(search), True
            try:
                search.fit(room(search, budget), budget, anneal=False)
            except OutOfMemory:
                fits = False
            # A tree that is too dear still shows its cost, but none of its cases is run.
            affordable = fits and search.seconds / speed(budget) < max(0.1, budget.remaining() / 4)
            solved.append(Solved(top, search.decomposition(), None if affordable else [], greedy[top]))
        return describe(question, tree, solved)

    def covered(nodes: list[int], outcome: Outcome) -> Choice:
        search = copy.copy(searches[dearest])
        search.condition([nodes[column] for column in outcome.chosen][:MOST_CONDITIONED])
        return choice(search)

    own: dict[str, Callable[[Budget], Outcome]] = {
        "anneal": lambda budget: _outcome(_annealed(start, budget, 2)),
        "greedy": lambda budget: _greedy(start),
        "search": partial(_exact, start),
    }
    tables = OwnProblem(tree.modules[dearest].arrays, len(start.incidence))
    program, nodes = searches[dearest].covering(room(searches[dearest], budget))
    return [
        ChoiceProblem(tables, lambda outcome: choice(outcome.answer), own),
        ChoiceProblem(program, partial(covered, nodes)),
    ]


def _annealed(start: TreeSearch, budget: Budget, least_rounds: int) -> TreeSearch:
    search = copy.copy(start)
    while search.rounds < least_rounds or (search.pays and search.round_seconds < budget.remaining() / 2):
        search.anneal(budget)
    return search


def _greedy(start: TreeSearch) -> Outcome:
    greedy_tree(start.incidence, start.compiled)  # found once more, so that it is timed like the others
    return _outcome(start)


def _exact(start: TreeSearch, budget: Budget) -> Outcome:
    search = copy.copy(start)
    optimal = search.reconfigure(budget.share(1 / 2))
    return _outcome(search, optimal)


def _outcome(search: TreeSearch, optimal: bool = False) -> Outcome:
    objective = -math.log2(costs.join_costs(search.shapes).sum())
    return Outcome(optimal=optimal, objective=objective, answer=search)
