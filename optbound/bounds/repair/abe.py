"""Abe's bounds, from the moments of the number of system failures."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import integer_in
from optbound.bounds.repair.subsystem import MOST_EFFORT, MomentBounds, failure
from optbound.bounds.repair.triplets import triplets
from optbound.model.components import Fixed
from optbound.model.gates import StructureFunction
from optbound.model.laws.processes import Repairable, Unrepaired
from optbound.model.systems import Sets
from optbound.numerics.interval import UNKNOWN, Bounds, Interval, any_of
from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.solvers.problems import SolverStats
from optbound.structure.simplify import simplify

_CUT_COUNTS = (4, 16, 64, 256, 4096)  # Tuning: of the likeliest cuts, for a lower end
_CLOSE = 1e-6  # Tuning: the gap at which no more cuts are tried
_MOST_SHOWN = 20  # Tuning: subsystems in a choice, and components of each
_NOTHING = MomentBounds(UNKNOWN, [], final=False)  # of a network that is too large to write as gates


class Abe(ReplayedMethod[SurvivalQuestion]):
    """Abe's bounds π1 − π2 ≤ Pr(a failure by t) ≤ π1 − π2 + π3, and their moment-optimal forms.

    π_k = E[C(M, k)], where M counts the system's failures in (0, t]. For independent components that
    alternate between life and repair and never wait for a crew. Independent subsystems in series are
    bounded apart. Where π2 costs too much, the lower end comes from the system of the dominant cuts alone.
    The choice is the `effort`; its moments and triplets are for the reader. S. Abe, An approach to
    reliability evaluation of general networks with repairable components.
    """

    name, assumes = "abe", "independent repairable components that never wait for a crew"
    accepts = ("survival",)
    anytime = True

    def objection(self, question: SurvivalQuestion) -> str | None:
        if question.assumption != "independent":
            return "needs independent components"
        for c in question.support:
            if not isinstance(question.parts[c], Fixed | Unrepaired | Repairable):
                return f"needs a life law or a fixed probability for {question.model.names[c]!r}"
        return question.waiting

    def cost(self, question: SurvivalQuestion) -> float:
        if question.settings.triplets:
            return 0.0
        return 0.02 + (3e-5 * len(question.support) if question.instant.kind == "network" else 0.0)

    def search(self, question: SurvivalQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        listing, warnings = triplets(question, budget) if question.settings.triplets else ({}, ())
        for effort in range(MOST_EFFORT + 1):
            bounds, certified, final, shown = _bound(question, effort, budget)
            choice = {"effort": effort, "subsystems": shown, **listing}
            yield Finding(bounds, choice, certified=certified, stats=SolverStats(warnings=warnings))
            if final:
                return

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        return _bound(question, integer_in(choice, "effort", 0, MOST_EFFORT), Budget()).bounds

    def certifies(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return _bound(question, integer_in(choice, "effort", 0, MOST_EFFORT), Budget()).certified


class _Result(NamedTuple):
    """What one effort gives for the whole system. `shown` describes the subsystems behind the upper end."""

    bounds: Bounds
    certified: bool
    final: bool
    shown: list[Choice]


@cached("question")
def _bound(question: SurvivalQuestion, effort: int, budget: Budget) -> _Result:
    below, above, shown = [_NOTHING], [_NOTHING], []
    if structure := question.structure(budget):
        least, most = _envelopes(question, structure)
        below, above = _in_series(question, least, effort, budget), _in_series(question, most, effort, budget)
        subsystems = zip(question.subsystems(most), above, strict=True)
        shown = [_described(question, each, end.moments) for each, end in subsystems if end.moments]
    bounds = Bounds.between(any_of(end.bounds for end in below), any_of(end.bounds for end in above))
    certified, final = all(end.certified for end in below + above), all(end.final for end in below + above)
    # Listing cuts can be slow, so at first it waits until an upper end has been reported.
    if not all(end.two_sided for end in below) and question.instant.coherent and (effort or bounds.q_hi == 1):
        for dominant in _dominant(question, 4 << 2 * effort, budget):
            ends = _in_series(question, dominant, effort, budget)
            bounds = bounds.meet(any_of(end.bounds for end in ends).lower_only())
            certified &= all(end.certified for end in ends)
            if bounds.gap < _CLOSE or not all(end.two_sided for end in ends):
                break
    return _Result(bounds, certified, final, shown[:_MOST_SHOWN])


@cached("structure")
def _envelopes(_: SurvivalQuestion, structure: StructureFunction) -> list[StructureFunction]:
    return [structure.envelope(upper) for upper in (False, True)]


@cached("time")
def _in_series(
    question: SurvivalQuestion, structure: StructureFunction, effort: int, budget: Budget
) -> list[MomentBounds]:
    """Each is clipped to [0, 1] before they multiply: two negative bounds would give a false one."""
    return [failure(question, subsystem, effort, budget) for subsystem in question.subsystems(structure)]


def _dominant(question: SurvivalQuestion, most: int, budget: Budget) -> Iterator[StructureFunction]:
    """Systems of ever more of the likeliest cuts. None of them can fail without the whole."""
    marginals = question.snapshot(budget).marginals
    for count in _CUT_COUNTS:
        if count > most:
            return
        # A network's cuts cost a search each; a gate graph's cost one diagram, however few are asked for.
        limit = count if question.instant.kind == "network" else max(count, 256)
        cuts = question.instant.cuts(limit, budget).sets
        likeliest = sorted(sorted(cuts, key=lambda cut: -math.prod(marginals[c].q_hi for c in cut))[:count])
        yield _of_cuts(question, tuple(likeliest), budget)
        if len(likeliest) < count:
            return


def _described(question: SurvivalQuestion, subsystem: StructureFunction, moments: list[Interval]) -> Choice:
    names = [question.model.names[c] for c in subsystem.support]
    return {
        "components": names if len(names) <= _MOST_SHOWN else len(names),
        "moments": [[m.lower, m.upper] if m.upper < math.inf else None for m in moments],
    }


@cached("structure")
def _of_cuts(_: SurvivalQuestion, cuts: Sets, budget: Budget) -> StructureFunction:
    return simplify(StructureFunction.of_cuts(cuts), budget)
