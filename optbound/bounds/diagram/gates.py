"""The `diagram` method for gate graphs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.diagrams.bdd.modules import ModuleBdds, build_small
from optbound.diagrams.bdd.truncated import BddRecord, Solution
from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.bdd.driver import BddSearch
from optbound.selection.bdd.modules import ModuleSearch
from optbound.selection.decomposition.solving import progress
from optbound.structure.circuit import Circuit, Gates

_LONG = 0.5  # Tuning: seconds, by benchmarks/regret.py.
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
        return 0.02

    def postponement(self, question: GateQuestion) -> float:
        return preparation_seconds(question)

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        yield None  # so that the scheduler asks for the postponement
        modules = ModuleBdds(question.module_tree(budget), question.marginals)

        def decomposed(top: int) -> Decomposition | None:
            found = progress(question).solved.get(modules.tree.modules[top].gates)
            if found is None or found.seconds > budget.remaining() / 2:
                return None
            found.bound(modules.table(top), budget)  # remembered, so that no later call passes the deadline
            return found

        search = ModuleSearch(modules, _searches(question), decomposed)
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
        budget = Budget()
        large = {each.module: each for each in LargeModule.all_from_json(choice)}
        modules = ModuleBdds(question.module_tree(budget), question.marginals)
        if stray := large.keys() - range(len(modules.tree.modules)):
            raise InfeasibleChoice(f"the model has no module {min(stray)}")
        for number, (top, circuit) in enumerate(modules.tree.modules.items()):
            if number in large:
                modules.offer(top, large[number].rebuild(circuit, budget))
            else:
                modules.offer(top, [small] if (small := build_small(circuit, budget, replay=True)) else [])
        return modules.bounds


def preparation_seconds(question: GateQuestion) -> float:
    """About the longest step on a long list, which the other methods should not have to wait for."""
    return question.listing_cost if question.listed is not None and question.listing_cost > _LONG else 0.0


@dataclass(frozen=True)
class LargeModule:
    """The diagrams or the decomposition of a module that needed a search, numbered children first."""

    module: int
    variables: int
    gates: int
    records: tuple[BddRecord, ...]
    decomposition: Choice | None = None

    def rebuild(self, circuit: Circuit, budget: Budget) -> list[Solution]:
        if self.decomposition is not None:
            return [Decomposition.read(self.decomposition, circuit)]
        return [record.rebuild(circuit, Dependence(), budget) for record in self.records]

    def to_json(self) -> Choice:
        heading: Choice = {"module": self.module, "variables": self.variables, "gates": self.gates}
        heading |= {} if self.decomposition is None else {"decomposition": self.decomposition}
        return heading | {record.role: record.to_json() for record in self.records}

    @staticmethod
    def all_from_json(choice: Choice) -> Iterator[LargeModule]:
        entries = choice.get("large_modules")
        for entry in entries if isinstance(entries, list) else [None]:
            if not isinstance(entry, dict) or type(entry.get("module")) is not int:
                raise InfeasibleChoice("expected a list of large modules, each with its number")
            records = (BddRecord.from_json(entry[role], role == "upper") for role in _ROLES if role in entry)
            sizes = entry.get("variables", 0), entry.get("gates", 0)
            yield LargeModule(entry["module"], *sizes, (*records,), entry.get("decomposition"))


@cached("structure")
def _searches(question: GateQuestion) -> dict[Gates, BddSearch]:
    return {}


def _finding(modules: ModuleBdds, sharp: bool) -> Finding:
    large = []
    for number, (top, circuit) in enumerate(modules.tree.modules.items()):
        if (records := modules.records(top)) is not None:
            decomposed = (each for each in modules.solutions[top] if isinstance(each, Decomposition))
            joins = next((each.record for each in decomposed), None)
            large.append(LargeModule(number, len(circuit.variables), len(circuit.gates), records, joins))
    count = len(modules.tree.modules)
    return Finding(
        modules.bounds, lambda: {"modules": count, "large_modules": [m.to_json() for m in large]}, sharp=sharp
    )
