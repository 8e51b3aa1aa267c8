"""Exact and truncated BDDs of a circuit: the settings that decide one, and the bound that it gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram, Truncation, build
from optbound.diagrams.bdd.groups import GroupedDiagram
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.model.gates import Polarity
from optbound.numerics.interval import UNKNOWN, Bounds, widen_up
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, Flag, OutOfMemory
from optbound.structure.circuit import Circuit
from optbound.structure.orders import NAMED_ORDERS, gathered

NO_THRESHOLD = -1100  # Proof: 2 to this power is zero as a double, so nothing is left out.
INDEPENDENT = Dependence()
FIXED_ORDER = "smallest first"
LOW_CORNER, HIGH_CORNER = [Q_LO, Q_LO, P_HI, P_HI], [Q_HI, Q_HI, P_LO, P_LO]  # columns of a table

LEEWAY = 16  # Tuning: times its recorded work that a replay may take, so that the kernel can change.
_QUICK = 1 << 17  # Tuning: work of about 10 ms, for which a thread that watches the clock costs more.
_SLOPES = 32  # Tuning: coefficients of a grouped diagram that take about as long as one unit of work.


class Solution(Protocol):
    """What gives a circuit's probability from a row of Bounds for each variable, such as a diagram."""

    @property
    def exact(self) -> bool: ...

    def bound(self, table: Floats) -> Bounds: ...


S = TypeVar("S", bound=Solution)


def tightest(solutions: Sequence[S], table: Floats) -> list[S]:
    """The first that is exact, or else the best lower and the best upper diagram."""
    if exact := [solution for solution in solutions if solution.exact]:
        return exact[:1]
    best: dict[bool, tuple[tuple[float, ...], S]] = {}
    for bdd in solutions:
        if isinstance(bdd, BoundingBdd):
            own, end = width(bdd.if_independent(table)), bdd.settings.upward
            if end not in best or own < best[end][0]:
                best[end] = own, bdd
    return [best[end][1] for end in sorted(best)]


def width(bounds: Bounds) -> tuple[float, float, float]:
    """The width, then tie-breaks for a one-sided bound whose end lies within rounding of 0 or 1."""
    q_lo, q_hi, p_lo, p_hi = bounds
    return bounds.width, -q_lo - p_lo, (q_hi if q_hi < 1 else 0) + (p_hi if p_hi < 1 else 0)


def worst_corner(circuit: Circuit, table: Floats, upward: bool) -> Floats:
    """Where the circuit is monotone in a variable, narrow its range to the end that gives this bound."""
    signs = np.array(circuit.signs)[:, None]
    low, high = table[:, LOW_CORNER], table[:, HIGH_CORNER]
    rising, falling = (high, low) if upward else (low, high)
    return np.where(signs == Polarity.POSITIVE, rising, np.where(signs == Polarity.NEGATIVE, falling, table))


