"""One module on its own: the bounds on its failure that each method gives from bounds on its inputs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optbound.bounds.method import Finding
from optbound.bounds.reductions import integer_in
from optbound.bounds.registry import methods_for
from optbound.bounds.unions.method import UnionMethod
from optbound.diagrams.bdd.truncated import FIXED_ORDER, BddRecord, BoundingBdd, exact_bdds
from optbound.diagrams.cut_sets import SetFinder
from optbound.errors import Declined, InfeasibleChoice
from optbound.model.components import Fixed
from optbound.model.dependence import Dependence
from optbound.model.gates import Gate, GateGraph, Polarity, StructureFunction
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import Bounds, all_of, any_of
from optbound.numerics.interval_arrays import P_HI, Q_HI
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice, End, SetList
from optbound.questions.unions.lists import LIMITS
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.bdd.driver import BddSearch
from optbound.structure.absorb import absorb
from optbound.structure.circuit import Circuit
from optbound.structure.orders import NAMED_ORDERS

_LISTING_WORK = 100_000  # Tuning: for the diagram from which a module's sets are derived.
_LEEWAY = 8  # Tuning: times its work that a diagram may take when it is rebuilt from the name of its order.
_PATIENCE = 0.5, 4e-6  # Tuning: seconds for a method on a list: at least, and for each input of a gate.


class Inputs(NamedTuple):
    """The bounds on a module's variables, and a function that gives their names."""

    bounds: tuple[Bounds, ...]
    names: Callable[[], tuple[str, ...]]


@dataclass(frozen=True)
class Treatment:
    """How one end of a module is bounded: by "exact", by a truncated "diagram", or by another method.

    The method searches, with `effort` work for a diagram, unless there is a `saved` choice to evaluate.
    """

    method: str
    effort: int = 0
    saved: Choice | None = field(default=None, compare=False)

    @staticmethod
    def from_json(entry: object) -> Treatment:
        if not isinstance(entry, dict) or not isinstance(entry.get("choice", {}), dict):
            raise InfeasibleChoice("each end of a module needs a table with its method and choice")
        return Treatment(str(entry.get("method")), saved=entry.get("choice", {}))


class Step(NamedTuple):
    """What a treatment gave."""

    method: str
    finding: Finding

    def to_json(self) -> Choice:
        return {"method": self.method} | ({"choice": self.finding.choice} if self.finding.choice else {})


@dataclass(eq=False, kw_only=True)
class ModuleQuestion(GateQuestion):
    """A module as a question that lists only its cuts, only its paths, or with None neither.

    A method then skips the other end. A list that has to be derived is short, and is given little work.
    """

    side: str | None

    def cuts(self, limit: int, budget: Budget) -> SetList:
        return self._list("cuts", self.system.cuts, limit, budget)

    def paths(self, limit: int, budget: Budget) -> SetList:
        return self._list("paths", self.system.paths, limit, budget)

    def _list(self, side: str, given: Sets | None, limit: int, budget: Budget) -> SetList:
        if side != self.side or (given is None and limit > LIMITS[0]):
            return SetList((), 1.0)
        if given is not None:
            return SetList(given, 0.0)
        dual = side == "paths"
        finder = SetFinder(self.structure, self.table[:, P_HI if dual else Q_HI], dual, _LISTING_WORK)
        return self.with_rest(finder.heaviest(limit, budget))


def restricted(dependence: Dependence, components: Iterable[int | None]) -> Dependence:
    """The groups among some components, by their places in the list. None stands for an independent input."""
    places = defaultdict(list)
    for place, component in enumerate(components) if dependence.groups else ():
        if component is not None and component in dependence.group_of:
            places[dependence.group_of[component]].append(place)
    groups = (replace(dependence.groups[g], members=tuple(own)) for g, own in places.items() if len(own) > 1)
    return Dependence(dependence.assumption, tuple(groups))


def with_top_gate(structure: StructureFunction) -> StructureFunction:
    """The same event as a gate, even if it is a constant or one component."""
    nodes, root = structure.graph.nodes, structure.root
    if root > 1 and isinstance(nodes[root >> 1], Gate):
        return structure
    gate = Gate(1, (root,)) if root > 1 else Gate(1 - root, ())
    return StructureFunction(GateGraph((*nodes, gate)), 2 * len(nodes))


