"""The most probable minimal cuts or paths of a gate graph, without listing them all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from optbound.diagrams import zdd
from optbound.diagrams.bdd.diagram import Diagram, Truncation, build
from optbound.model.gates import Gate, StructureFunction
from optbound.model.systems import Sets
from optbound.numerics.interval import Bounds, widen_up
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit, whole_circuit
from optbound.structure.orders import heaviest_first, most_shared_first
from optbound.structure.set_arrays import SetArray
from optbound.structure.simplify import simplify

_WORK = 2_000_000  # Tuning: pairs of BDD nodes, and rows of the ZDD; about a second
_QUICK_SHARE = 32  # Tuning: a first try gets this much less work
_MOST_FOR_CONTEXTS = 20_000  # Tuning: variables; their bit masks take quadratic memory
_MOST_NEEDED = 16  # Tuning: variables of an AND that count towards the contexts of its other inputs
_MARGIN = 1e-9  # Proof: covers the rounding of the products that the truncation compares with its threshold


@dataclass(frozen=True, eq=False)
class Listing:
    """Minimal sets, heaviest first. No set that is left out is heavier than one that is listed.

    If the whole family was found, `count` is its size, and `unlisted` bounds the total weight left out.
    """

    sets: Sets
    count: float | None = None
    unlisted: float | None = None


@dataclass(frozen=True, eq=False)
class SetDiagram:
    """The minimal sets of the function `bdd`, as a ZDD. `components` and `weights` are given by level.

    If `floor` is None, that function is the one that was asked for. Otherwise it is a smaller one, and its
    minimal sets that weigh at least `floor` are all those of the function that was asked for.
    """

    rows: Ints32
    root: int
    components: Ints
    weights: Floats
    floor: float | None
    bdd: Diagram

    @cached_property
    def _summary(self) -> Floats:
        return zdd.summarise(self.rows, self.weights)

    @property
    def count(self) -> float:
        """The number of sets, exact up to 2**53."""
        return float(self._summary[self.root, zdd.COUNT])

    @property
    def has_sets(self) -> bool:
        """Whether some set reaches the floor."""
        return bool(self.root and self._summary[self.root, zdd.LARGEST] >= (self.floor or 0.0))

    def heaviest(self, limit: int, cutoff: float, budget: Budget) -> tuple[SetArray, float]:
        """Sets down to `cutoff` and the floor, heaviest first, and a bound on the weight of the others."""
        levels, starts, weights, rest, terms = zdd.heaviest(
            self.rows, self.root, self.weights, self._summary, limit, max(cutoff, self.floor or 0.0), budget
        )
        sets = SetArray(self.components.astype(np.int32)[levels], starts)
        # An underflow inside the diagram is multiplied by the number of sets that pass through it.
        underflows = self.count * (len(self.weights) + 1) if terms else 0
        unlisted = widen_up(rest, 2 * len(self.weights) + terms + 1, underflows)
        return sets.take(np.argsort(-weights, kind="stable")), unlisted

    def listing(self, limit: int, budget: Budget) -> Listing:
        sets, unlisted = self.heaviest(limit, 0.0, budget)
        return Listing(sets.tuples(), self.count, unlisted) if self.floor is None else Listing(sets.tuples())

    def power_sum(self, power: int) -> float:
        """The sum of this power of each set's weight, without outward rounding."""
        return float(zdd.summarise(self.rows, self.weights**power)[self.root, zdd.SUM])

    def probability(self, table: Floats) -> Bounds:
        """That of `bdd`, for independent components with these rows of Bounds."""
        by_variable = np.empty((len(self.components), 4))
        by_variable[self.bdd.order] = table[self.components]
        return self.bdd.probability(by_variable)


