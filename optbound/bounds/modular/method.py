"""The `modular` method for gate graphs."""

from collections.abc import Generator, Iterator
from functools import partial
from typing import Any

from optbound.bounds.diagram.gates import preparation_seconds
from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.modular.plan import Evaluator, plan_from_json, plan_of
from optbound.bounds.modular.tree import tree_of
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice, Question
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.modular.search import ModularSearch, Selection
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem


def objection_to_modules(question: Question, assumption: str) -> str | None:
    if "independent" in (assumption, question.dependence.assumption):
        return None
    return "needs mutually independent modules; declare groups if only some components are dependent"


class Modular(ReplayedMethod[GateQuestion]):
    """Bounds each module from bounds on its inputs, up the tree of mutually independent modules.

    Any method will do at any module: exact or truncated diagrams, a bound on the union of its cuts or paths,
    or such a bound on the module with its children flattened into it. The choice is one method for each
    module and end, within an allowance of work that doubles from round to round. A group of dependent
    components stays inside one module. Bodin, Technometrics 12 (1970); Shinmori, Ohi and Nishida,
    Stochastic bounds for generalized systems in reliability theory.
    """

    name, assumes, accepts = "modular", "mutually independent modules", ("gates",)
    backends = ("search", *backends.BINARY)
    anytime = True

    def objection(self, question: GateQuestion) -> str | None:
        return objection_to_modules(question, question.assumption)

    def cost(self, question: GateQuestion) -> float:
        # With independent components it waits for `diagram`, which uses the modules too.
        size = len(question.system.graph.nodes) if question.listed is None else 3 * len(question.listed)
        return (0.1 if question.assumption == "independent" else 1e-3) + 2e-5 * size

    def postponement(self, question: GateQuestion) -> float:
        return 2 * preparation_seconds(question)

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        evaluator, search = yield from _search(question, budget, backend)
        notes: Choice = {}
        for selection in search.selections():
            if selection is None:
                yield None
                continue
            found = yield from evaluator.carry_out(plan_of(selection.options), budget)
            sharp = selection.exact and evaluator.tree.coherent and question.assumption == "independent"
            saved = partial(_saved, selection, found, notes)
            yield Finding(found.bounds, saved, stats=selection.stats, sharp=sharp)
            if not selection.allowance:
                ends = {"lower": found.bounds.q_lo, "upper": found.bounds.q_hi}
                notes = {"naive": {"what": "one pass over each module's gates"} | ends}

    def evaluate(self, question: GateQuestion, choice: Choice) -> Bounds:
        tree = finish(tree_of(question, Budget()))
        steps = Evaluator(tree, question.marginals).carry_out(plan_from_json(tree, choice), Budget())
        return finish(steps).bounds

    def choice_problems(self, question: GateQuestion, budget: Budget) -> list[ChoiceProblem[Any]]:
        evaluator, search = finish(_search(question, budget, "search"))

        def saved(selection: Selection) -> Choice:
            found = finish(evaluator.carry_out(plan_of(selection.options), budget))
            return _saved(selection, found, {})

        return [problem.then(saved) for problem in search.choice_problems()]


def _search(
    question: GateQuestion, budget: Budget, backend: str | None
) -> Generator[None, None, tuple[Evaluator, ModularSearch]]:
    yield None  # so that the scheduler asks for the postponement
    evaluator = Evaluator((yield from tree_of(question, budget)), question.marginals)
    return evaluator, ModularSearch(evaluator, budget, backend)


def _saved(selection: Selection, found: Finding, notes: Choice) -> Choice:
    return {"allowance": selection.allowance} | found.choice | notes
