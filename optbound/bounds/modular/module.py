"""One module on its own: the bounds on its failure that each method gives from bounds on its inputs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from optbound.bounds.first_order import Frechet, MaxMin
from optbound.bounds.method import Declined, Method
from optbound.bounds.modular.diagrams import Diagrams
from optbound.bounds.unions.esary_proschan import EsaryProschan
from optbound.bounds.unions.hunter import Hunter
from optbound.bounds.unions.method import LIMITS
from optbound.bounds.unions.pairing import Pairing
from optbound.bounds.unions.second_order import SecondOrder
from optbound.diagrams.cut_sets import SetFinder
from optbound.errors import InfeasibleChoice
from optbound.model.components import Fixed
from optbound.model.dependence import Dependence
from optbound.model.gates import Gate, GateGraph
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import Bounds, all_of, any_of
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice, SetList
from optbound.runtime.budget import Budget, OutOfTime
from optbound.structure.absorb import absorb
from optbound.structure.circuit import Circuit

End = Literal["lower", "upper"]  # of the probability of failure

_LISTING_WORK = 100_000
_PATIENCE = 0.5, 2e-4  # seconds for a method on a list: at least, and for each input of a gate

DELEGATES: dict[str, Method[Any]] = {
    method.name: method
    for method in (Frechet(), MaxMin(), EsaryProschan(), Pairing(), Hunter(), SecondOrder())
}


class Inputs(NamedTuple):
    names: tuple[str, ...]
    bounds: tuple[Bounds, ...]


@dataclass(eq=False, kw_only=True)
class ModuleQuestion(GateQuestion):
    """Lists only its cuts or only its paths, or with None neither, so that a method skips the other end.

    A list that has to be derived is short, and is given little work.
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
        finder = SetFinder(self.graph, self.root, self.table[:, 3 if dual else 1], dual, _LISTING_WORK)
        return self.with_rest(finder.heaviest(limit, budget))


def ask(system: GateSystem, inputs: Inputs, dependence: Dependence, side: str | None) -> ModuleQuestion:
    model = Model("module", system, inputs.names, tuple(map(Fixed, inputs.bounds)), dependence)
    return ModuleQuestion(model=model, target="top", time=None, dependence=dependence, side=side)


def restricted(dependence: Dependence, components: Sequence[int | None]) -> Dependence:
    """The groups among some components, by their places in the list. None stands for an independent input."""
    places = defaultdict(list)
    for place, component in enumerate(components) if dependence.groups else ():
        if component is not None and component in dependence.group_of:
            places[dependence.group_of[component]].append(place)
    groups = (replace(dependence.groups[g], members=tuple(own)) for g, own in places.items() if len(own) > 1)
    return Dependence(dependence.assumption, tuple(groups))


def with_top_gate(graph: GateGraph, root: int) -> tuple[GateGraph, int]:
    """The same event as a gate, even if it is a constant or one component."""
    if root > 1 and isinstance(graph.nodes[root >> 1], Gate):
        return graph, root
    gate = Gate(1, (root,)) if root > 1 else Gate(1 - root, ())
    return GateGraph((*graph.nodes, gate)), 2 * len(graph.nodes)


def side_for(method: str, end: End) -> str | None:
    """The list from which a method gives this end."""
    if method in ("frechet", "max-min"):
        return None
    return "cuts" if (end == "upper") != (method == "second-order") else "paths"


