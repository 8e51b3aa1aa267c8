"""The modular method."""

from collections.abc import Iterator

from optbound.bounds.method import Finding, Method
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends


class Modular(Method[GateQuestion]):
    """Bounds each module from bounds on its inputs, up the tree of mutually independent modules.

    Any method will do at any module: exact or truncated diagrams, Esary–Proschan, pairing, Hunter, the
    second-order bounds, or one of these on the module with its children flattened into it. The choice is one
    method for each module and end, within an allowance of work that doubles from round to round. A group of
    dependent components stays inside one module. Bodin, Technometrics 12 (1970); Shinmori, Ohi and Nishida,
    Stochastic bounds for generalized systems in reliability theory.
    """

    name = "modular"
    backends = ("search", *backends.BINARY)
    anytime = replayed = True

    def objection(self, question: GateQuestion) -> str | None:
        if question.assumption == "independent" or question.dependence.assumption == "independent":
            return None
        return "needs mutually independent modules; declare groups if only some components are dependent"

    def cost(self, question: GateQuestion) -> float:
        # With independent components it waits for `diagram`, which uses the modules too.
        return (0.1 if question.assumption == "independent" else 1e-3) + 2e-5 * len(question.graph.nodes)

    def search(self, question: GateQuestion, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        with clock.start_up():
            from optbound.selection.modular.search import ModularSearch

        return ModularSearch(question, budget, backend).findings()

    def evaluate(self, question: GateQuestion, choice: Choice) -> Bounds:
        from optbound.bounds.modular.plan import Evaluator
        from optbound.bounds.modular.tree import Tree

        return Evaluator(Tree.of(question, Budget()), question.marginals).check(choice)
