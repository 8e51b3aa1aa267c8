"""One diagram of a module with the recipe that makes it, and the bound that it gives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from optbound.diagrams.bdd.diagram import Build, Diagram, Truncation, build
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds, widen_up
from optbound.runtime.budget import Flag
from optbound.runtime.jit import Floats, Ints
from optbound.structure.circuit import Circuit

NO_THRESHOLD = -1100  # an exponent at which the threshold is zero


def worst_corner(circuit: Circuit, table: Floats, upward: bool) -> Floats:
    """Narrow each range to the corner that is worst for this side, where the module is monotone in it."""
    signs = np.array(circuit.signs)[:, None]
    low, high = table[:, [0, 0, 3, 3]], table[:, [1, 1, 2, 2]]
    rising, falling = (high, low) if upward else (low, high)
    return np.where(signs == 1, rising, np.where(signs == 2, falling, table))


@dataclass(frozen=True, eq=False)
class BddSettings:
    """Everything that decides a diagram. Every recipe gives a true bound.

    A gate's threshold is about 2 to the power of its exponent. Paths are weighed by the (q, p) in
    `path_probabilities`. Without exponents the diagram is exact.
    """

    order: Ints
    upward: bool = False
    exponents: Floats | None = None
    path_probabilities: Floats | None = None

    def build(self, circuit: Circuit, most_work: int, memory: float, stop: Flag) -> Build:
        truncation = None
        if self.exponents is not None and self.path_probabilities is not None:
            # Linear between powers of two, which is exact, so that a replay agrees on every machine.
            whole = np.floor(self.exponents)
            thresholds = np.ldexp(1 + self.exponents - whole, whole.astype(np.int32))
            truncation = Truncation(
                self.path_probabilities, thresholds, self.upward, charge=float(thresholds[-1])
            )
        return build(circuit, self.order, truncation, most_work, memory, stop)

    @staticmethod
    def read(record: dict[str, Any], circuit: Circuit, upward: bool) -> "BddSettings":
        order = np.array(record["order"].split(), np.int64)
        if sorted(order.tolist()) != list(range(len(circuit.variables))):
            raise InfeasibleChoice("an order does not list each variable of its module once")
        if "thresholds" not in record:
            return BddSettings(order)
        exponents = np.array(record["thresholds"].split(), float)
        path_probabilities = np.array(record["guide"].split(), float)
        if len(exponents) != len(circuit.gates) or not np.all(np.abs(exponents) <= -NO_THRESHOLD):
            raise InfeasibleChoice("the thresholds do not fit their module")
        if len(path_probabilities) != 2 * len(order) or not np.all(
            (path_probabilities >= 0) & (path_probabilities <= 1)
        ):
            raise InfeasibleChoice("the guiding probabilities do not fit their module")
        return BddSettings(order, upward, exponents, path_probabilities.reshape(-1, 2))


@dataclass(frozen=True, eq=False)
class BoundingBdd:
    """A built recipe. It can be evaluated for any probabilities, such as those of another mission time."""

    circuit: Circuit
    recipe: BddSettings
    diagram: Diagram
    exact: bool
    slack: float
    work: int
    _latest: dict[bytes, Bounds] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def of(circuit: Circuit, recipe: BddSettings, built: Build) -> "BoundingBdd | None":
        if built.diagram is None:
            return None
        return BoundingBdd(circuit, recipe, built.diagram, built.exact, built.slack, built.work)

    def bound(self, table: Floats) -> Bounds:
        """Both ends if the diagram is exact, else the end that it was built for."""
        key = table.tobytes()
        if key not in self._latest:  # a pass over millions of nodes is worth remembering
            self._latest.clear()
            self._latest[key] = self._bound(table)
        return self._latest[key]

    def _bound(self, table: Floats) -> Bounds:
        if self.exact:
            return self.diagram.probability(table)
        table = worst_corner(self.circuit, table, self.recipe.upward)
        found, slack = self.diagram.probability(table), self._slack(table)
        if not slack < 1:
            return UNKNOWN
        if self.recipe.upward:
            return found.plus_at_most(slack).upper_only()
        return found.complement().plus_at_most(slack).complement().lower_only()

    @cached_property
    def record(self) -> dict[str, Any]:
        """The recipe as JSON. The long lists are strings, so that they take one line each."""
        recipe = self.recipe
        record = {"nodes": len(self.diagram.rows), "work": self.work, "order": _spaced(recipe.order)}
        if recipe.exponents is not None and recipe.path_probabilities is not None:
            record |= {"thresholds": _spaced(recipe.exponents), "guide": _spaced(recipe.path_probabilities)}
        return record

    def _slack(self, table: Floats) -> float:
        """No path is likelier than it was when the slack was weighed by more than this ratio."""
        if not self.slack or self.recipe.path_probabilities is None:
            return 0.0
        actual = table[:, [1, 3]]
        with np.errstate(all="ignore"):
            ratios = np.where(
                actual > self.recipe.path_probabilities, actual / self.recipe.path_probabilities, 1.0
            )
            ratio = float(ratios.max(axis=1).prod())
        return widen_up(self.slack * ratio, 4 * len(table) + 1, 1)


def _spaced(values: Floats | Ints) -> str:
    return " ".join(map(repr, values.ravel().tolist()))
