"""A second opinion for `verify`: the plain evaluator on a model's own gates.

It shares no simplifier, no modules and no compiled code with the methods whose results it checks.
"""

from optbound.bounds.decomposition.module import Decomposition, prepared
from optbound.model.gates import StructureFunction
from optbound.numerics.interval import Bounds
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.circuit import whole_circuit
from optbound.structure.incidence import Incidence, min_fill

# Tuning: seconds for each table, for each entry and for each multiplication, and the widest table tried.
_PER_TABLE, _PER_ENTRY, _PER_PRODUCT, _MOST_INDICES = 6e-5, 1e-8, 3e-10, 24
_MOST_BYTES = 2**29  # Tuning: of all tables together


def independent_bounds(
    structure: StructureFunction, table: Floats, budget: Budget, most_seconds: float = 2.0
) -> Bounds | None:
    """Bounds for independent components with these rows of Bounds, or None if too dear."""
    circuit, components = whole_circuit(structure)
    incidence = Incidence.of(circuit)
    most_seconds -= _PER_TABLE * len(incidence)
    if most_seconds < 0 or (tree := min_fill(incidence, _MOST_INDICES)) is None:
        return None
    joins = prepared(incidence, False, False, tree)
    seconds = _PER_ENTRY * joins.sizes @ joins.repeats + _PER_PRODUCT * joins.work.sum()
    if seconds > most_seconds or joins.memory > min(_MOST_BYTES, budget.spare_memory()):
        return None
    return Decomposition(circuit, incidence, tree, ready=joins).bound(table[components], budget)
