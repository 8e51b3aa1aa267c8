"""The Markov chain's answer for small systems without repair."""

from collections.abc import Iterator
from typing import Any

from optbound.bounds.method import Finding, Method
from optbound.bounds.registry import methods_for
from optbound.numerics.interval import Bounds
from optbound.questions.question import BinaryQuestion, Choice, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget


class UnrepairedMarkov(Method[BinaryQuestion]):
    """`repair.markov`, which has the formula and the cost, on a coherent system whose components stay down.

    Being down at t and having failed by t are then the same event. It is a check on the faster `diagram`.
    """

    name = "markov"
    anytime = True

    def objection(self, question: BinaryQuestion) -> str | None:
        parts = [question.model.components[component] for component in question.support]
        if not any(part.timed for part in parts):
            return "needs components with life laws"
        if question.time == float("inf") or not (question.coherent and all(part.has_life for part in parts)):
            return "answers survival only, which here differs from being up at one instant"
        method, period = _over_the_period(question)
        return method.objection(period)

    def cost(self, question: BinaryQuestion) -> float:
        return 0.05 * 2 ** min(len(question.support) / 3, 12)

    def search(
        self, question: BinaryQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        method, period = _over_the_period(question)
        return method.search(period, budget, backend)

    def evaluate(self, question: BinaryQuestion, choice: Choice) -> Bounds:
        method, period = _over_the_period(question)
        return method.evaluate(period, choice)


def _over_the_period(question: BinaryQuestion) -> tuple[Method[Any], Question]:
    with clock.start_up():
        from optbound.questions.survival import SurvivalQuestion

    period = SurvivalQuestion(
        model=question.model,
        target=question.target,
        time=question.time,
        dependence=question.dependence,
        shared=question.shared,
    )
    return methods_for(period.kind)["markov"], period


METHODS = (UnrepairedMarkov(),)
