"""Importance measures with guarantees: how much each component matters to a target, or to a total."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from optbound.analyses.importance.gates import Refinement
from optbound.analyses.importance.measures import FORMULAS, Effects, Forced, Ranking
from optbound.analyses.totals import plan_totals
from optbound.engine.options import Options, json_number
from optbound.engine.result import Document, Status, ends
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.numerics.conditionals import Conditionals, Intervals, p_of, q_of
from optbound.numerics.interval import UNKNOWN, Bounds, Interval, all_of, any_of
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime import clock
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

Json = dict[str, Any]

_KEYS = {False: "importance", True: "common_cause_importance"}
_FOR_ZEROS = 0.2  # Tuning: seconds, on top of as much again as it has had, for a target's measures near zero


def importance(
    model: Model, options: Options, budget: Budget | None = None, limit: int | None = None
) -> Document:
    """The measures of every component, or of the `limit` most critical, each to the gap of the options."""
    if limit is not None and limit < 1:
        raise ModelError(f"--limit must be at least 1, not {limit}")
    if options.measure == "average":
        raise ModelError("importance is given at one instant, and not for --measure average; use --time")
    options = replace(options, measure="availability")
    plan = plan_totals(model, options.targets, options.totals)
    with clock.start_up():
        questions = [_admitted(q) for q in replace(options, targets=plan.targets).questions(model)]
    budget = budget or options.budget()
    targets = {(q.target, q.time): _Target(q, budget, limit) for q in questions}
    totals = [
        _Total(name, kind, [targets[sequence, time] for sequence in sequences], limit)
        for name, kind, sequences in plan.totals
        for time in dict.fromkeys(question.time for question in questions)
        if all((s, time) in targets and targets[s, time].question.frequency for s in sequences)
    ]
    stopped = _refine(list(targets.values()), totals, budget)
    results = [target.to_json(stopped) for target in targets.values()]
    warnings = list(model.warnings)
    if any(component.repairable for component in model.components):
        warnings.append("with repair, importance is that for being down at the given time")
    if any(not result["unreliability"]["upper"] for result in results):
        warnings.append("where a target cannot occur, the measures that come to 0 / 0 are not given")
    summed = {"totals": [total.to_json(stopped) for total in totals]} if totals else {}
    return Document(model, options, warnings, {"formulas": dict(FORMULAS), "results": results} | summed)


def _admitted(question: Question) -> BinaryQuestion:
    if not isinstance(question, BinaryQuestion):
        raise ModelError(f"importance needs binary components, but this model's kind is {question.kind}")
    if question.assumption != "independent":
        raise ModelError(
            "importance needs independent components: under dependence, forcing a component down is not the "
            "same as finding it down. Use --assume independent, or model the dependence as a common cause"
        )
    return question


def _refine(targets: Sequence[_Target], totals: Sequence[_Total], budget: Budget) -> Status:
    """Give steps to the target that has had least time, until all and their totals meet the gap.

    Returns the status of those that do not, unless they stopped for a reason of their own.
    """
    try:
        while not budget.expired():
            waiting = [target for target in targets if not target.stopped and target.gap > budget.gap]
            for total in () if waiting else totals:
                if (gap := total.widest()) > budget.gap:
                    for target in total.targets:
                        target.wanted_gap = max(target.wanted_gap, gap)
            waiting = [t for t in targets if not t.stopped and max(t.gap, t.wanted_gap) > budget.gap]
            if not waiting:
                return "exhausted"
            min(waiting, key=lambda target: target.seconds).step()
    except KeyboardInterrupt:
        return "interrupted"
    return "time_limit"


class _Target:
    """What is known of the importance for one target at one time.

    `gap` is that of its own measures, and `wanted_gap` that of a total which is waiting for it. Once all
    but the measures that are zero to within rounding meet the gap, those get only a little more time.
    """

    def __init__(self, question: BinaryQuestion, budget: Budget, limit: int | None) -> None:
        self.question, self.budget, self._limit = question, budget, limit
        self.gap, self.wanted_gap, self.seconds = math.inf, 0.0, 0.0
        self.stopped: Status | None = None
        self._most_seconds = math.inf
        self._found: Forced | None = None
        self._steps = _forced_bounds(question, budget, self._shortfall)
        self._rankings: list[Ranking] | None = None

    def step(self) -> None:
        started = clock.now()
        try:
            if found := next(self._steps):
                self._found, self._rankings = found.meet(self._found), None
                self.gap, self.wanted_gap = max(ranking.gap() for ranking in self.rankings), 0.0
                if all(ranking.gap(rounding=True) <= self.budget.gap for ranking in self.rankings):
                    spent = self.seconds + clock.now() - started
                    self._most_seconds = min(self._most_seconds, 2 * spent + _FOR_ZEROS)
        except StopIteration:
            self.stopped = "exhausted"
        except OutOfTime:
            self.stopped = "time_limit"
        except OutOfMemory:
            self.stopped = "memory_limit"
        finally:
            self.seconds += clock.now() - started
        if self.seconds > self._most_seconds:
            self.gap = 0.0

    def _shortfall(self) -> float:
        return max(self.gap, self.wanted_gap) / self.budget.gap if self.budget.gap else math.inf

    @property
    def bounds(self) -> Bounds:
        return self.question.answer(self._found.bounds if self._found else UNKNOWN)

    @property
    def rankings(self) -> list[Ranking]:
        self._rankings = self._rankings or _rankings([self], self.effects, self._limit)
        return self._rankings

    def subjects(self, groups: bool) -> list[int]:
        """The components, or groups, that the target depends on, by index."""
        question = self.question
        if not groups:
            listed = isinstance(question, GateQuestion) and not question.system.unlisted
            return question.support if listed else list(range(len(question.names)))
        own = set(self.subjects(False))
        return [i for i, group in enumerate(question.model.common_cause) if not own.isdisjoint(group.events)]

    def table(self, groups: bool, join: Callable[[list[Bounds]], Bounds] = any_of) -> Floats:
        """A row of Bounds for each q of the model."""
        question = self.question
        if not groups:
            return question.table
        rows = [join([question.marginals[c] for c in group.events]) for group in question.model.common_cause]
        return np.array(rows).reshape(-1, 4)

    def effects(self, groups: bool, subjects: list[int]) -> Effects:
        question, table = self.question, self.table(groups)[subjects]
        if self._found is None:
            given = Conditionals.of(*np.tile(UNKNOWN, (2, len(subjects), 1)))
        else:
            given = (self._found.groups if groups else self._found.components).at(subjects)
        if isinstance(question, GateQuestion) and question.system.unlisted:
            # The sets that are not listed may all need the very state that is forced.
            rest = Intervals.of(0.0, question.system.unlisted)
            chances = q_of(self.table(groups, all_of)[subjects]), p_of(table)
            down, up = (np.where(chance.lower > 0, (rest / chance).upper, 1.0) for chance in chances)
            given = given.plus_at_most(down, up, complement=question.system.paths is not None)
        if question.coherent:
            given = given.tightened(Intervals.of(0.0, 1.0))
        return Effects.of(self.bounds, given, table, groups, question.coherent)

    def to_json(self, stopped: Status) -> Json:
        question, bounds = self.question, self.bounds
        return {
            "target": question.target,
            "time": json_number(question.time),
            "dependence": question.dependence.label,
            "unreliability": ends(bounds.q),
            "reliability": ends(bounds.p),
            **({"frequency": ends(question.frequency * bounds.q)} if question.frequency else {}),
            "seconds": round(self.seconds, 6),
            **_entries([self], self.rankings, stopped),
        }


@dataclass
class _Total:
    """A sum of the frequencies of some sequences, at one time."""

    name: str
    kind: str
    targets: list[_Target]
    limit: int | None

    def widest(self) -> float:
        if all(target.stopped for target in self.targets):
            return 0.0
        rankings = _rankings(self.targets, self._effects, self.limit)
        return max(ranking.gap(rounding=True) for ranking in rankings)

    def to_json(self, stopped: Status) -> Json:
        rankings = _rankings(self.targets, self._effects, self.limit)
        total = rankings[0].effects.base
        return {
            "name": self.name,
            "kind": self.kind,
            "time": json_number(self.targets[0].question.time),
            "frequency": ends(Interval(float(total.lower), float(total.upper))),
            **_entries(self.targets, rankings, stopped),
        }

    def _effects(self, groups: bool, subjects: list[int]) -> Effects:
        terms = ((target, f) for target in self.targets if (f := target.question.frequency))
        return reduce(add, (t.effects(groups, subjects) * Intervals.of(f.lower, f.upper) for t, f in terms))


def _rankings(
    targets: list[_Target], effects: Callable[[bool, list[int]], Effects], limit: int | None
) -> list[Ranking]:
    """That of the components, and that of the common-cause groups if the model has any."""
    model, rankings = targets[0].question.model, []
    for groups in (False, True) if model.common_cause else (False,):
        subjects = sorted(set().union(*(target.subjects(groups) for target in targets)))
        names = [model.common_cause[i].name if groups else model.names[i] for i in subjects]
        table = targets[0].table(groups)[subjects]
        rankings.append(Ranking(names, table, effects(groups, subjects), groups, limit))
    return rankings


def _entries(targets: list[_Target], rankings: list[Ranking], stopped: Status) -> Json:
    gap = max(ranking.gap(rounding=True) for ranking in rankings)
    reasons = [target.stopped or stopped for target in targets]
    reason = next((each for each in reasons if each != "exhausted"), "exhausted")
    return {
        "gap": gap,
        "status": "converged" if gap <= targets[0].budget.gap else reason,
        "certified": targets[0].question.certified,
        "components": len(rankings[0].names),
        **{_KEYS[ranking.groups]: ranking.to_json() for ranking in rankings},
    }


def _forced_bounds(
    question: BinaryQuestion, budget: Budget, shortfall: Callable[[], float]
) -> Iterator[Forced | None]:
    question.prepare(budget)
    if isinstance(question, GateQuestion):
        yield from Refinement(question, budget, shortfall).passes()
        return
    with clock.start_up():
        from optbound.bounds.network.forced import forced_bounds
        from optbound.questions.network import NetworkQuestion

    assert isinstance(question, NetworkQuestion)
    groups = Conditionals.of(*np.tile(UNKNOWN, (2, len(question.model.common_cause), 1)))
    for bounds, down, up, birnbaum in forced_bounds(question, budget):
        yield Forced(bounds, Conditionals.of(down, up, birnbaum), groups)
