"""The exact answer of a Markov chain, for small systems with exponential laws."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import Reduced, Reduction, integer_in
from optbound.bounds.repair.states import Explorer, Space, corners, phases_of, state_count
from optbound.errors import Declined
from optbound.model.components import Component, Fixed
from optbound.model.gates import StructureFunction
from optbound.model.laws.processes import Repairable
from optbound.numerics.absorption import absorption
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, any_of
from optbound.questions.question import BinaryQuestion, Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached

Shape = TypeVar("Shape", bound=Hashable)

_FIRST_STATES, _SMALL, _MOST_STATES = 1 << 7, 1 << 9, 1 << 19  # Tuning: benchmarks/over_time.py
_ELIMINATED = (1 << 7, 1 << 9, 1 << 11, 1 << 12)  # Tuning: states for a mean time; the last takes seconds
_MOST_COMPONENTS = 200  # Tuning: a state has a byte for each
_MOST_FIXED = 14  # Tuning: each doubles the states to start from
_WORK_PER_STATE = 2e6  # Tuning: nanoseconds allowed for solving a chain, for each state that it may have


class _Process(NamedTuple):
    """What one chain follows: a structure, its components by index, and those that wait for the crews."""

    structure: StructureFunction
    parts: tuple[tuple[int, Component], ...]
    pool: tuple[int, ...] = ()


class _Solved(NamedTuple):
    """The probability of a failure, as a chain gives it."""

    bounds: Bounds
    complete: bool  # no state was left out
    sharp: bool  # and the rounding error is slight


class Markov(ReplayedMethod[SurvivalQuestion]):
    """The probability of absorption by t, in the chain of the states in which the system is up.

    For independent components whose laws are exponential, or gamma with a whole shape. It alone handles
    repairs that wait for a crew, and negations exactly. Independent subsystems in series get a chain each.
    The choice caps the `states`; the probability of leaving those that were kept goes to the gap.
    """

    name, assumes, accepts = "markov", "few independent components with exponential laws", ("survival",)
    anytime = True

    def objection(self, question: SurvivalQuestion) -> str | None:
        return _unless_markov(question)

    def cost(self, question: SurvivalQuestion) -> float:
        return 2e-3 * 2 ** min(len(question.support) / 3, 8)

    def search(self, question: SurvivalQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        states = _FIRST_STATES
        while states <= _MOST_STATES:
            bounds, complete, sharp = _bound(question, states, budget)
            yield Finding(bounds, {"states": states}, sharp=sharp and question.instant.coherent)
            if complete:
                return
            states *= 4

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        return _bound(question, integer_in(choice, "states", 1, _MOST_STATES), Budget()).bounds


class OverThePeriod(Reduction[BinaryQuestion]):
    """The question about the period. If the system is coherent and nothing comes back up, the two are one."""

    def objection(self, question: BinaryQuestion) -> str | None:
        if question.time is None:
            return "needs components that change with time"
        return _unless_survival(question, question.time == math.inf)

    def derive(self, question: BinaryQuestion, budget: Budget) -> SurvivalQuestion:
        return SurvivalQuestion.of(question)


# Without repair, it is a check on the faster `diagram`.
WITHOUT_REPAIR: Reduced[BinaryQuestion] = Reduced(
    Markov(),
    ("gates", "network"),
    lambda question: {"": OverThePeriod()},
    lambda question: 0.05 * 2 ** min(len(question.support) / 3, 12),
)


def absorption_times(question: SurvivalQuestion, budget: Budget) -> Iterator[Interval]:
    """Ever narrower intervals for the mean time until the system is first down, from ever more states.

    Let T be the mean time until it fails or leaves the states kept, and F the probability of the former.
    The answer is at least T. If no state promises a longer life than the first, it is at most T / F.
    """
    process = _process(question, structure := _structure(question, budget))
    monotone = structure.coherent and not process.pool
    best_at_first = monotone and all(_best_at_first(part) for _, part in process.parts)
    for states in _ELIMINATED:
        spaces = _explore(question, process, states, budget)
        ends = [absorption(s.start, s.moves, 2, s.start_roundings, budget) for s in spaces]
        shortest, longest = (ends[-1], ends[0]) if structure.coherent else (ends[0], ends[-1])
        if shortest is None or longest is None:
            return
        complete, upper = all(space.complete for space in spaces), math.inf
        if complete:
            upper = longest.time.upper
        elif best_at_first and longest.ends[0].lower:
            upper = (Interval.of(longest.time.upper) / longest.ends[0].lower).upper
        yield Interval(shortest.time.lower, upper)
        if complete:
            return


def _best_at_first(part: Component) -> bool:
    """Whether a copy that starts anew can be kept up whenever the part is, from any state of the part."""
    if isinstance(part, Fixed):
        return part.bounds in (NEVER, ALWAYS)
    return not isinstance(part, Repairable) or (part.rates is not None and not part.starts_down)


@cached("curve")
def _unless_markov(question: SurvivalQuestion) -> str | None:
    involved = question.support if question.waiting is None else sorted({*question.support, *question.pool})
    if question.dependence.among(involved) != "independent":
        return "needs independent components"
    for c in involved:
        if phases_of(question.parts[c]) is None:
            return f"needs exponential or whole-shape gamma laws, unlike {question.model.names[c]!r}"
    return None


@cached("curve")
def _unless_survival(question: BinaryQuestion, long_run: bool) -> str | None:
    parts = [question.model.components[c] for c in question.support]
    if not any(part.timed for part in parts):
        return "needs components that change with time"
    if long_run or not (question.coherent and all(part.has_life for part in parts)):
        return "answers survival only, which here differs from being up at one instant"
    return _unless_markov(SurvivalQuestion.of(question))


def _structure(question: SurvivalQuestion, budget: Budget) -> StructureFunction:
    if (structure := question.structure(budget)) is None:
        raise Declined("the network is too large")
    return structure


def _process(question: SurvivalQuestion, structure: StructureFunction) -> _Process:
    """It has the structure's own components, and if repairs can wait all that share the crews."""
    pool = tuple(question.pool) if question.waiting else ()
    parts = tuple((c, question.parts[c]) for c in sorted({*structure.support, *pool}))
    if len(parts) > _MOST_COMPONENTS or sum(isinstance(part, Fixed) for _, part in parts) > _MOST_FIXED:
        raise Declined("there are too many components for a Markov chain")
    return _Process(structure, parts, pool)


