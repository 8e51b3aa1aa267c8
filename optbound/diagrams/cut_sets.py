"""The most probable minimal cuts or paths of a gate graph, without listing them all."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from optbound.diagrams import zdd
from optbound.diagrams.bdd.diagram import Truncation, build
from optbound.model.gates import Gate, GateGraph
from optbound.model.systems import Sets
from optbound.numerics.interval import widen_up
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats, Ints, Ints32
from optbound.structure.circuit import Circuit, cut_out
from optbound.structure.orders import heaviest_first, most_shared_first
from optbound.structure.simplify import simplify

MOST_WORK = 2_000_000
_QUICK_SHARE = 32
_MOST_FOR_CONTEXTS = 20_000  # variables; their bit masks take quadratic memory
_MOST_NEEDED = 16


@dataclass(frozen=True, eq=False)
class Listing:
    """Minimal sets, heaviest first. No set that is left out is heavier than one that is listed.

    If the whole family was found, `count` is its size, `unlisted` bounds the total weight left out, and
    `power_sum(k)` adds up the k-th powers of all weights, without outward rounding.
    """

    sets: Sets
    count: float | None = None
    unlisted: float | None = None
    power_sum: Callable[[int], float] | None = None


class SetFinder:
    """The minimal cuts of `root`, or with `dual` its minimal paths. A set's weight is a product of `weights`.

    With negations, a cut is a set whose failure, with all else working, fails the system. Where the exact BDD
    is too large, the pairs that no set above a threshold can reach are dropped. Such a BDD still agrees with
    the function on every heavier set, and so do its minimal sets.
    """

    def __init__(
        self,
        graph: GateGraph,
        root: int,
        weights: Floats,
        dual: bool,
        most_work: int = MOST_WORK,
        simplified: bool = False,
    ) -> None:
        self._graph, self._root, self._weights = graph, root, weights
        self._dual, self._most_work, self._simplified = dual, most_work, simplified
        self._monotone = graph.coherent(root)

    def heaviest(self, limit: int, budget: Budget) -> Listing:
        """The whole family if that can be had, else the sets above the lowest threshold that can."""
        whole = self.whole(limit, budget, quick=True) or self.whole(limit, budget)
        return whole or [Listing(()), *self.descend(limit, budget)][-1]

    def whole(self, limit: int, budget: Budget, quick: bool = False) -> Listing | None:
        return self._attempt(0.0, self._most_work // (_QUICK_SHARE if quick else 1), limit, budget)

    def descend(self, limit: int, budget: Budget) -> Iterator[Listing]:
        """Ever longer lists, as the threshold falls."""
        threshold = 0.1
        while threshold > 1e-300 and (found := self._attempt(threshold, self._most_work, limit, budget)):
            yield found
            if found.count is not None or len(found.sets) >= limit:
                return
            threshold *= 0.1 if found.sets else 0.1 * threshold**0.1

    @cached_property
    def _circuit(self) -> Circuit:
        circuit = cut_out([*self._graph.nodes, Gate(1, (self._root,))], len(self._graph.nodes))
        return _dual(circuit) if self._dual else circuit

    @cached_property
    def _components(self) -> Ints:
        return np.array([self._graph.nodes[variable] for variable in self._circuit.variables], np.int64)

    @cached_property
    def _orders(self) -> list[Ints]:
        return [order(self._circuit) for order in (most_shared_first, heaviest_first)]

    @cached_property
    def _contexts(self) -> Floats:
        """For each gate, the most that a set can weigh outside it and still let it decide the top.

        A gate under an AND matters only if the AND's variables are in the set. Those that are also inside the
        gate are weighed there.
        """
        circuit = self._circuit
        count = len(circuit.variables)
        if count > _MOST_FOR_CONTEXTS:
            return np.ones(len(circuit.gates))
        weights = self._weights[self._components].tolist()
        supports, contexts = circuit.supports(), [1e-300] * (count + len(circuit.gates) - 1) + [1.0]
        for node in range(len(contexts) - 1, count - 1, -1):
            least, inputs = circuit.gates[node - count]
            needed = [x >> 1 for x in inputs if least == len(inputs) and x < 2 * count and not x & 1][
                :_MOST_NEEDED
            ]
            for child in (x >> 1 for x in inputs if x >= 2 * count):
                outside = math.prod(weights[v] for v in needed if not supports[child] >> v & 1)
                contexts[child] = max(contexts[child], contexts[node] * outside)
        return np.array(contexts[count:])

    def _attempt(self, threshold: float, most_work: int, limit: int, budget: Budget) -> Listing | None:
        if not self._simplified:
            self._graph, self._root = simplify(self._graph, self._root, {}, budget)
            self._simplified = True
        if self._root < 2:
            count = self._root ^ self._dual
            return Listing(((),) * count, float(count), 0.0, lambda _: count)
        circuit, components = self._circuit, self._components
        chances = np.column_stack([self._weights[components], np.ones(len(components))])
        thresholds = threshold / self._contexts if threshold else np.zeros(len(circuit.gates))
        truncation = Truncation(chances, thresholds, heaviest=True)
        most_work += 8 * circuit.size
        for order in self._orders:
            built = budget.run(
                [partial(build, circuit, order, truncation, most_work, budget.spare_memory())]
            )[0]
            if built.diagram is None:
                continue
            budget.reserve(zdd.BYTES_PER_ROW * most_work)
            if family := zdd.minimal_sets(built.diagram, most_work, self._monotone):
                floor = 0.0 if built.exact else threshold * (1 + 1e-9)
                return _take(*family, components[order].tolist(), chances[order, 0], limit, floor, budget)
        return None


def _dual(circuit: Circuit) -> Circuit:
    """The system works, as a function of the components being up."""
    first_gate = 2 * len(circuit.variables)
    gates = [Gate(least, tuple(x ^ (x < first_gate) for x in inputs)) for least, inputs in circuit.gates]
    return Circuit(circuit.variables, (*gates[:-1], Gate(1, (gates[-1].inputs[0] ^ 1,))))


def _take(
    rows: Ints32, root: int, components: list[int], weights: Floats, limit: int, floor: float, budget: Budget
) -> Listing:
    """The heaviest sets down to `floor`. Each entry of the heap is a row with the set chosen above it."""
    summary = zdd.summarise(rows, weights)
    total, best, row_of, weight_of = summary[:, 1].item, summary[:, 2].item, rows.item, weights.tolist()
    tickets = itertools.count(0, -1)  # among equals the latest first, which finishes a set soonest
    heap: list[tuple[float, int, int, float, tuple[int, ...]]] = (
        [(-best(root), 0, root, 1.0, ())] if root else []
    )
    sets: list[tuple[int, ...]] = []
    while heap and len(sets) < limit and -heap[0][0] >= floor:
        if not len(sets) % 64:
            budget.check()
        _, _, row, weight, chosen = heapq.heappop(heap)
        while row > 1:
            level, without, with_ = row_of(row, 0), row_of(row, 1), row_of(row, 2)
            taken = (with_, weight * weight_of[level], (*chosen, components[level]))
            left = (without, weight, chosen)
            if without and best(without) > weight_of[level] * best(with_):
                taken, left = left, taken
            if left[0]:
                heapq.heappush(heap, (-left[1] * best(left[0]), next(tickets), *left))
            row, weight, chosen = taken
        sets.append(tuple(sorted(chosen)))
    if floor:
        return Listing(tuple(sets))
    rest = sum(weight * total(row) for _, _, row, weight, _ in heap)
    count = summary[root, 0].item()
    # An underflow inside the diagram is multiplied by the number of sets that pass through it.
    underflows = count * (len(weights) + 1) if heap else 0
    unlisted = widen_up(rest, 2 * len(weights) + len(heap) + 1, underflows)
    return Listing(tuple(sets), count, unlisted, lambda k: zdd.summarise(rows, weights**k)[root, 1].item())
