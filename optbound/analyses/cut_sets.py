"""The most probable minimal cuts of a model, and a bound on what the rest can add."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optbound.bounds.unions.sets import SetFamily
from optbound.engine.options import Options, json_number
from optbound.engine.race import Race
from optbound.engine.result import FORMAT, ends
from optbound.engine.scheduler import run_until_done
from optbound.errors import ModelError
from optbound.model.gates import GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import Bounds, Interval, add_up
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

_ENOUGH = 1e-3  # the gap to which a total is bounded, since it only serves to bound the rest


def dominant_cuts(model: Model, options: Options, limit: int, known: Bounds | None = None) -> dict[str, Any]:
    """The JSON of `optbound cuts`. `known` is the unreliability, if the one question is solved."""
    if limit < 1:
        raise ModelError(f"--limit must be at least 1, not {limit}")
    options = replace(options, measure="availability", methods=(), gap=max(options.gap, _ENOUGH))
    with clock.start_up():
        questions = options.questions(model)
    budget, warnings, results = options.budget(), list(model.warnings), []
    if any(component.repairable for component in model.components):
        warnings.append("with repair, a cut's probability is that of being down at the given time")
    for done, question in enumerate(questions):
        if not isinstance(question, BinaryQuestion):
            raise ModelError(f"cuts need binary components, but this model's kind is {model.system.kind}")
        share = budget.within(budget.remaining() / (len(questions) - done))
        results.append(_describe(question, options, limit, share, known))
        if not question.coherent:
            warnings.append("where there are negations, a cut lists failures only, with all else working")
    return {"format": FORMAT, "warnings": list(dict.fromkeys(warnings)), "results": results}


def _describe(
    question: BinaryQuestion, options: Options, limit: int, budget: Budget, total: Bounds | None
) -> dict[str, Any]:
    sets, count, rest = _find(question, limit, budget.within(0.7 * budget.remaining()))
    lower, upper = (_probabilities(question, sets, end) for end in (False, True))
    ranks = np.argsort(-upper, kind="stable").tolist()
    if len(ranks) > limit:
        left_out = sum((Interval.of(x) for x in upper[ranks[limit:]].tolist()), Interval.of(rest))
        ranks, rest = ranks[:limit], left_out.upper
    listed = tuple(sets[rank] for rank in ranks)
    rest = min(1.0, add_up(rest, question.system.unlisted) if isinstance(question, GateQuestion) else rest)
    if rest and not budget.expired():
        explained = _bound(_union(question, listed), options, budget.within(budget.remaining() / 3))
        total = total or _bound(question, options, budget)
        rest = min(rest, max(0.0, add_up(total.q_hi, -explained.q_lo if question.coherent else 0.0)))
    return {
        "target": question.target,
        "time": json_number(question.time),
        "dependence": question.dependence.label,
        "count": count,
        "rest": rest,
        "cuts": [
            {
                "components": [question.names[component] for component in sets[rank]],
                "probability": ends(Interval(lower[rank].item(), upper[rank].item())),
            }
            for rank in ranks
        ],
    }


def _find(question: BinaryQuestion, limit: int, budget: Budget) -> tuple[Sets, int | None, float]:
    """Cuts, how many there are in all if that is known, and a bound on those not given."""
    sets: Sets = ()
    with suppress(OutOfTime, OutOfMemory):
        if not isinstance(question, GateQuestion) or question.system.cuts is not None:
            sets, rest = question.cuts(limit, budget)
            partial = rest or (isinstance(question, GateQuestion) and question.system.unlisted)
            return sets, None if partial else len(sets), rest
        if question.system.unlisted and question.system.paths is not None:
            raise ModelError("the cuts of a system cannot be derived from a partial list of its paths")
        finder = question.finder(budget)
        whole = finder.whole(limit, budget, quick=True)
        for listing in () if whole else finder.descend(limit, budget):
            sets = listing.sets
        whole = whole or finder.whole(limit, budget.within(budget.remaining() / 2))
        if whole and whole.count is not None:
            exact = whole.count < 2**53 and not question.system.unlisted
            return whole.sets, round(whole.count) if exact else None, question.with_rest(whole).rest
    return sets, None, 1.0


def _probabilities(question: BinaryQuestion, sets: Sets, upper: bool) -> Any:
    if not sets:
        return np.zeros(0)
    return SetFamily(sets, question.table, question.names, question.dependence, upper).table[:, int(upper)]


def _union(question: BinaryQuestion, sets: Sets) -> GateQuestion:
    builder = GateBuilder()
    root = builder.any([builder.all(map(builder.component, members)) for members in sets])
    model = replace(question.model, system=GateSystem(builder.graph(), {"top": root}, ("top",), cuts=sets))
    return GateQuestion(model=model, target="top", time=question.time, dependence=question.dependence)


def _bound(question: Question, options: Options, budget: Budget) -> Bounds:
    race = Race(question, options, clock.now())
    if run_until_done([race], budget):
        raise KeyboardInterrupt
    return race.result(interrupted=False).bounds
