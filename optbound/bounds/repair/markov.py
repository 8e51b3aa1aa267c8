"""The exact answer of a Markov chain, for small systems with exponential laws."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import Reduced, Reduction, integer_in
from optbound.bounds.repair.states import Explorer, Space, corners, phases_of, state_count, survival
from optbound.errors import Declined, InfeasibleChoice
from optbound.model.components import Component, Fixed
from optbound.model.gates import StructureFunction
from optbound.model.laws.processes import Repairable
from optbound.numerics.absorption import absorption
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, any_of
from optbound.numerics.uniformisation import Chain
from optbound.questions.question import BinaryQuestion, Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached

Shape = TypeVar("Shape", bound=Hashable)
Members = tuple[tuple[int, Component], ...]  # the components of a chain, each with its index in the structure

_FIRST_STATES, _SMALL, _MOST_STATES = 1 << 7, 1 << 9, 1 << 19  # Tuning: benchmarks/over_time.py
_ELIMINATED = (1 << 7, 1 << 9, 1 << 11, 1 << 12)  # Tuning: states for a mean time; the last takes seconds
_MOST_COMPONENTS = 200  # Tuning: a state has a byte for each
_MOST_FIXED = 14  # Tuning: each doubles the states to start from
_WORK_PER_STATE = 2e6  # Tuning: nanoseconds allowed for solving a chain, for each state that it may have


class Solved(NamedTuple):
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
        involved = (
            question.support if question.waiting is None else sorted({*question.support, *question.pool})
        )
        if question.dependence.among(involved) != "independent":
            return "needs independent components"
        for c in involved:
            if phases_of(question.parts[c]) is None:
                return f"needs exponential or whole-shape gamma laws, unlike {question.model.names[c]!r}"
        return None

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
        try:
            return _bound(question, integer_in(choice, "states", 1, _MOST_STATES), Budget()).bounds
        except Declined as why:
            raise InfeasibleChoice(str(why)) from None


class OverThePeriod(Reduction[BinaryQuestion]):
    """For a coherent system whose components stay down, being down at t is having failed by t."""

    def objection(self, question: BinaryQuestion) -> str | None:
        parts = [] if question.time is None else [question.model.components[c] for c in question.support]
        if not any(part.timed for part in parts):
            return "needs components that change with time"
        if question.time == math.inf or not (question.coherent and all(part.has_life for part in parts)):
            return "answers survival only, which here differs from being up at one instant"
        return Markov().objection(SurvivalQuestion.of(question))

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
    structure = question.structure(budget)
    if structure is None:
        raise Declined("the network is too large")
    members, queues = members_of(question, structure), question.waiting is not None
    best_at_first = structure.coherent and not queues and all(_best_at_first(part) for _, part in members)
    for states in _ELIMINATED:
        spaces, _ = explore(question, structure, members, states, queues, budget)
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


def members_of(question: SurvivalQuestion, structure: StructureFunction) -> Members:
    """The components in a structure's chain: its own, and if repairs can wait all that share the crews."""
    involved = sorted({*structure.support, *(question.pool if question.waiting else ())})
    fixed = sum(isinstance(question.parts[c], Fixed) for c in involved)
    if len(involved) > _MOST_COMPONENTS or fixed > _MOST_FIXED:
        raise Declined("there are too many components for a Markov chain")
    return tuple((c, question.parts[c]) for c in involved)


def _bound(question: SurvivalQuestion, states: int, budget: Budget) -> Solved:
    structure = question.structure(budget)
    if structure is None:
        raise Declined("the network is too large")
    queues = question.waiting is not None
    ends = [
        _solve(question, subsystem, members_of(question, subsystem), states, queues, budget)
        for subsystem in ([structure] if queues else question.subsystems(structure))
    ]
    bounds, complete, sharp = zip(*ends, strict=True)
    return Solved(any_of(bounds), all(complete), all(sharp))


@cached("model")
def explore(
    question: SurvivalQuestion,
    structure: StructureFunction,
    members: Members,
    states: int,
    queues: bool,
    budget: Budget,
) -> tuple[list[Space], list[Chain]]:
    """The first `states` in which the structure is up, and their chain, at each corner of the ranges."""
    pool, crews = question.pool if queues else (), question.model.crews or 0
    spaces = [
        Explorer(structure, corner, True, pool, crews).space(states, budget)
        for corner in corners(dict(members), structure.coherent)
    ]
    return spaces, [space.survival_chain() for space in spaces]


@cached("time")
def _solve(
    question: SurvivalQuestion,
    structure: StructureFunction,
    members: Members,
    states: int,
    queues: bool,
    budget: Budget,
) -> Solved:
    spaces, chains = explore(question, structure, members, states, queues, budget)
    if spaces[-1].safe_until(question.period) and spaces[0].safe_until(question.period):
        return Solved(NEVER, True, True)
    if max(chain.work(question.period) for chain in chains) > _WORK_PER_STATE * states:
        return Solved(UNKNOWN, False, False)
    complete = all(space.complete for space in spaces)
    sharp = complete and not chains[-1].stiff(question.period)
    return Solved(survival(chains, structure.coherent, question.period, budget), complete, sharp)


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
    return _solve(
        question, _built(question, build, shape), tuple(parts.items()), _SMALL, False, budget
    ).bounds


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