@dataclass(frozen=True, eq=False)
class BddSettings:
    """Everything that decides a circuit's diagram. All settings give a true bound.

    `order` lists the variables from the top level down. Without `exponents` the diagram is exact. With them,
    a gate's threshold is about 2 to the power of its exponent, paths are weighed by the (q, p) in
    `path_probabilities`, and the diagram errs `upward` or downward. `slack` also allows small errors in the
    other direction, whose probability is added to the bound.

    The rest only describes: the heuristic behind the order, the top gate's threshold as a share of the
    circuit's probability, and whether these are the settings of `build_small`.
    """

    order: Ints
    upward: bool = False
    exponents: Floats | None = None
    path_probabilities: Floats | None = None
    slack: bool = False
    name: str = ""
    threshold: float = 0.0
    small: bool = False

    def build(
        self, circuit: Circuit, dependence: Dependence, most_work: int, memory: float, stop: Flag
    ) -> BoundingBdd | None:
        """The diagram, or None if it takes more work than is allowed."""
        if not np.array_equal(np.sort(self.order), np.arange(len(circuit.variables))):
            raise InfeasibleChoice("an order does not list each variable of its module once")
        if self.slack and dependence.groups:
            raise InfeasibleChoice("a slack needs independent variables")
        truncation = None
        if self.exponents is not None and self.path_probabilities is not None:
            thresholds = _thresholds(circuit, self.exponents, self.path_probabilities)
            charge = float(thresholds[-1]) if self.slack else 0.0
            truncation = Truncation(self.path_probabilities, thresholds, self.upward, charge)
        built = build(circuit, self.order, truncation, most_work, memory, stop)
        if built.diagram is None:
            return None
        grouped = GroupedDiagram(built.diagram, dependence, circuit.signs) if dependence.groups else None
        work = max(built.work, grouped.slopes // _SLOPES if grouped else 0)
        if work > most_work:
            return None
        if grouped and 8 * grouped.slopes > memory:
            raise OutOfMemory
        settings = self
        if built.exact and self.exponents is not None:  # no threshold took effect
            settings = BddSettings(self.order, name=self.name)
        return BoundingBdd(
            circuit, settings, built.diagram, grouped, built.exact, built.slack, work, built.estimates
        )

    def run(
        self, circuit: Circuit, dependence: Dependence, most_work: int, budget: Budget
    ) -> BoundingBdd | None:
        """`build`, under the budget's deadline and memory limit."""
        quick = most_work <= _QUICK
        job = partial(self.build, circuit, dependence, most_work, np.inf if quick else budget.spare_memory())
        return budget.run([job], quick)[0]


def _thresholds(circuit: Circuit, exponents: Floats, path_probabilities: Floats) -> Floats:
    """Linear between powers of two, which is exact, so that a replay agrees on every machine."""
    if len(exponents) != len(circuit.gates) or not np.all(np.abs(exponents) <= -NO_THRESHOLD):
        raise InfeasibleChoice("the thresholds do not fit their module")
    if len(path_probabilities) != len(circuit.variables) or not np.all(
        (path_probabilities >= 0) & (path_probabilities <= 1)
    ):
        raise InfeasibleChoice("the guiding probabilities do not fit their module")
    integer = np.floor(exponents)
    return np.ldexp(1 + exponents - integer, integer.astype(np.int32))


@dataclass(frozen=True, eq=False)
class BoundingBdd:
    """A diagram that equals a circuit, or bounds it from one side. It serves for any probabilities.

    Unless it is `exact`, it may err in the unwanted direction on an event of probability at most `slack`,
    under the path probabilities of its settings. `estimates` has a rough (q, p) of each node of the circuit.
    """

    circuit: Circuit
    settings: BddSettings
    diagram: Diagram
    grouped: GroupedDiagram | None
    exact: bool
    slack: float
    work: int
    estimates: Floats
    _latest: dict[bytes, Bounds] = field(default_factory=dict, init=False, repr=False)

    def bound(self, table: Floats) -> Bounds:
        """The circuit's probability, from a row of Bounds for each variable. One end only, unless exact."""
        if self.grouped is None:
            return self.if_independent(table)
        return self._one_sided(self.grouped.probability(table), 0.0)

    def if_independent(self, table: Floats) -> Bounds:
        """`bound`, as if there were no dependent groups."""
        key = table.tobytes()
        if key not in self._latest:  # a pass over millions of nodes is worth remembering
            self._latest.clear()
            table = table if self.exact else worst_corner(self.circuit, table, self.settings.upward)
            self._latest[key] = self._one_sided(self.diagram.probability(table), self._slack(table))
        return self._latest[key]

    @property
    def record(self) -> BddRecord:
        return BddRecord(self.settings, self.work, len(self.diagram.rows))

    def _one_sided(self, found: Bounds, slack: float) -> Bounds:
        if self.exact:
            return found
        if not slack < 1:
            return UNKNOWN
        if self.settings.upward:
            return found.plus_at_most(slack).upper_only()
        return found.complement().plus_at_most(slack).complement().lower_only()

    def _slack(self, table: Floats) -> float:
        """No path is likelier under the table than under the path probabilities by more than one ratio."""
        if not self.slack or (weights := self.settings.path_probabilities) is None:
            return 0.0
        actual = table[:, [Q_HI, P_HI]]
        with np.errstate(all="ignore"):
            ratio = float(np.where(actual > weights, actual / weights, 1.0).max(axis=1).prod())
        # Proof: for each variable a quotient, a product, and one rounding in each number of the corner.
        return widen_up(self.slack * ratio, 4 * len(table) + 1, 1)


@dataclass(frozen=True, eq=False)
class BddRecord:
    """A diagram's settings as a result saves them, with the work and the nodes that they came to."""

    settings: BddSettings
    work: int
    nodes: int

    @property
    def role(self) -> str:
        return "exact" if self.settings.exponents is None else "upper" if self.settings.upward else "lower"

    def to_json(self) -> dict[str, Any]:
        """The long lists are strings, so that they take one line each."""
        own = self.settings
        data = {"nodes": self.nodes, "work": self.work, "order": _spaced(own.order)}
        if own.exponents is not None and own.path_probabilities is not None:
            data |= {"thresholds": _spaced(own.exponents), "guide": _spaced(own.path_probabilities)}
            data |= {} if own.slack else {"slack": False}
        return data

    @staticmethod
    def from_json(data: Any, upward: bool) -> BddRecord:
        try:
            settings = BddSettings(np.array(data["order"].split(), np.int64))
            if "thresholds" in data:
                exponents, weights = (np.array(data[key].split(), float) for key in ("thresholds", "guide"))
                slack = data.get("slack") is not False
                settings = BddSettings(settings.order, upward, exponents, weights.reshape(-1, 2), slack)
            return BddRecord(settings, int(data["work"]), int(data["nodes"]))
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InfeasibleChoice("the record of a diagram is malformed") from None

    def rebuild(self, circuit: Circuit, dependence: Dependence, budget: Budget) -> BoundingBdd:
        most_work = min(max(LEEWAY * self.work, _QUICK), 1 << 62)
        if (bdd := self.settings.run(circuit, dependence, most_work, budget)) is None:
            raise InfeasibleChoice("a diagram takes far more work than was recorded")
        return bdd


def exact_bdds(
    circuit: Circuit,
    most_work: int,
    budget: Budget,
    names: Iterable[str] = NAMED_ORDERS,
    dependence: Dependence = INDEPENDENT,
    table: Floats | None = None,
) -> Iterator[BoundingBdd]:
    """The exact diagrams that the named orders give within the work.

    With dependent groups, `table` tells the rarer members of a group, which go first.
    """
    for name in names:
        budget.check()
        order = NAMED_ORDERS[name](circuit)
        order = order if table is None else gathered(order, dependence, table)
        if bdd := BddSettings(order, name=name).run(circuit, dependence, most_work, budget):
            yield bdd


def _spaced(values: Floats | Ints) -> str:
    return " ".join(map(repr, values.ravel().tolist()))
