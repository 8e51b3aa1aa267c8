"""Variable orders for a circuit's diagram. None wins everywhere, so the caller tries several."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optbound.model.dependence import Dependence
from optbound.runtime.arrays import Floats
from optbound.structure.circuit import Circuit

Order = NDArray[np.int64]

_FORCE_ROUNDS = 20  # Tuning: benchmarks/fault_trees.py.
_MOST_FOR_GREEDY = 5000  # Tuning: variables; the sets of `fewest_new_first` make it quadratic.


def smallest_first(circuit: Circuit) -> Order:
    return _depth_first(circuit, _leaf_counts(circuit))


def largest_first(circuit: Circuit) -> Order:
    sizes, parents = _leaf_counts(circuit), _parent_counts(circuit)
    return _depth_first(circuit, [(-size, -count) for size, count in zip(sizes, parents, strict=True)])


def most_shared_first(circuit: Circuit) -> Order:
    sizes, parents = _leaf_counts(circuit), _parent_counts(circuit)
    return _depth_first(circuit, [(-count, size) for size, count in zip(sizes, parents, strict=True)])


def heaviest_first(circuit: Circuit) -> Order:
    """A unit weight flows down from the top, split evenly at each gate (Minato et al., 1990)."""
    count = len(circuit.variables)
    flow = [0.0] * (count + len(circuit.gates) - 1) + [-1.0]
    for node in range(len(flow) - 1, count - 1, -1):
        inputs = circuit.gates[node - count].inputs
        for literal in inputs:
            flow[literal >> 1] += flow[node] / len(inputs)
    return _depth_first(circuit, flow)


def fewest_new_first(circuit: Circuit) -> Order:
    """Depth first, always into the input with the fewest variables that have no place yet."""
    count = len(circuit.variables)
    if count > _MOST_FOR_GREEDY or max(len(gate.inputs) for gate in circuit.gates) > _MOST_FOR_GREEDY // 10:
        return smallest_first(circuit)
    parents, supports = _parent_counts(circuit), circuit.supports()
    order, unplaced, frames = [], supports[-1], [[len(supports) - 1]]
    while frames:
        frames[-1] = [node for node in frames[-1] if supports[node] & unplaced]
        if not frames[-1]:
            frames.pop()
            continue
        node = min(frames[-1], key=lambda node: ((supports[node] & unplaced).bit_count(), -parents[node]))
        if node < count:
            order.append(node)
            unplaced ^= 1 << node
        else:
            frames.append([literal >> 1 for literal in circuit.gates[node - count].inputs])
    return np.array(order, np.int64)


def force(circuit: Circuit) -> Order:
    """Move each node to the mean centre of the gates it belongs to, repeatedly (Aloul et al., 2003)."""
    count, gates = len(circuit.variables), np.arange(len(circuit.gates))
    _, starts, inputs = circuit.arrays
    member = np.concatenate([inputs >> 1, count + gates])
    gate = np.concatenate([np.repeat(gates, np.diff(starts)), gates])
    start = np.argsort(largest_first(circuit)).tolist()
    for _, operands in circuit.gates:
        start.append(sum([start[literal >> 1] for literal in operands]) / len(operands))
    place, sizes, degrees = np.array(start, float), np.bincount(gate), np.bincount(member)
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(gate, place[member]) / sizes
        place[np.argsort(np.bincount(member, centres[gate]) / degrees, kind="stable")] = np.arange(len(place))
    return np.argsort(place[:count], kind="stable")


ORDERS = (heaviest_first, fewest_new_first, force, most_shared_first, largest_first, smallest_first)
NAMED_ORDERS = {order.__name__.replace("_", " "): order for order in ORDERS}


def gathered(order: Order, dependence: Dependence, table: Floats) -> Order:
    """The order with each dependent group moved to the place of its first member, the rarest first."""
    if not dependence.groups:
        return order
    rarity = np.minimum(table[:, 1], table[:, 3]).tolist()
    placed: dict[int, None] = {}
    for variable in order.tolist():
        if variable not in placed:
            group = dependence.group_of.get(variable)
            together = (variable,) if group is None else dependence.groups[group].members
            placed.update(dict.fromkeys(sorted(together, key=rarity.__getitem__)))
    return np.array(list(placed), np.int64)


def _depth_first(circuit: Circuit, key: Sequence[float] | Sequence[tuple[float, float]]) -> Order:
    """The variables as a depth-first walk meets them, taking each gate's inputs by rising key."""
    count = len(circuit.variables)
    seen = [False] * (count + len(circuit.gates))
    order, pending = [], [len(seen) - 1]
    while pending:
        node = pending.pop()
        if seen[node]:
            continue
        seen[node] = True
        if node < count:
            order.append(node)
        else:
            inputs = [literal >> 1 for literal in circuit.gates[node - count].inputs]
            pending += sorted(inputs, key=key.__getitem__)[::-1]
    return np.array(order, np.int64)


def _leaf_counts(circuit: Circuit) -> list[float]:
    """The leaves under each node, if the circuit were unfolded into a tree."""
    counts = [1.0] * len(circuit.variables)
    for gate in circuit.gates:
        counts.append(min(1e300, sum([counts[literal >> 1] for literal in gate.inputs])))
    return counts


def _parent_counts(circuit: Circuit) -> list[int]:
    counts = np.bincount(circuit.arrays[2] >> 1, minlength=len(circuit.variables) + len(circuit.gates))
    return list(counts.tolist())
