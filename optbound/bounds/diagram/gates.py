"""The `diagram` method for gate graphs."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from optbound.bounds.method import Finding, Method
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.structure.modules import ModuleTree, split_modules

if TYPE_CHECKING:
    from optbound.diagrams.bdd.modules import ModuleBdds


class GateDiagram(Method[GateQuestion]):
    """P(L) − slack ≤ unreliability ≤ P(U) + slack, for decision diagrams L and U that bracket the top event.

    The graph is simplified and split into modules. A small module gets its exact diagram. A large one gets
    a lower and an upper diagram that leave out improbable paths, under thresholds that fall until the gap
    is met. The choice is the variable order and each gate's threshold.

    Assumes independent components; the graph may have negations. The cost is exponential in the worst case,
    and the gap falls about as fast as the time grows. Sources: Bryant (1986) and Rauzy (1993) for the
    diagrams, Dutuit and Rauzy (1996) for the modules.
    """

    name = "diagram"
    anytime = True
    replayed = True

    def objection(self, question: GateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: GateQuestion) -> float:
        if question.listed is not None:
            return 0.02 + 10 * question.listing_cost  # a long list is the other methods' home ground
        built_before = len(question.curve) > 1 and question is not question.curve[0]
        return 0.0 if built_before else 0.02

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        forest = _forest(question, budget)
        yield from forest.build_small(budget)
        reported = None
        while True:
            if forest.bounds == reported and forest.inexact:
                yield None
            else:
                reported = forest.bounds
                yield Finding(reported, _choice(forest), sharp=forest.sharp)
            if not forest.inexact:
                return
            budget.check()
            if not forest.refine(budget):
                yield Finding(forest.bounds, _choice(forest), sharp=question.coherent)
                return

    def evaluate(self, question: GateQuestion, choice: Choice) -> Bounds:
        from optbound.diagrams.bdd.truncated import BddSettings, BoundingBdd

        budget = Budget()
        forest = _forest(question, budget, replay=True)
        if choice["modules"] != len(forest.tree.modules):
            raise InfeasibleChoice(
                f"the model has {len(forest.tree.modules)} modules, not {choice['modules']}"
            )
        for _ in forest.build_small(budget):
            pass
        records = {entry["module"]: entry for entry in choice["large_modules"]}
        for number, (top, circuit) in enumerate(forest.tree.modules.items()):
            entry, sides = records.pop(number, {}), []
            for role in ("exact", "lower", "upper"):
                if record := entry.get(role):
                    recipe = BddSettings.read(record, circuit, upward=role == "upper")
                    job = partial(recipe.build, circuit, 16 * int(record["work"]), budget.spare_memory())
                    side = BoundingBdd.of(circuit, recipe, budget.run([job])[0])
                    if side is None or side.record != record:
                        raise InfeasibleChoice(f"module {number} does not give the recorded {role} diagram")
                    sides.append(side)
            forest.offer(top, sides)
        if records:
            raise InfeasibleChoice(f"the model has no module {next(iter(records))!r}")
        return forest.bounds


def _forest(question: GateQuestion, budget: Budget, replay: bool = False) -> "ModuleBdds":
    """A replay starts from nothing, so that it rests on its own record alone."""
    with clock.start_up():
        from optbound.diagrams.bdd.modules import ModuleBdds

    marginals = question.marginals
    certain = {
        c: not marginals[c].p_hi for c in question.support if not (marginals[c].q_hi and marginals[c].p_hi)
    }
    key = ("module tree", question.graph, question.root, tuple(certain.items()))
    if key not in question.shared:
        question.shared[key] = split_modules(*question.simplified(budget, certain), budget)
    tree: ModuleTree = question.shared[key]
    return ModuleBdds(tree, marginals, {} if replay else question.shared.setdefault("diagram library", {}))


def _choice(forest: "ModuleBdds") -> Choice:
    large = []
    for number, (top, circuit) in enumerate(forest.tree.modules.items()):
        if not forest.is_easy(top):
            entry: Choice = {
                "module": number,
                "variables": len(circuit.variables),
                "gates": len(circuit.gates),
            }
            for side in forest.sides[top]:
                recipe = side.recipe
                entry["exact" if recipe.exponents is None else "upper" if recipe.upward else "lower"] = (
                    side.record
                )
            large.append(entry)
    return {"modules": len(forest.tree.modules), "large_modules": large}


METHODS = (GateDiagram(),)