class Module:
    """A circuit, and the groups among its variables, which are otherwise independent."""

    def __init__(self, circuit: Circuit, dependence: Dependence) -> None:
        self.circuit, self.dependence = circuit, dependence
        self.size = circuit.size

    @cached_property
    def diagrams(self) -> Diagrams:
        return Diagrams(self.circuit, self.dependence)

    @cached_property
    def coherent(self) -> bool:
        return all(sign == 1 for sign in self.circuit.signs)

    @cached_property
    def associated(self) -> bool:
        return self.dependence.among(range(len(self.circuit.variables))) != "none"

    @cached_property
    def kind(self) -> str:
        """Series and parallel modules have independent inputs, and need no method."""
        least, inputs = self.circuit.gates[-1]
        if (
            len(self.circuit.gates) > 1
            or len(inputs) != len(self.circuit.variables)
            or self.dependence.groups
        ):
            return "general"
        return "parallel" if least == len(inputs) else "series" if least == 1 else "vote"

    @property
    def plain(self) -> bool:
        return self.kind in ("series", "parallel")

    @cached_property
    def system(self) -> GateSystem:
        gates = (Gate(least, tuple(x + 2 for x in inputs)) for least, inputs in self.circuit.gates)
        graph = GateGraph((Gate(1, ()), *range(len(self.circuit.variables)), *gates))
        top = {"top": 2 * len(graph.nodes) - 2}
        return GateSystem(graph, top, ("top",), self._sets(cuts=True), self._sets(cuts=False))

    def solve(
        self, method: str, inputs: Inputs, end: End, effort: int, budget: Budget
    ) -> tuple[Bounds, Choice] | None:
        """Bounds, of which only `end` need be of use, and their choice. None if `effort` is too little."""
        if method == "exact" and self.plain:
            return self._plain(inputs), {}
        if method == "exact":
            return self.diagrams.exact(np.array(inputs.bounds), effort, budget)
        if method == "diagram":
            return self.diagrams.truncated(np.array(inputs.bounds), end == "upper", effort, budget)
        # A solver that is far slower than was reckoned is stopped at its best so far.
        share = budget.within(_PATIENCE[0] + _PATIENCE[1] * self.size) if side_for(method, end) else budget
        found = None
        try:
            for finding in DELEGATES[method].search(self._question(method, inputs, end), share, None):
                if finding is not None:
                    found = finding.bounds, finding.choice
        except Declined:
            pass
        except OutOfTime:
            budget.check()
        return found

    def evaluate(self, method: object, choice: object, inputs: Inputs, end: End) -> Bounds:
        if not isinstance(choice, dict):
            raise InfeasibleChoice(f"the choice of {method} must be a table")
        if method == "exact" and self.plain:
            return self._plain(inputs)
        if method in ("exact", "diagram"):
            return self.diagrams.replay(np.array(inputs.bounds), end == "upper", choice)
        if not isinstance(method, str) or method not in DELEGATES:
            raise InfeasibleChoice(f"a module cannot be evaluated by {method!r}")
        return DELEGATES[method].evaluate(self._question(method, inputs, end), choice)

    def _question(self, method: str, inputs: Inputs, end: End) -> GateQuestion:
        question = ask(self.system, inputs, self.dependence, side_for(method, end))
        if objection := DELEGATES[method].objection(question):
            raise InfeasibleChoice(f"{method} {objection}")
        return question

    def _plain(self, inputs: Inputs) -> Bounds:
        bounds = inputs.bounds
        events = (
            bounds[x >> 1].complement() if x & 1 else bounds[x >> 1] for x in self.circuit.gates[0].inputs
        )
        return all_of(events) if self.kind == "parallel" else any_of(events)

    def _sets(self, cuts: bool) -> Sets | None:
        """The cuts or paths of a circuit that is written out as them."""
        first_gate = 2 * len(self.circuit.variables)
        if not self.coherent or not first_gate:
            return None
        sets = []
        for term in self._spread(first_gate + 2 * len(self.circuit.gates) - 2, conjunction=not cuts):
            sets.append([literal >> 1 for literal in self._spread(term, conjunction=cuts)])
            if not sets[-1] or 2 * max(sets[-1]) >= first_gate:
                return None
        return absorb(sets)

    def _spread(self, top: int, conjunction: bool) -> list[int]:
        """The literals whose AND, or OR, a literal is."""
        count, found, seen, pending = len(self.circuit.variables), [], {top}, [top]
        for literal in pending:
            least, inputs = self.circuit.gates[(literal >> 1) - count] if literal >> 1 >= count else (-1, ())
            if least != (len(inputs) if conjunction != literal & 1 else 1):
                found.append(literal)
                continue
            fresh = [x ^ (literal & 1) for x in inputs if x ^ (literal & 1) not in seen]
            seen.update(fresh)
            pending += fresh
        return found
