"""What joins cost in time. The figures were fitted to the trees of `benchmarks.fault_trees`, on one core."""

import numpy as np

from optbound.runtime.arrays import Floats
from optbound.structure.incidence import Shapes

PER_ENTRY = 16.0  # Tuning: multiplications that cost as much as reading or writing an entry
PER_PRODUCT, PER_JOIN, PLAIN_PER_JOIN = 5e-11, 6e-7, 2e-5  # Tuning: seconds
PLAIN_SLOWDOWN = 10.0  # Tuning: of the plain evaluator's arithmetic


def join_costs(shapes: Shapes) -> Floats:
    """The time of each join, counted in multiplications."""
    first = len(shapes.sizes) - len(shapes.joins)
    entries = shapes.sizes[shapes.joins].sum(axis=1) + shapes.sizes[first:]
    costs: Floats = shapes.work[first:] + PER_ENTRY * shapes.repeats[first:] * entries
    return costs


def seconds(shapes: Shapes, compiled: bool = True, lanes: int = 1) -> float:
    """The time of one case."""
    if shapes.memory == np.inf:
        return np.inf
    arithmetic = PER_PRODUCT * float(join_costs(shapes).sum()) * lanes
    return overhead(shapes, compiled, lanes) + arithmetic * (1 if compiled else PLAIN_SLOWDOWN)


def overhead(shapes: Shapes, compiled: bool, lanes: int) -> float:
    """The part of that time which no other tree would save."""
    return len(shapes.joins) * (1 + lanes / 100) * (PER_JOIN if compiled else PLAIN_PER_JOIN)
