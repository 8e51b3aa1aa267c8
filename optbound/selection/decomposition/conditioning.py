"""Which values to condition on, so that the tables fit in memory, and in which order to take the cases.

Fixing a value halves every table that has it, and doubles the work of every join that does not.
"""

import math

import numpy as np

from optbound.runtime.arrays import Floats
from optbound.selection.decomposition.costs import PER_JOIN, PER_PRODUCT, join_costs
from optbound.solvers.problems import BinaryProgram, covering_program
from optbound.structure.circuit import Circuit
from optbound.structure.incidence import Incidence, Shapes

_DEAREST = 300  # Tuning: the joins that are looked at


def overheads(incidence: Incidence, shapes: Shapes) -> dict[int, float]:
    """For the nodes in the dear joins, the factor by which conditioning on one multiplies the whole time."""
    costs = join_costs(shapes)
    total = float(costs.sum()) + len(costs) * PER_JOIN / PER_PRODUCT
    found: dict[int, float] = {}
    for join in np.argsort(-costs, kind="stable")[:_DEAREST].tolist():
        for node in {n for table in shapes.joins[join] for n in _values(incidence, shapes, table)}:
            found[node] = found.get(node, 2.0) - costs[join] / total
    return found


def best_node(incidence: Incidence, shapes: Shapes) -> tuple[int, float] | None:
    """The node that saves the most memory for its overhead, and that overhead. None if none saves any."""
    factors, savings = overheads(incidence, shapes), dict[int, float]()
    largest = shapes.sizes.max()
    for table in np.argsort(-shapes.sizes, kind="stable")[:_DEAREST].tolist():
        for node in _values(incidence, shapes, table) if shapes.sizes[table] >= largest / 4 else ():
            savings[node] = savings.get(node, 0.0) + shapes.sizes[table] ** 2
    if not savings:
        return None
    node = max(savings, key=lambda node: savings[node] / (factors.get(node, 2.0) - 0.9))
    return node, factors.get(node, 2.0)


def covering(incidence: Incidence, shapes: Shapes, most_entries: float) -> tuple[BinaryProgram, list[int]]:
    """The program that takes enough values from every table that is too large, and its columns' nodes."""
    needs: dict[frozenset[int], int] = {}
    for table in np.flatnonzero(shapes.sizes > most_entries).tolist():
        values = frozenset(_values(incidence, shapes, table))
        need = min(len(values), math.ceil(math.log2(shapes.sizes[table] / most_entries)))
        needs[values] = max(need, needs.get(values, 0))
    needs.pop(frozenset(), None)
    factors, nodes = overheads(incidence, shapes), sorted(set().union(*needs))
    column = {node: place for place, node in enumerate(nodes)}
    # Overheads multiply, roughly. Each value also costs a little by itself, to keep the cases few.
    costs = [round(math.log2(factors.get(node, 2.0)) + 0.05, 3) for node in nodes]
    rows = [{column[node]: 1.0 for node in sorted(values)} for values in needs]
    return covering_program(costs, rows, list(needs.values())), nodes


def likely_first(circuit: Circuit, conditioned: list[int], table: Floats) -> list[int]:
    """The cases by falling probability, guessed as if the inputs of each gate were independent."""
    if not conditioned:
        return [0]
    chances = table[:, :2].mean(axis=1).tolist()
    for least, inputs in circuit.gates[: max(0, max(conditioned) + 1 - len(chances))]:
        counts = np.ones(1)
        for literal in inputs:
            chance = chances[literal >> 1]
            counts = np.convolve(counts, (chance, 1 - chance) if literal & 1 else (1 - chance, chance))
        chances.append(min(1.0, float(counts[least:].sum())))
    weights = np.ones(1)
    for node in conditioned:
        weights = np.append(weights * (1 - chances[node]), weights * chances[node])
    order: list[int] = np.argsort(-weights, kind="stable").tolist()
    return order


def _values(incidence: Incidence, shapes: Shapes, table: int) -> list[int]:
    return [index >> 1 for index in shapes.boundary(table) if not index & 1 and index != incidence.top]
