"""Hailperin's linear program."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from optbound.bounds.method import ON_SETS
from optbound.bounds.unions.hailperin.implicants import implicants_of
from optbound.bounds.unions.hailperin.marginals import LiteralWeights, markov_bound
from optbound.bounds.unions.hailperin.moments import PairWeights
from optbound.bounds.unions.parts import PartedMethod, Parts
from optbound.errors import Declined
from optbound.numerics.interval import Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.lists import LIMITS, Asked, event_family, is_given
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Selected, notes
from optbound.selection.unions import literal_weights, pair_weights
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem

Weights = LiteralWeights | PairWeights

_SIDES = {"lower": "paths", "upper": "cuts"}
_ENDS = ["lower", "upper"]  # the first is as a rule quick or hopeless, and leaves its time to the second


class Hailperin(PartedMethod[Asked, Weights]):
    """The range of the unreliability over all joint laws with the given marginals, and pairs if given.

    The program has a variable for each state, and takes them in as they are found to help. What is reported
    is the bound of its dual solution, rounded to whole weights and rescaled in exact arithmetic until it is
    feasible. Hailperin, Best possible inequalities for the probability of a logical function of events,
    Amer. Math. Monthly 72 (1965).
    """

    name, assumes, accepts = "lp", "nothing", ON_SETS
    backends = backends.LINEAR

    def objection(self, question: Asked) -> str | None:
        return None

    def part_keys(self, question: Asked) -> list[str]:
        return _ENDS

    def bound_part(self, question: Asked, key: str, choice: Weights, budget: Budget) -> Bounds:
        return choice.bound(question, key, budget)

    def part_to_json(self, question: Asked, key: str, choice: Weights) -> Choice:
        return choice.to_json(question)

    def part_from_json(self, question: Asked, key: str, saved: Choice) -> Weights:
        in_pairs = isinstance(question, EventQuestion) and question.joint is not None
        return (PairWeights if in_pairs else LiteralWeights).from_json(question, saved)

    def replays(self, question: Asked, choice: Choice) -> bool:
        return any(end in choice and not is_given(question, side) for end, side in _SIDES.items())

    # What follows only guides choices.

    def cost(self, question: Asked) -> float:
        # It makes no use of independence, so then nearly any other method is a better bet.
        return (0.05 + 5 * question.listing_cost) * (20 if question.assumption == "independent" else 1)

    def is_sharp(self, question: Asked, selected: Selected[Parts[Weights]]) -> bool:
        thinned = any(part.notes for part in selected.choice.values())
        return bool(selected.stats.optimal) and not thinned and question.dependence.assumption == "none"

    def select(
        self, question: Asked, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Parts[Weights]]]:
        best: dict[str, Selected[Weights]] = {}
        late, reason = False, "its program gave no bound"
        for end in _ENDS:
            share = budget.within(budget.remaining() / (1 if end == _ENDS[-1] else 3))
            try:
                for selected in _rounds(question, end, share, backend):
                    both = self.improved(question, best, end, selected, share)
                    proven = bool(both.stats.optimal) and len(best) == len(_ENDS)
                    yield replace(both, stats=replace(both.stats, optimal=proven))
            except OutOfTime:
                late = True
            except Declined as why:
                reason = str(why)
        if late:
            raise OutOfTime
        if not best:
            raise Declined(reason)

    def choice_problems(self, question: Asked, budget: Budget) -> list[ChoiceProblem[Any]]:
        """For each end, the program over the columns that generation ends with."""
        problems, stop = [], None
        for end in reversed(_ENDS):
            posed: list[ChoiceProblem[Weights]] = []
            try:
                for _ in _rounds(question, end, budget.within(budget.remaining() / 3), None, posed.append):
                    del posed[:-1]
            except (OutOfTime, Declined) as why:
                stop = why
            problems += [last.then(partial(self._saved_end, question, end)) for last in posed[-1:]]
        if stop and not problems:
            raise stop
        return problems

    def _saved_end(self, question: Asked, end: str, weights: Weights) -> Choice:
        return {end: weights.to_json(question)}


def _rounds(
    question: Asked,
    end: str,
    budget: Budget,
    backend: str | None,
    posed: Callable[[ChoiceProblem[Weights]], None] = lambda problem: None,
) -> Iterator[Selected[Weights]]:
    """The weights of each round of column generation. `posed` is told of each program."""
    if isinstance(question, EventQuestion) and question.joint is not None:
        ranking = event_family(question).ranking
        for (events, weights), stats in pair_weights.generate(
            question.joint,
            ranking,
            end,
            budget,
            backend,
            lambda p: posed(p.then(lambda own: PairWeights(*own))),
        ):
            yield Selected(PairWeights(events, weights), stats, notes(len(events) < len(ranking)))
        return
    long = isinstance(question, GateQuestion) and len(question.listed or ()) > LIMITS[-1]
    if long and question.assumption == "independent" and not is_given(question, _SIDES[end]):
        raise Declined("the list is too long to derive its opposite")
    ways = implicants_of(question, end == "upper", budget)
    for found, stats in literal_weights.generate(
        ways, question.table, markov_bound, budget, backend, lambda p: posed(p.then(LiteralWeights))
    ):
        yield Selected(LiteralWeights(found), stats, notes(not ways.exact))
