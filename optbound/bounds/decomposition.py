"""The `decomposition` method for gate graphs."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.diagrams.decomposition.modules import ModuleSums, replay
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.questions.sequences import shared_values
from optbound.runtime.budget import Budget
from optbound.selection.decomposition.solving import Solving, progress
from optbound.solvers.problems import ChoiceProblem

# Tuning: above this many components, or members of a list, quicker methods go first in case time is short.
_SMALL, _SHORT_LIST = 1500, 300


class TreeDecomposition(ReplayedMethod[GateQuestion]):
    """The unreliability itself, as a sum of products that a tree of small tables adds up.

    A part of the system that meets the rest in a few nodes is summed up by a table, with one entry for each
    joint state of those nodes. Tables are joined in pairs. The choice is the tree of joins, and the values to
    condition on so that the tables fit in memory. Every choice gives the same value, at its own cost.

    Assumes independent components; the graph may have negations and votes. The cost is exponential in the
    widest boundary, and is known before it is spent. Sources: Bodin (1970) for modules, Dechter (1999) for
    variable elimination and conditioning, Markov and Shi (2008) for trees of joins.
    """

    name = "decomposition"
    assumes = "independent components"
    accepts = ("gates",)
    backends = ("greedy", "anneal", "search", "cp-sat", "cbc", "highs", "scip")
    anytime = True

    def objection(self, question: GateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: GateQuestion) -> float:
        if question.listed is not None and question.listing_cost > 1e-5 * _SHORT_LIST:
            return 0.019 + 10 * question.listing_cost  # a long list is the other methods' home ground
        return 0.0 if len(question.support) <= _SMALL else 0.019

    def postponement(self, question: GateQuestion) -> float:
        return progress(question).postponement

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        with closing(Solving(question, budget, backend).stages()) as stages:
            for stage in stages:
                yield stage and Finding(
                    stage.values.bounds, stage.choice, stats=stage.stats, sharp=stage.sharp
                )

    def evaluate(self, question: GateQuestion, choice: Choice) -> Bounds:
        budget = Budget()
        if not choice.get("shared"):
            values = ModuleSums(question.module_tree(budget), question.marginals)
        elif question.target in question.system.roots:
            values = shared_values(question, budget)
        else:
            raise InfeasibleChoice("only the model's own targets share a simplification")
        return replay(values, choice.get("large_modules"), budget)

    def choice_problems(self, question: GateQuestion, budget: Budget) -> list[ChoiceProblem[Any]] | None:
        from optbound.selection.decomposition.comparison import choice_problems

        return choice_problems(question, budget)