class Module:
    """A module's circuit, and the dependent groups among its variables, which are otherwise independent."""

    def __init__(self, circuit: Circuit, dependence: Dependence) -> None:
        self.circuit, self.dependence = circuit, dependence

    @cached_property
    def diagrams(self) -> BddSearch:
        return BddSearch(self.circuit, self.dependence)

    @cached_property
    def coherent(self) -> bool:
        return all(sign == Polarity.POSITIVE for sign in self.circuit.signs)

    @cached_property
    def associated(self) -> bool:
        return self.dependence.among(range(len(self.circuit.variables))) != "none"

    @cached_property
    def kind(self) -> str:
        """One gate over independent inputs is "series", "parallel" or "vote". All else is "general"."""
        least, inputs = self.circuit.gates[-1]
        alone = len(self.circuit.gates) == 1 and len(inputs) == len(self.circuit.variables)
        if not alone or self.dependence.groups:
            return "general"
        return "parallel" if least == len(inputs) else "series" if least == 1 else "vote"

    @property
    def plain(self) -> bool:
        """Whether a product gives its probability, so that it needs no method."""
        return self.kind in ("series", "parallel")

    @cached_property
    def system(self) -> GateSystem:
        gates = (Gate(least, tuple(x + 2 for x in inputs)) for least, inputs in self.circuit.gates)
        graph = GateGraph((Gate(1, ()), *range(len(self.circuit.variables)), *gates))
        top = StructureFunction(graph, 2 * len(graph.nodes) - 2)
        if not self.coherent or not self.circuit.variables:
            return GateSystem.of(top)
        return GateSystem.of(top, cuts=_written_sets(top, cuts=True), paths=_written_sets(top, cuts=False))

    @cached_property
    def list_methods(self) -> list[UnionMethod[Any]]:
        """The registered methods on cuts and paths that can serve here."""
        return [
            method
            for method in methods_for("gates").values()
            if isinstance(method, UnionMethod) and method.module_cost is not None and self.coherent
            if self.associated or not method.needs_association
        ]

    def question(self, inputs: Inputs, side: str | None = None) -> ModuleQuestion:
        model = Model("module", self.system, inputs.names(), (*map(Fixed, inputs.bounds),), self.dependence)
        return ModuleQuestion(model=model, target="top", time=None, dependence=self.dependence, side=side)

    def bound(self, treatment: Treatment, inputs: Inputs, end: End, budget: Budget) -> Step | None:
        """Bounds of which only `end` need be of use. None if a search finds nothing."""
        if treatment.method == "exact" and self.plain:
            found: Finding | None = Finding(self._plain(inputs.bounds))
        elif treatment.method in ("exact", "diagram"):
            found = self._by_diagram(treatment, inputs, end, budget)
        else:
            found = self._by_method(treatment, inputs, end, budget)
        return Step(treatment.method, found) if found else None

    def _plain(self, bounds: Sequence[Bounds]) -> Bounds:
        literals = self.circuit.gates[0].inputs
        events = (bounds[x >> 1].complement() if x & 1 else bounds[x >> 1] for x in literals)
        return all_of(events) if self.kind == "parallel" else any_of(events)

    def _by_diagram(self, treatment: Treatment, inputs: Inputs, end: End, budget: Budget) -> Finding | None:
        table, truncated = np.array(inputs.bounds).reshape(-1, 4), treatment.method == "diagram"
        if treatment.saved is not None:
            return Finding(self._rebuilt(treatment.saved, table, end).bound(table))
        if truncated:
            bdd = self.diagrams.bracket(table, treatment.effort, budget)[end == "upper"]
        else:
            bdd = self.diagrams.try_exact(treatment.effort, budget, table)
        if bdd is None:
            return None
        record, effort = bdd.record, max(treatment.effort, _LEEWAY * bdd.work)
        choice: Choice = {"order": bdd.settings.name, "effort": effort}
        choice |= {"threshold": bdd.settings.threshold} if truncated else {}
        if bdd.settings.name == FIXED_ORDER and bdd.exact and not bdd.grouped:  # the name then says all
            return Finding(bdd.bound(table), choice)
        return Finding(bdd.bound(table), lambda: choice | {"diagram": record.to_json()})

    def _rebuilt(self, saved: Choice, table: Floats, end: End) -> BoundingBdd:
        if "diagram" in saved:
            record = BddRecord.from_json(saved["diagram"], upward=end == "upper")
            return record.rebuild(self.circuit, self.dependence, Budget())
        name = saved.get("order")
        if saved.get("threshold") or not isinstance(name, str) or name not in NAMED_ORDERS:
            raise InfeasibleChoice("the order and the thresholds of a diagram are not spelled out")
        effort = integer_in(saved, "effort", 1, 1 << 62)
        for bdd in exact_bdds(self.circuit, effort, Budget(), [name], self.dependence, table):
            return bdd
        raise InfeasibleChoice(f"the diagram takes more than an effort of {effort}")

    def _by_method(self, treatment: Treatment, inputs: Inputs, end: End, budget: Budget) -> Finding | None:
        method = methods_for("gates").get(treatment.method)
        if method is None or method.module_cost is None:
            raise InfeasibleChoice(f"a module cannot be evaluated by {treatment.method!r}")
        side = method.side_for(end) if isinstance(method, UnionMethod) else None
        question, found = self.question(inputs, side), None
        objection = method.objection(question)
        if treatment.saved is not None:
            if objection:
                raise InfeasibleChoice(f"{method.name} {objection}")
            return Finding(method.evaluate(question, treatment.saved))
        # A solver that is far slower than was reckoned is stopped at its best so far.
        share = budget.within(_PATIENCE[0] + _PATIENCE[1] * self.circuit.size) if question.side else budget
        with suppress(Declined, OutOfTime):
            for each in () if objection else method.search(question, share, None):
                found = each or found
        budget.check()
        return found


def _written_sets(structure: StructureFunction, cuts: bool) -> Sets | None:
    """The cuts of a coherent structure that is an OR of ANDs of components, or dually its paths."""
    sets = []
    for term in structure.operands(structure.root, conjunction=not cuts):
        members = [structure.node(literal) for literal in structure.operands(term, conjunction=cuts)]
        sets.append([member for member in members if isinstance(member, int)])
        if not members or len(sets[-1]) < len(members):
            return None
    return absorb(sets)