def _bound(question: SurvivalQuestion, states: int, budget: Budget) -> _Solved:
    structure = _structure(question, budget)
    independent = [structure] if question.waiting else question.subsystems(structure)
    ends = [_solve(question, _process(question, each), states, budget) for each in independent]
    bounds, complete, sharp = zip(*ends, strict=True)
    return _Solved(any_of(bounds), all(complete), all(sharp))


@cached("model")
def _explore(question: SurvivalQuestion, process: _Process, states: int, budget: Budget) -> list[Space]:
    """The first `states` in which the structure is up, at each corner of the ranges."""
    structure, parts, pool = process
    return [
        Explorer(structure, corner, True, pool, question.model.crews or 0).space(states, budget)
        for corner in corners(dict(parts), structure.coherent)
    ]


@cached("time")
def _solve(question: SurvivalQuestion, process: _Process, states: int, budget: Budget) -> _Solved:
    spaces, time = _explore(question, process, states, budget), question.period
    if all(space.safe_until(time) for space in spaces):
        return _Solved(NEVER, True, True)
    chains = [space.survival_chain for space in spaces]
    if max(chain.work(time) for chain in chains) > _WORK_PER_STATE * states:
        return _Solved(UNKNOWN, False, False)
    failed, up, unseen = zip(*(chain.at(time, budget) for chain in chains), strict=True)
    least, most = (-1, 0) if process.structure.coherent else (0, -1)  # the corners for p
    q_hi, p_hi = (failed[-1] + unseen[-1]).upper, (up[most] + unseen[most]).upper
    complete = all(space.complete for space in spaces)
    sharp = complete and not chains[-1].stiff(time)
    return _Solved(Bounds.of(failed[0].lower, q_hi, up[least].lower, p_hi), complete, sharp)


def small_chain(
    question: SurvivalQuestion,
    shape: Shape,
    build: Callable[[Shape], StructureFunction],
    members: Sequence[int],
    budget: Budget,
) -> Bounds:
    """The probability that a structure of a few components fails, if a small chain gives it.

    The structure that `build` makes of `shape` numbers the `members` from 0, so like ones share their chain.
    """
    parts = dict(enumerate(question.parts[c] for c in members))
    if state_count(parts) > _SMALL or question.dependence.among(members) != "independent":
        return UNKNOWN
    process = _Process(_built(question, build, shape), tuple(parts.items()))
    return _solve(question, process, _SMALL, budget).bounds


@cached("structure")
def _built(
    _: SurvivalQuestion, build: Callable[..., StructureFunction], shape: Hashable
) -> StructureFunction:
    return build(shape)


def small_union(question: SurvivalQuestion, cuts: Sequence[Sequence[int]], budget: Budget) -> Bounds:
    """The probability that one of a few cuts is ever all down, if a small chain gives it."""
    members = list(dict.fromkeys(c for cut in cuts for c in cut))
    shape = tuple(tuple(map(members.index, cut)) for cut in cuts)
    return small_chain(question, shape, StructureFunction.of_cuts, members, budget)