class SetFinder:
    """The minimal cuts of a structure, or with `dual` its paths. A set weighs the product of its `weights`.

    With negations, a cut is a set whose failure, with all else working, fails the system. Where the exact BDD
    is too large, the parts that no set above a threshold can reach are replaced by false. Such a BDD still
    agrees with the function on every heavier set, and so do its minimal sets.
    """

    def __init__(
        self,
        structure: StructureFunction,
        weights: Floats,
        dual: bool,
        work: int = _WORK,
        simplified: bool = False,
    ) -> None:
        self._structure, self._weights = structure, weights
        self._dual, self._work, self._simplified = dual, work, simplified
        self._monotone = structure.coherent

    def heaviest(self, limit: int, budget: Budget) -> Listing:
        """The whole family if that can be had, else the sets above the lowest threshold that can."""
        exact, found = self.quick_diagram(budget) or self.diagram(0.0, budget), Listing(())
        for diagram in [exact] if exact else self.descend(budget):
            found = diagram.listing(limit, budget)
            if found.count is not None or len(found.sets) >= limit:
                break
        return found

    def quick_diagram(self, budget: Budget) -> SetDiagram | None:
        """All the sets, if that takes little work."""
        return self._build(0.0, self._work // _QUICK_SHARE, budget)

    def diagram(self, threshold: float, budget: Budget, most_work: int = 0) -> SetDiagram | None:
        """At least the sets above `threshold`, or None. Tries again with more work, up to `most_work`."""
        work = self._work
        while (found := self._build(threshold, work, budget)) is None and 4 * work <= most_work:
            work *= 4
        return found

    def descend(self, budget: Budget, least: float = 0.0, most_work: int = 0) -> Iterator[SetDiagram]:
        """The diagrams of a threshold that falls towards `least`, as long as the work suffices."""
        threshold = 0.1
        while threshold > 1e-300 and (diagram := self.diagram(max(threshold, least), budget, most_work)):
            yield diagram
            threshold *= 0.1 if diagram.has_sets else 0.1 * threshold**0.1

    @cached_property
    def _whole(self) -> tuple[Circuit, Ints]:
        """The circuit, and the component of each of its variables."""
        circuit, components = whole_circuit(self._structure)
        return _dual(circuit) if self._dual else circuit, np.array(components, np.int64)

    @cached_property
    def _orders(self) -> list[Ints]:
        return [order(self._whole[0]) for order in (most_shared_first, heaviest_first)]

    @cached_property
    def _contexts(self) -> Floats:
        """For each gate, the most that a set can weigh outside it and still let it decide the top.

        A gate under an AND matters only if the AND's variables are in the set. Those that are also inside the
        gate are weighed there.
        """
        circuit, components = self._whole
        count = len(circuit.variables)
        if count > _MOST_FOR_CONTEXTS:
            return np.ones(len(circuit.gates))
        weights = self._weights[components].tolist()
        supports, contexts = circuit.supports(), [1e-300] * (count + len(circuit.gates) - 1) + [1.0]
        for node in range(len(contexts) - 1, count - 1, -1):
            least, inputs = circuit.gates[node - count]
            needed = [x >> 1 for x in inputs if least == len(inputs) and x < 2 * count and not x & 1]
            for child in (x >> 1 for x in inputs if x >= 2 * count):
                outside = math.prod(weights[v] for v in needed[:_MOST_NEEDED] if not supports[child] >> v & 1)
                contexts[child] = max(contexts[child], contexts[node] * outside)
        return np.array(contexts[count:])

    def _build(self, threshold: float, most_work: int, budget: Budget) -> SetDiagram | None:
        if not self._simplified:
            self._structure = simplify(self._structure, budget)
            self._simplified = True
        if self._structure.root < 2:
            root, none = self._structure.root ^ self._dual, np.zeros(0, np.int64)
            rows = np.zeros((2, 3), np.int32)
            return SetDiagram(rows, root, none, np.zeros(0), None, Diagram(rows[:1], root, none))
        circuit, components = self._whole
        weights = self._weights[components]
        thresholds = threshold / self._contexts if threshold else np.zeros(len(circuit.gates))
        truncation = Truncation(np.column_stack([weights, np.ones(len(weights))]), thresholds, heaviest=True)
        most_work += 8 * circuit.size
        for order in self._orders:
            job = partial(build, circuit, order, truncation, most_work, budget.spare_memory())
            (built,) = budget.run([job])
            if built.diagram is None:
                continue
            if family := zdd.minimal_sets(built.diagram, most_work, self._monotone, budget):
                floor = None if built.exact else threshold * (1 + _MARGIN)
                return SetDiagram(*family, components[order], weights[order], floor, built.diagram)
        return None


def _dual(circuit: Circuit) -> Circuit:
    """The system works, as a function of the components being up."""
    first_gate = 2 * len(circuit.variables)
    gates = [Gate(least, tuple(x ^ (x < first_gate) for x in inputs)) for least, inputs in circuit.gates]
    return Circuit(circuit.variables, (*gates[:-1], Gate(1, (gates[-1].inputs[0] ^ 1,))))
