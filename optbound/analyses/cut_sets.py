"""The most probable minimal cuts of a model, and a bound on what the rest can add.

`rest` bounds the probability that the target occurs although no listed cut does. It is the least of:

- the sum of the probabilities of the cuts that are not listed;
- with a truncated BDD, that sum over its cuts, plus the probability that the truncation lost;
- for a coherent target, its probability less that of the union of the listed cuts;
- with negations, as in a sequence, the probability of "the target and no listed cut", solved as a question.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from optbound.analyses.totals import plan_totals
from optbound.diagrams.cut_sets import SetDiagram
from optbound.engine.options import Options, json_number
from optbound.engine.result import ends, heading
from optbound.engine.scheduler import solve_one
from optbound.errors import ModelError
from optbound.model.components import Fixed
from optbound.model.gates import GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import EPS, TINY, UNKNOWN, Bounds, Interval, add_up, widen_up
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Question
from optbound.questions.unions.sets import SetFamily
from optbound.runtime import clock
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.structure.set_arrays import SetArray

Status = Literal["complete", "limit", "cutoff", "partial", "search_limit", "time_limit", "memory_limit"]

_MOST_CUTS = 10_000_000  # Tuning: they take about a gigabyte
_DEFAULT_LIMIT = 20  # Tuning: one screen
_ENOUGH = 1e-3  # Tuning: the gap to which a target is bounded, since that only serves the shares and the rest
_ROUGH = 0.05  # Tuning: the gap that is enough for a rest, and the widest that still gives shares
_LONG = 5_000  # Tuning: cuts; a longer list is not made into a question, and is searched for in one go
_MOST_WORK = 1 << 28  # Tuning: of one BDD; memory runs out about here
_AT_THE_CUTOFF = 1 - 1e-12  # Tuning: a product of decimals that equals the cutoff may round to just under it
_NOMINAL = Fixed(Bounds.from_q(0.01, 0.01))  # in place of a missing probability, it puts small cuts first
_REASONS: dict[Status, str] = {
    "partial": "the model's own list of cuts is partial",
    "search_limit": "the search for cuts reached its limit of work",
    "time_limit": "the time ran out; a longer --time-limit may list more",
    "memory_limit": "the memory limit was reached",
}


@dataclass
class _Found:
    """What a search has found so far. `count` is that of all minimal cuts, and `stop` why it ended early."""

    sets: SetArray
    count: int | None = None
    rest: float = 1.0
    stop: Status | None = None
    diagram: SetDiagram | None = None
    unlisted: float = 1.0  # the weight of the diagram's other sets


@dataclass(frozen=True, eq=False)
class CutList:
    """The cuts of one target at one time, most probable first, with the ends of their probabilities."""

    question: BinaryQuestion
    sets: SetArray
    lower: Floats
    upper: Floats
    count: int | None
    rest: float
    unreliability: Bounds
    status: Status
    cutoff: float | None

    @property
    def shares(self) -> Floats | None:
        """Each cut's probability over the target's, if that is known well enough."""
        total = self.unreliability
        known = total.q_hi > 0 and total.q_lo >= (1 - _ROUGH) * total.q_hi
        return (self.lower + self.upper) / (total.q_lo + total.q_hi) if known else None

    def to_dict(self, most: int | None = None) -> dict[str, Any]:
        question, shares = self.question, self.shares
        sets = (self.sets if most is None else self.sets.part(0, most)).tuples()
        lower, upper = self.lower[: len(sets)].tolist(), self.upper[: len(sets)].tolist()
        return {
            "target": question.target,
            "time": json_number(question.time),
            "dependence": question.dependence.label,
            "unreliability": ends(self.unreliability.q),
            **({"frequency": ends(self.unreliability.q * question.frequency)} if question.frequency else {}),
            **({} if self.cutoff is None else {"cutoff": self.cutoff}),
            "count": self.count,
            "listed": len(self.sets),
            "rest": self.rest,
            "status": self.status,
            "certified": question.certified,
            **({"reason": _REASONS[self.status]} if self.status in _REASONS else {}),
            "cuts": [
                {
                    "components": [question.names[component] for component in members],
                    "probability": ends(Interval(lower[rank], upper[rank])),
                    "share": None if shares is None else float(shares[rank]),
                }
                for rank, members in enumerate(sets)
            ],
        }


@dataclass(frozen=True, eq=False)
class CutSets:
    """What `cut_sets` returns."""

    model: Model
    options: Options
    warnings: list[str]
    results: list[CutList]

    def to_dict(self, most: int | None = None) -> dict[str, Any]:
        """`most` limits the cuts of each result that are spelt out."""
        results = [result.to_dict(most) for result in self.results]
        return heading(self.model, self.options, self.warnings) | {"results": results}


def cut_sets(
    model: Model, options: Options, limit: int | None = None, cutoff: float | None = None
) -> CutSets:
    """The `limit` most probable cuts of each target, or all those of a probability of `cutoff` or more."""
    if limit is not None and limit < 1:
        raise ModelError(f"--limit must be at least 1, not {limit}")
    if cutoff is not None and not 0 <= cutoff <= 1:
        raise ModelError(f"--cutoff must be a probability from 0 to 1, not {cutoff}")
    limit = min(limit or (_DEFAULT_LIMIT if cutoff is None else _MOST_CUTS), _MOST_CUTS)
    asked, targets = options, plan_totals(model, options.targets, options.totals).targets
    options = replace(options, measure="availability", methods=(), targets=targets, totals=())
    options = replace(options, gap=max(options.gap, _ENOUGH))
    with clock.start_up():
        questions = options.questions(model)
    budget, warnings, results = options.budget(), list(model.warnings), []
    if any(component.repairable for component in model.components):
        warnings.append("with repair, a cut's probability is that of being down at the given time")
    for done, question in enumerate(questions):
        if not isinstance(question, BinaryQuestion):
            raise ModelError(f"cuts need binary components, but this model's kind is {model.system.kind}")
        missing = sorted(set(model.missing).intersection(question.support))
        if missing and cutoff:
            raise ModelError(f"--cutoff needs probabilities, and {model.names[missing[0]]!r} has none")
        if missing:
            warnings.append("where events have no probability, the cuts with the fewest of them come first")
        if not question.coherent:
            warnings.append("where there are negations, a cut lists failures only, with all else working")
        if not question.certified:
            warnings.append("not certified: a component's probability rests on an estimated numerical error")
        share = budget.share(1 / (len(questions) - done))
        results.append(found := _cut_list(question, missing, options, limit, cutoff, share))
        if question.assumption != "independent" and not _is_a_list(question) and found.status != "complete":
            option = "--cutoff" if cutoff else "--limit"
            warnings.append(f"under dependence, {option} applies to the product of a cut's probabilities")
    return CutSets(model, asked, warnings, results)


def _is_a_list(question: Question) -> bool:
    return isinstance(question, GateQuestion) and question.system.cuts is not None


def _cut_list(
    question: BinaryQuestion,
    missing: list[int],
    options: Options,
    limit: int,
    cutoff: float | None,
    budget: Budget,
) -> CutList:
    ranked = question.with_components(dict.fromkeys(missing, _NOMINAL)) if missing else question
    found, floor = _Found(SetArray.of(())), (cutoff or 0.0) * _AT_THE_CUTOFF
    try:
        search = budget.share(0.7)
        if isinstance(ranked, GateQuestion) and not _is_a_list(ranked):
            _derive(ranked, limit, floor, found, search)
        else:
            _ask(ranked, limit, floor, found, search)
    except OutOfTime:
        found.stop = "time_limit"
    except (OutOfMemory, MemoryError):
        found.stop = "memory_limit"
    sets = found.sets
    lower, upper = _probabilities(question, sets)
    if question.assumption != "independent" and not missing:  # they were found by their products
        order = np.argsort(-upper, kind="stable")
        sets, lower, upper = sets.take(order), lower[order], upper[order]
    complete = found.count == len(sets)
    status: Status = "complete" if complete else "limit" if len(sets) == limit else found.stop or "cutoff"
    if missing:
        total, rest = UNKNOWN, float(not complete)
    else:
        total, rest = _total_and_rest(question, found, options, budget)
    return CutList(question, sets, lower, upper, found.count, rest, total, status, cutoff)


def _ask(question: BinaryQuestion, limit: int, floor: float, found: _Found, budget: Budget) -> None:
    """Take the cuts from a model that lists them, or that can search for them itself, as a network can."""
    unlisted = question.system.unlisted if isinstance(question, GateQuestion) else 0.0
    wanted = min(limit, 100) if floor else limit
    while True:
        listed, rest = question.cuts(wanted + 1, budget)
        sets = SetArray.of(listed)
        upper = _probabilities(question, sets)[1]
        chosen = upper if _is_a_list(question) else sets.reduce(np.multiply, question.table[:, Q_HI])
        order = np.argsort(-chosen, kind="stable")
        kept = min(limit, int(np.count_nonzero(chosen >= floor)))
        left_out = widen_up(float(upper[order[kept:]].sum()), len(sets) - kept)
        found.sets, found.rest = sets.take(order[:kept]), add_up(add_up(rest, left_out), unlisted)
        if _is_a_list(question) or kept < len(sets) or len(sets) <= wanted:
            break
        wanted = min(limit, 4 * wanted)
    if not unlisted and (_is_a_list(question) or (not rest and _no_more(question, wanted, budget))):
        found.count = len(sets)
    elif kept == len(sets):
        found.stop = "partial" if unlisted else "search_limit"


def _no_more(question: BinaryQuestion, limit: int, budget: Budget) -> bool:
    """Whether a search finds every cut. A rest of 0 shows that only if no cut has the probability 0."""
    perfect = [index for index in question.support if question.marginals[index].q_hi < 1e-30]
    trial = question.with_components(dict.fromkeys(perfect, _NOMINAL)) if perfect else question
    sets, rest = trial.cuts(limit + 1, budget)
    return not rest and len(sets) == len(question.cuts(limit + 1, budget).sets)


def _derive(question: GateQuestion, limit: int, floor: float, found: _Found, budget: Budget) -> None:
    """Derive the cuts from a gate graph: all if that is easy, else those above a falling threshold."""
    if question.system.unlisted:
        raise ModelError("the cuts of a system cannot be derived from a partial list of its paths")
    finder = question.finder(budget)

    def take(diagram: SetDiagram | None) -> bool:
        """Keep the cuts of a diagram, and tell whether they are all that were asked for."""
        if diagram is None:
            return False
        found.sets, found.unlisted = diagram.heaviest(limit, floor, budget)
        found.diagram = diagram
        if diagram.floor is None:
            found.count = round(diagram.count) if diagram.count < 2**53 else None
            found.rest = found.unlisted if question.assumption == "independent" else 1.0
        return diagram.floor is None or diagram.floor <= floor or len(found.sets) == limit

    if take(finder.quick_diagram(budget)):
        return
    least = floor * (1 - 1e-6)
    if floor or limit > _LONG:
        with suppress(OutOfTime, OutOfMemory):
            if take(finder.diagram(least, budget.share(0.6), _MOST_WORK)):
                return
    if not any(map(take, finder.descend(budget, least, _MOST_WORK))):
        found.stop = "search_limit"
    if found.diagram is None or found.diagram.floor is not None:  # the exact diagram would give the count
        with suppress(OutOfTime, OutOfMemory):
            if take(finder.diagram(0.0, budget.share(1 / 2))):
                found.stop = None


def _probabilities(question: BinaryQuestion, sets: SetArray) -> tuple[Floats, Floats]:
    table = question.table
    if question.assumption != "independent" and len(sets):
        lower, upper = np.empty((2, len(sets)))
        for span, part in sets.chunks():
            for column, values in ((Q_LO, lower), (Q_HI, upper)):
                family = SetFamily(part.tuples(), table, question.dependence, column == Q_HI)
                values[span] = family.table[:, column]
        return lower, upper
    # A product of n factors is rounded n − 1 times, and its widening once more. EPS covers two roundings.
    steps = np.maximum(sets.sizes - 1.0, 0)
    lower = sets.reduce(np.multiply, table[:, Q_LO]) * (1 - 2 * EPS * steps) - TINY * steps
    upper = sets.reduce(np.multiply, table[:, Q_HI]) * (1 + 2 * EPS * steps) + TINY * steps
    return np.maximum(lower, 0), np.minimum(upper, sets.reduce(np.minimum, table[:, Q_HI]))


def _total_and_rest(
    question: BinaryQuestion, found: _Found, options: Options, budget: Budget
) -> tuple[Bounds, float]:
    rest = 0.0 if found.count == len(found.sets) else min(1.0, found.rest)
    diagram = found.diagram if question.assumption == "independent" else None
    inside = diagram.probability(question.table) if diagram else UNKNOWN
    if diagram and diagram.floor is None and inside.gap <= _ENOUGH:
        total = inside
    else:
        total = _bound(question, options, budget.share(0.6 if rest else 0.3))
        if diagram:  # its function implies the target
            total = total.meet(inside.lower_only())
            rest = min(rest, add_up(found.unlisted, add_up(total.q_hi, -inside.q_lo)))
    rest = min(rest, total.q_hi)
    if rest > _ENOUGH * total.q_hi and len(found.sets) and not budget.expired():
        listed = found.sets.part(0, _LONG).tuples()
        if isinstance(question, GateQuestion) and not question.coherent:
            rough = replace(options, gap=max(options.gap, _ROUGH))
            rest = min(rest, _bound(_union(question, listed, outside=True), rough, budget).q_hi)
        elif len(listed) == len(found.sets) or not diagram:
            rest = min(rest, add_up(total.q_hi, -_bound(_union(question, listed), options, budget).q_lo))
    return total, max(rest, 0.0)


def _union(question: BinaryQuestion, sets: Sets, outside: bool = False) -> GateQuestion:
    """Whether one of the cuts occurs, or with `outside` whether the target occurs and none of them does."""
    builder = GateBuilder()
    root = builder.any_cut(sets)
    if outside:
        assert isinstance(question, GateQuestion)
        target = question.structure.copy_to(builder, lambda c, negated: builder.component(c) ^ negated)
        root = builder.all((root ^ 1, target))
    system = GateSystem.of(builder.structure(root), cuts=None if outside else sets)
    model = replace(question.model, system=system)
    return GateQuestion(model=model, target="top", time=question.time, dependence=question.dependence)


def _bound(question: Question, options: Options, budget: Budget) -> Bounds:
    return solve_one(question, options, budget).result(interrupted=False).bounds
