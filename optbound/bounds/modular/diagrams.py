"""The exact and the truncated diagrams of one module, whose inputs may fall into groups."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optbound.diagrams.bdd.diagram import Build, Diagram, Truncation, build
from optbound.diagrams.bdd.groups import GroupedDiagram, gathered
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats, Ints
from optbound.selection.bdd.gate_weights import first_estimates, importances
from optbound.structure.circuit import Circuit
from optbound.structure.orders import force, heaviest_first, smallest_first

_ORDERS = {"smallest first": smallest_first, "heaviest first": heaviest_first, "force": force}
_QUICK = 1 << 17  # an effort that is over too soon to need watching
MOST_EFFORT = 1 << 32
_SLOPES = 32  # that a grouped diagram may hold for each unit of effort


class Diagrams:
    """`work` is what the exact diagram took, once it is built. `failed` is the most that fell short."""

    def __init__(self, circuit: Circuit, dependence: Dependence) -> None:
        self._circuit, self._dependence = circuit, dependence
        self.work: int | None = None
        self.failed = 0
        self.effort = 4096 + 32 * circuit.size  # which sufficed, or is the next to try
        self._orders: dict[str, Ints] = {}
        self._exact: tuple[str, Diagram] | None = None

    def prepare(self, table: Floats, effort: int, budget: Budget) -> bool:
        """Try for the exact diagram. Only the rows of dependent inputs matter in `table`."""
        if self._exact and np.array_equal(self._exact[1].order, self._order(self._exact[0], table)):
            return True
        self._exact, self.work = None, None
        if effort <= self.failed:
            return False
        for name in _ORDERS:
            built = self._build(name, table, None, effort, budget)
            if built.diagram:
                self._keep(name, built, effort)
                return True
        self.failed = max(self.failed, effort)
        self.effort = 4 * self.failed
        return False

    def exact(self, table: Floats, effort: int, budget: Budget) -> tuple[Bounds, Choice] | None:
        if not self.prepare(table, effort, budget) or not self._exact:
            return None
        name, diagram = self._exact
        return self._probability(diagram, table), {"order": name, "effort": self.effort}

    def truncated(
        self, table: Floats, upward: bool, effort: int, budget: Budget
    ) -> tuple[Bounds, Choice] | None:
        """One end, from the least threshold that the effort allows. Orders race while builds are cheap."""
        best: tuple[Bounds, Choice] | None = None
        truncation, names = self._truncations(table, upward), list(_ORDERS)
        threshold, halvings, before = 0.25, 2, 0
        while names:
            work = 0
            for name in list(names):
                built = self._build(name, table, truncation(threshold), effort, budget)
                if not built.diagram:
                    names.remove(name)
                    continue
                bounds = _one_end(self._probability(built.diagram, table), upward)
                if best is None or bounds.meet(best[0]) == bounds:
                    best = bounds, {"order": name, "effort": effort, "threshold": threshold}
                if built.exact:
                    self._keep(name, built, effort)
                    return best
                work = max(work, built.work)
            if best and 8 * work > effort:
                names = [name for name in names if name == best[1]["order"]] or names[:1]
            halvings = (
                2 * halvings
                if work < 1.3 * before
                else max(1, halvings // 2)
                if work > 2.5 * before
                else halvings
            )
            threshold, before = (
                math.ldexp(threshold, -halvings),
                work,
            )  # which ends at 0, where nothing is cut
        return best

    def replay(self, table: Floats, upward: bool, choice: Choice) -> Bounds:
        name, effort, threshold = choice.get("order"), choice.get("effort"), choice.get("threshold", 0.0)
        if not isinstance(name, str) or name not in _ORDERS:
            raise InfeasibleChoice(f"the order must be one of {list(_ORDERS)}, not {name!r}")
        if type(effort) is not int or not 0 < effort <= MOST_EFFORT:
            raise InfeasibleChoice(f"{effort!r} is not an effort")
        if not isinstance(threshold, float) or not 0 <= threshold <= 1:
            raise InfeasibleChoice(f"{threshold!r} is not a threshold")
        truncation = self._truncations(table, upward)(threshold) if threshold else None
        diagram = self._build(name, table, truncation, effort, Budget()).diagram
        if diagram is None:
            raise InfeasibleChoice(f"the diagram takes more than an effort of {effort}")
        bounds = self._probability(diagram, table)
        return _one_end(bounds, upward) if "threshold" in choice else bounds

    def _keep(self, name: str, built: Build, effort: int) -> None:
        assert built.diagram is not None
        self._exact, self.work, self.effort = (name, built.diagram), built.work, effort

    def _truncations(self, table: Floats, upward: bool) -> Callable[[float], Truncation]:
        """A threshold is relative to the module's probability, and higher for the gates that matter less."""
        chances = np.ascontiguousarray(table[:, [1, 2] if upward else [0, 3]])
        estimates = first_estimates(self._circuit, chances)
        scales = max(estimates[-1].min(), 1e-300) / importances(self._circuit, estimates)[len(table) :]
        return lambda threshold: Truncation(chances, np.minimum(1.0, threshold * scales), upward)

    def _order(self, name: str, table: Floats) -> Ints:
        if name not in self._orders:
            self._orders[name] = _ORDERS[name](self._circuit)
        order = self._orders[name]
        return gathered(order, self._dependence, table) if self._dependence.groups else order

    def _build(
        self, name: str, table: Floats, truncation: Truncation | None, effort: int, budget: Budget
    ) -> Build:
        budget.check()
        job = partial(build, self._circuit, self._order(name, table), truncation, effort)
        built = job(np.inf) if effort <= _QUICK else budget.run([partial(job, budget.spare_memory())])[0]
        if built.diagram and self._dependence.groups:
            slopes = GroupedDiagram(built.diagram, self._dependence, self._circuit.signs).slopes
            if slopes > _SLOPES * effort:
                return replace(built, diagram=None)
            budget.reserve(8 * slopes)
        return built

    def _probability(self, diagram: Diagram, table: Floats) -> Bounds:
        if self._dependence.groups:
            return GroupedDiagram(diagram, self._dependence, self._circuit.signs).probability(table)
        return diagram.probability(table)


def _one_end(bounds: Bounds, upward: bool) -> Bounds:
    return bounds.upper_only() if upward else bounds.lower_only()
