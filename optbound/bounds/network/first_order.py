"""`frechet` and `max-min` on networks, by a shortest path and a minimum cut."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from optbound.bounds import first_order
from optbound.bounds.method import Finding, Method
from optbound.bounds.network.sets import checked, named, of_system
from optbound.bounds.unions.method import objection_to
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.structure.network.listing import Set


class _OneCutOnePath(Method[NetworkQuestion]):
    """The formula is that of `rule`. Its weights add up along a path and across a cut."""

    rule: ClassVar[first_order.OneCutOnePath]

    def cost(self, question: NetworkQuestion) -> float:
        return 5e-4 + 1e-6 * question.size

    def search(self, question: NetworkQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        bounds = UNKNOWN
        choice: Choice = {}
        for kind in ("path", "cut"):
            budget.check()
            weights = np.array(
                [self.rule.weight(question.occurs(kind + "s", c)) for c in range(len(question.names))],
                np.float64,
            )
            members = question.lightest_set(kind + "s", weights, budget)
            if members is not None:
                bounds = bounds.meet(self._bound(question, kind, members))
                choice = choice | {kind: named(question, members)}
                yield Finding(bounds, choice)

    def evaluate(self, question: NetworkQuestion, choice: Choice) -> Bounds:
        bounds = UNKNOWN
        for kind in choice.keys() & {"path", "cut"}:
            bounds = bounds.meet(self._bound(question, kind, checked(question, kind, choice[kind])))
        return bounds

    def _bound(self, question: NetworkQuestion, kind: str, members: Set) -> Bounds:
        return of_system(
            self.rule.all_occur([question.occurs(kind + "s", member) for member in members]), kind
        )


class Frechet(_OneCutOnePath):
    """max_paths (1 − Σ q) ≤ R ≤ min_cuts Σ p, under any dependence."""

    name = "frechet"
    rule = first_order.Frechet()

    def objection(self, question: NetworkQuestion) -> str | None:
        return None


class MaxMin(_OneCutOnePath):
    """max_paths ∏ p ≤ R ≤ 1 − max_cuts ∏ q, for associated components."""

    name = "max-min"
    rule = first_order.MaxMin()

    def objection(self, question: NetworkQuestion) -> str | None:
        return objection_to(question, needs_association=True)
