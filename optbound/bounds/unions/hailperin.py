"""Hailperin's linear program, checked through its dual: whole weights, and a bound in exact arithmetic.

When only the marginals are known, give each literal a weight w ≥ 0. If every implicant of an event weighs at
least W, Markov's inequality says Pr(event) ≤ Σ w · Pr(literal) / W. The best weights are the dual of packing
probability into the implicants without exceeding any literal's. Such a packing always extends to a joint law,
so the bound is sharp.

When events are known in pairs too, h(x) = Σ_{i≤j} w_ij x_i x_j has a known mean, and is zero if no event
occurs. So Pr(union) · min h ≤ E h ≤ Pr(union) · max h, with the extremes taken over all other states, by
enumeration. That limits the weights to a few events. The others join the upper end as in Hunter's bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeGuard

import numpy as np

from optbound.bounds.method import ON_SETS
from optbound.bounds.unions.parts import PartedMethod
from optbound.errors import Declined, InfeasibleChoice, ModelError
from optbound.numerics.index_arrays import quadratic_values
from optbound.numerics.interval import UNKNOWN, Bounds, Interval
from optbound.numerics.interval_arrays import Q_HI, sum_up
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.implicants import Weights, implicants_of
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.lists import LIMITS, Asked, event_family, is_given
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Parts, Selected, improved
from optbound.selection.unions import literal_weights, pair_weights
from optbound.selection.unions.literal_weights import Round
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem

_BITS = 40  # Proof: a sum of 2^13 such weights is exact in a double, and one of 2^22 fits a 64-bit integer.
_MOST_EVENTS = 20  # Proof: so few events have fewer than 2^13 weights, so h is computed exactly.
_STATES = ("down", "up")  # of the literals 2c and 2c + 1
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
        least = -(2**_BITS) if _has_pairs(question) else 0
        if choice.values.min(initial=0) < least or choice.values.max(initial=0) > 2**_BITS:
            raise InfeasibleChoice(f"each weight must be a whole number from {least} to 2^{_BITS}")
        if _has_pairs(question):
            return _from_pairs(question, key, choice)
        ways = implicants_of(question, key == "upper", budget)
        most = _at_most(ways.markov_bound(question.table, choice.values, budget))
        bounds = most.plus_at_most(ways.rest).upper_only()
        return bounds if key == "upper" else bounds.complement()

    def part_to_json(self, question: Asked, key: str, choice: Weights) -> Choice:
        if _has_pairs(question):
            weights = iter(choice.values.tolist())
            rows = [[next(weights) for _ in range(length)] for length in range(len(choice.events), 0, -1)]
            return {"events": (choice.events + 1).tolist(), "weights": rows}
        names, by_state = _names(question), choice.values.reshape(-1, 2).T
        return {
            state: {names[c]: int(own[c]) for c in np.flatnonzero(own).tolist()}
            for state, own in zip(_STATES, by_state, strict=True)
            if own.any()
        } or {"down": {}}

    def part_from_json(self, question: Asked, key: str, saved: Choice) -> Weights:
        if _has_pairs(question):
            events, rows = Labels(len(question.table)).find(saved.get("events", [])), saved.get("weights", [])
            shape = [isinstance(row, list) and len(row) for row in rows] if isinstance(rows, list) else None
            if shape != list(range(len(events), 0, -1)):
                raise InfeasibleChoice("the weights must be the upper triangle for the events")
            return Weights(np.array([_read(weight) for row in rows for weight in row], np.int64), events)
        index = {name: component for component, name in enumerate(_names(question))}
        weights = np.zeros(2 * len(index), np.int64)
        for up, state in enumerate(_STATES):
            named = saved.get(state, {})
            if not isinstance(named, dict) or not index.keys() >= named.keys():
                raise InfeasibleChoice(f"{state!r} must give weights to components of the model")
            weights[[2 * index[name] + up for name in named]] = list(map(_read, named.values()))
        return Weights(weights)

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
            share = budget.share(1 / (1 if end == _ENDS[-1] else 3))
            try:
                for selected, _ in _rounds(question, end, share, backend):
                    both = improved(best, end, selected, partial(self.bound, question, budget=share))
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
        latest: dict[str, ChoiceProblem[Weights]] = {}
        stop = None
        for end in reversed(_ENDS):
            try:
                for _, problem in _rounds(question, end, budget.share(1 / 3), None):
                    latest |= {end: problem} if problem else {}
            except (OutOfTime, Declined) as why:
                stop = why
        if stop and not latest:
            raise stop
        return [problem.then(partial(self._saved_end, question, end)) for end, problem in latest.items()]

    def _saved_end(self, question: Asked, end: str, weights: Weights) -> Choice:
        return {end: self.part_to_json(question, end, weights)}


def _rounds(question: Asked, end: str, budget: Budget, backend: str | None) -> Iterator[Round]:
    """Those of column generation."""
    if isinstance(question, EventQuestion) and question.joint is not None:
        return pair_weights.generate(question.joint, event_family(question).ranking, end, budget, backend)
    long = isinstance(question, GateQuestion) and len(question.listed or ()) > LIMITS[-1]
    if long and question.assumption == "independent" and not is_given(question, _SIDES[end]):
        raise Declined("the list is too long to derive its opposite")
    return literal_weights.generate(
        implicants_of(question, end == "upper", budget), question.table, budget, backend
    )


def _has_pairs(question: Asked) -> TypeGuard[EventQuestion]:
    return isinstance(question, EventQuestion) and question.joint is not None


def _from_pairs(question: EventQuestion, end: str, weights: Weights) -> Bounds:
    """Raises ModelError if the weights prove that no law has the given probabilities."""
    assert question.joint is not None
    events, size, table = weights.events, len(weights.events), question.table
    others, (first, second) = event_family(question).others(events), np.triu_indices(size)
    if size > _MOST_EVENTS or len(weights.values) != len(first):
        raise InfeasibleChoice(f"the weights must be the upper triangle for at most {_MOST_EVENTS} events")
    if not size:
        return UNKNOWN
    matrix = np.zeros((size, size))
    matrix[first, second] = weights.values
    values = quadratic_values(matrix)[1:]
    lows, highs = (joint[events[first], events[second]].tolist() for joint in question.joint)
    ends = zip(weights.values.tolist(), lows, highs, strict=True)
    terms = [sorted((w * Fraction(a), w * Fraction(b))) for w, a, b in ends]
    if end == "upper":
        if values.min() <= 0:
            return UNKNOWN
        inside = sum((most for _, most in terms), Fraction(0)) / int(values.min())
        return _at_most(inside + Fraction(_beyond(table, question.joint[0], events, others)))
    mean, peak = sum((least for least, _ in terms), Fraction(0)), max(0, int(values.max()))
    if mean > peak * min(Fraction(1), Fraction(sum_up(table[events, Q_HI].tolist()))):
        involved = np.unique(events[np.argwhere(matrix)]) + 1
        raise ModelError(
            f"{', '.join(question.model.sources) or question.model.name}: system.joint: no distribution "
            f"has these probabilities for events {', '.join(map(str, involved.tolist()))} together"
        )
    return _at_most(1 - mean / peak).complement() if peak else UNKNOWN


def _beyond(table: Floats, least_joint: Floats, events: Ints, others: Ints) -> float:
    """The most that the other events add: each its own probability, less its overlap with an earlier one."""
    others = others[np.argsort(-table[others, Q_HI], kind="stable")]
    overlaps = least_joint[np.ix_(others, np.append(events, others))]
    saved = np.tril(overlaps, len(events) - 1).max(axis=1, initial=0.0)
    return sum_up(np.append(table[others, Q_HI], -saved).tolist())


def _at_most(probability: Fraction) -> Bounds:
    probability = min(max(probability, Fraction(0)), Fraction(1))
    return Bounds.of(q_hi=Interval.of(probability).upper, p_lo=Interval.of(1 - probability).lower)


def _read(weight: object) -> int:
    if type(weight) is not int or abs(weight) > 2**_BITS:
        raise InfeasibleChoice(f"a weight must be a whole number up to 2^{_BITS}, not {weight!r}")
    return weight


def _names(question: Asked) -> tuple[str, ...]:
    if isinstance(question, EventQuestion):
        return tuple(str(number) for number in range(1, len(question.table) + 1))
    return question.names
