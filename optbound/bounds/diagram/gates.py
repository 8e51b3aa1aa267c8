"""The `diagram` method for gate graphs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.errors import InfeasibleChoice
from optbound.model.gates import Gate
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached

if TYPE_CHECKING:  # these load numba
    from optbound.diagrams.bdd.modules import ModuleBdds
    from optbound.diagrams.bdd.truncated import BddRecord
    from optbound.selection.bdd.driver import BddSearch

_ROLES = ("exact", "lower", "upper")


class GateDiagram(ReplayedMethod[GateQuestion]):
    """P(L) − slack ≤ unreliability ≤ P(U) + slack, for decision diagrams L and U that bracket the top event.

    The graph is simplified and split into modules. A small module gets its exact diagram. A large one gets
    a lower and an upper diagram that leave out improbable paths, under thresholds that fall until the gap
    is met. The choice is the variable order and each gate's threshold.

    Assumes independent components; the graph may have negations. The cost is exponential in the worst case,
    and the gap falls about as fast as the time grows. Sources: Bryant (1986) and Rauzy (1993) for the
    diagrams, Dutuit and Rauzy (1996) for the modules.
    """

    name, assumes, accepts = "diagram", "independent components", ("gates",)
    anytime = True

    def objection(self, question: GateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: GateQuestion) -> float:
        if question.listed is not None:
            return 0.02 + 10 * question.listing_cost  # a long list is the other methods' home ground
        built_before = len(question.curve) > 1 and question is not question.curve[0]
        return 0.0 if built_before else 0.02

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        with clock.start_up():
            from optbound.diagrams.bdd.modules import ModuleBdds
            from optbound.selection.bdd.modules import ModuleSearch

        modules = ModuleBdds(question.module_tree(budget), question.marginals)
        search = ModuleSearch(modules, _searches(question), {})
        yield from search.start(budget)
        reported = None
        while modules.inexact:
            yield None if modules.bounds == reported else _finding(modules, sharp=False)
            reported = modules.bounds
            budget.check()
            if not search.refine(budget, modules.bounds.gap / budget.gap if budget.gap else None):
                break
        yield _finding(modules, sharp=question.coherent if modules.inexact else modules.sharp)

    def evaluate(self, question: GateQuestion, choice: Choice) -> Bounds:
        """Starts from nothing, so that it rests on its own record alone."""
        from optbound.diagrams.bdd.modules import ModuleBdds, build_small
        from optbound.diagrams.bdd.truncated import INDEPENDENT

        budget = Budget()
        large = {each.module: each.records for each in LargeModule.all_from_json(choice)}
        modules = ModuleBdds(question.module_tree(budget), question.marginals)
        if stray := large.keys() - range(len(modules.tree.modules)):
            raise InfeasibleChoice(f"the model has no module {min(stray)}")
        for number, (top, circuit) in enumerate(modules.tree.modules.items()):
            if number in large:
                modules.offer(top, [record.rebuild(circuit, INDEPENDENT, budget) for record in large[number]])
            else:
                modules.offer(top, [small] if (small := build_small(circuit, budget, replay=True)) else [])
        return modules.bounds


@dataclass(frozen=True)
class LargeModule:
    """The diagrams of a module that needed a search. `module` is its number, counted children first."""

    module: int
    variables: int
    gates: int
    records: tuple[BddRecord, ...]

    def to_json(self) -> Choice:
        heading = {"module": self.module, "variables": self.variables, "gates": self.gates}
        return heading | {record.role: record.to_json() for record in self.records}

    @staticmethod
    def all_from_json(choice: Choice) -> Iterator[LargeModule]:
        from optbound.diagrams.bdd.truncated import BddRecord

        entries = choice.get("large_modules")
        for entry in entries if isinstance(entries, list) else [None]:
            if not isinstance(entry, dict) or type(entry.get("module")) is not int:
                raise InfeasibleChoice("expected a list of large modules, each with its number")
            records = (BddRecord.from_json(entry[role], role == "upper") for role in _ROLES if role in entry)
            yield LargeModule(entry["module"], entry.get("variables", 0), entry.get("gates", 0), (*records,))


@cached("structure")
def _searches(question: GateQuestion) -> dict[tuple[Gate, ...], BddSearch]:
    return {}


def _finding(modules: ModuleBdds, sharp: bool) -> Finding:
    large = []
    for number, (top, circuit) in enumerate(modules.tree.modules.items()):
        if (records := modules.records(top)) is not None:
            large.append(LargeModule(number, len(circuit.variables), len(circuit.gates), records))
    count = len(modules.tree.modules)
    return Finding(
        modules.bounds, lambda: {"modules": count, "large_modules": [m.to_json() for m in large]}, sharp=sharp
    )
