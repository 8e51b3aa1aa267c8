"""The exact answer of a Markov chain, for small systems with exponential laws."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.reductions import integer_in
from optbound.bounds.repair.states import Explorer, Parts, Space, corners, phases_of, state_count, survival
from optbound.model.components import Fixed
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds, any_of
from optbound.numerics.uniformisation import Chain
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.structure.series import StructureFunction

Shape = TypeVar("Shape", bound=Hashable)

_FIRST_STATES, _SMALL, _MOST_STATES = 1 << 7, 1 << 9, 1 << 19
_MOST_COMPONENTS = 200
_MOST_FIXED = 14  # each doubles the states to start from
_WORK_PER_STATE = 2e6  # nanoseconds allowed for solving a chain, for each state that it may have


class Solved(NamedTuple):
    bounds: Bounds
    complete: bool  # no state was left out
    sharp: bool  # and the rounding error is slight


class Markov(Method[SurvivalQuestion]):
    """The probability of absorption by t, in the chain of the states in which the system is up.

    For independent components whose laws are exponential, or gamma with a whole shape. It alone handles
    repairs that wait for a crew, and negations exactly. Independent subsystems in series get a chain each.
    The choice caps the `states`; the probability of leaving those that were kept goes to the gap.
    """

    name = "markov"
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
        return _bound(question, integer_in(choice, "states", 1, _MOST_STATES), Budget())[0]


def _bound(question: SurvivalQuestion, states: int, budget: Budget) -> Solved:
    structure = question.structure(budget)
    if structure is None:
        raise Declined("the network is too large")
    pool = question.pool if question.waiting else []
    ends = []
    for subsystem in [structure] if pool else structure.in_series:
        parts = {c: question.parts[c] for c in sorted({*subsystem.support, *pool})}
        if len(parts) > _MOST_COMPONENTS or sum(isinstance(p, Fixed) for p in parts.values()) > _MOST_FIXED:
            raise Declined("there are too many components for a Markov chain")
        ends.append(solve_chain(question, subsystem, parts, states, budget, pool))
    bounds, complete, sharp = zip(*ends, strict=True)
    return Solved(any_of(bounds), all(complete), all(sharp))


def solve_chain(
    question: SurvivalQuestion,
    structure: StructureFunction,
    parts: Parts,
    states: int,
    budget: Budget,
    pool: Sequence[int] = (),
) -> Solved:
    """The probability that a structure of independent parts fails."""

    def explore() -> tuple[list[Space], list[Chain]]:
        spaces = [
            Explorer(structure, corner, True, pool, question.model.crews or 0).space(states, budget)
            for corner in corners(parts, structure.coherent)
        ]
        return spaces, [space.survival_chain() for space in spaces]

    spaces, chains = question.kept(("chain", structure, states), explore)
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
    structure = question.kept((build, shape, *parts.values()), lambda: build(shape))
    return question.kept(
        ("small", structure, question.time),
        lambda: solve_chain(question, structure, parts, _SMALL, budget)[0],
    )


def small_union(question: SurvivalQuestion, cuts: Sequence[Sequence[int]], budget: Budget) -> Bounds:
    """The probability that one of a few cuts is ever all down, if a small chain gives it."""
    members = list(dict.fromkeys(c for cut in cuts for c in cut))
    shape = tuple(tuple(map(members.index, cut)) for cut in cuts)
    return small_chain(question, shape, StructureFunction.of_cuts, members, budget)
