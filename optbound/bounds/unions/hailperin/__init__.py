"""Hailperin's linear program."""

from collections.abc import Iterator
from dataclasses import replace

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.unions.hailperin import marginals, moments
from optbound.bounds.unions.method import Asked, BestSelection, Selection, finding_from, keep_best, parts_of
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends

_ENDS = ["lower", "upper"]  # the first is as a rule quick or hopeless, and leaves its time to the second


class Hailperin(Method[Asked]):
    """The range of the unreliability over all joint laws with the given marginals, and pairs if given.

    The program has a variable for each state, and takes them in as they are found to help. What is reported
    is the bound of its dual solution, rounded to whole weights and rescaled in exact arithmetic until it is
    feasible. Hailperin, Best possible inequalities for the probability of a logical function of events,
    Amer. Math. Monthly 72 (1965).
    """

    name = "lp"
    backends = backends.LINEAR

    def objection(self, question: Asked) -> str | None:
        return None

    def cost(self, question: Asked) -> float:
        # It makes no use of independence, so then nearly any other method is a better bet.
        return (0.05 + 5 * question.listing_cost) * (20 if question.assumption == "independent" else 1)

    def search(self, question: Asked, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        best: dict[str, BestSelection] = {}
        late, reason = False, "its program gave no bound"
        for end in _ENDS:
            share = budget.within(budget.remaining() / (1 if end == _ENDS[-1] else 3))
            try:
                for bounds, selection in _select(question, end, share, backend):
                    keep_best(best, end, BestSelection(bounds, selection))
                    yield _finding(question, best)
            except OutOfTime:
                late = True
            except Declined as why:
                reason = str(why)
        if late:
            raise OutOfTime
        if not best:
            raise Declined(reason)

    def evaluate(self, question: Asked, choice: Choice) -> Bounds:
        bounds = UNKNOWN
        for end, part in parts_of(choice, _ENDS).items():
            if isinstance(question, EventQuestion) and question.joint is not None:
                bounds = bounds.meet(moments.bound(question, end, part))
            else:
                bounds = bounds.meet(marginals.bound(question, end, part))
        return bounds


def _select(
    question: Asked, end: str, budget: Budget, backend: str | None
) -> Iterator[tuple[Bounds, Selection]]:
    if isinstance(question, EventQuestion) and question.joint is not None:
        return moments.select(question, end, budget, backend)
    return marginals.select(question, end, budget, backend)


def _finding(question: Asked, best: dict[str, BestSelection]) -> Finding:
    finding = finding_from(best)
    whole = len(best) == len(_ENDS) and not any(side.selection.thinned for side in best.values())
    proven = whole and bool(finding.optimal)
    unstructured = question.dependence.assumption == "none"
    return replace(
        finding, optimal=bool(finding.optimal) and len(best) == len(_ENDS), sharp=proven and unstructured
    )


METHODS = (Hailperin(),)
