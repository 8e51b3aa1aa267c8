"""From a circuit to its decomposition: the evaluator, and how far to search."""

import math
import sys

from optbound.diagrams.decomposition.circuit import Decomposition, greedy_tree
from optbound.runtime.budget import Budget, OutOfMemory
from optbound.selection.decomposition import costs
from optbound.selection.decomposition.search import TreeSearch
from optbound.structure.circuit import Circuit
from optbound.structure.incidence import Incidence

# Tuning, in seconds of the plain evaluator. The first is never worth a kernel. The second is about what it
# takes to load numba, and is all that a process will spend on avoiding that.
_TRIFLE, _LOADING = 0.003, 0.2
_PLAIN_INDICES, _PLAIN_BYTES = 18, 2**26  # Tuning: the plain evaluator's widest table, and all its tables
_SECOND_CORE = 0.8  # Tuning: what it adds to the speed
_plain_seconds = 0.0


def start_search(
    circuit: Circuit, uses: int = 1, lanes: int = 1, backward: bool = False, left: float = math.inf
) -> TreeSearch | None:
    """The search at its greedy tree, to be run `uses` times on so many lanes. None if it is hopeless.

    `left` is the time that remains. Loading numba does not count against it, but avoiding numba does.
    """
    global _plain_seconds
    incidence = Incidence.of(circuit)
    loaded = "numba" in sys.modules
    allowed = max(_TRIFLE * min(uses, 10), 0.0 if loaded else min(_LOADING - _plain_seconds, left / 30))
    least = costs.PLAIN_PER_JOIN * len(incidence) * uses
    if least <= allowed and (tree := greedy_tree(incidence, False, _PLAIN_INDICES)) is not None:
        search = TreeSearch(circuit, incidence, tree, False, backward, lanes)
        if search.seconds * uses <= 2 * allowed and search.shapes.memory < _PLAIN_BYTES:
            _plain_seconds += search.seconds * uses
            return search
    if (tree := greedy_tree(incidence, True)) is None:
        return None
    search = TreeSearch(circuit, incidence, tree, True, backward, lanes, uses)
    return search if search.seconds < math.inf else None


def speed(budget: Budget) -> float:
    """How many times as fast as one core the budget's threads run the cases."""
    return 1 + _SECOND_CORE * (min(budget.threads, 4) - 1)


def room(search: TreeSearch, budget: Budget) -> float:
    """The bytes that the tables of one case may take."""
    return math.inf if search.shapes.memory < 2**20 else 0.8 * budget.spare_memory() / budget.threads


def decompose_circuit(
    circuit: Circuit, budget: Budget, backward: bool = False, lanes: int = 1
) -> Decomposition | None:
    """A decomposition that is likely to be found and evaluated within the budget."""
    search = start_search(circuit, lanes=lanes, backward=backward)
    while search and search.forecast(speed(budget)) <= budget.remaining():
        if search.pays:
            search.anneal(budget)
            continue
        try:
            search.fit(room(search, budget), budget)
        except OutOfMemory:
            return None
        affordable = search.seconds / speed(budget) <= budget.remaining()
        return search.decomposition() if affordable else None
    return None
