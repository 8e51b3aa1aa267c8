"""Abe's bounds, from the moments of the number of system failures."""

import math
from collections.abc import Iterator
from typing import Any

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import integer_in
from optbound.bounds.repair.subsystem import MomentBounds, failure, first_moment
from optbound.bounds.repair.triplets import MOST_COMPONENTS, critical_triplets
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

Subsystems = list[tuple[StructureFunction, MomentBounds]]

MOST_EFFORT = 8  # Tuning: benchmarks/over_time.py
_CUT_COUNTS = (4, 16, 64, 256, 4096)  # Tuning: of the likeliest cuts, for a lower end
_CLOSE = 1e-6  # Tuning: the gap at which no more cuts are tried
_MOST_SHOWN = 20  # subsystems in a choice, and components of each
_MOST_TRIPLETS = 10_000


class Abe(ReplayedMethod[SurvivalQuestion]):
    """π1 − π2 ≤ Pr(a failure by t) ≤ π1 − π2 + π3, and their moment-optimal forms.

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
        listing, warnings = _triplets(question, budget) if question.settings.triplets else ({}, ())
        for effort in range(MOST_EFFORT + 1):
            system, subsystems = _bound(question, effort, budget)
            shown = [_described(question, *item) for item in subsystems if item[1].moments][:_MOST_SHOWN]
            choice = {"effort": effort, "subsystems": shown, **listing}
            yield Finding(
                system.bounds, choice, certified=system.certified, stats=SolverStats(warnings=warnings)
            )
            if system.final:
                return

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        return _bound(question, integer_in(choice, "effort", 0, MOST_EFFORT), Budget())[0].bounds

    def expected_failures(
        self, question: SurvivalQuestion, budget: Budget
    ) -> Iterator[tuple[Interval, bool]]:
        """Ever narrower intervals for π1 of a whole coherent system, each with whether it is certified."""
        structure = question.structure(budget)
        for effort in range(MOST_EFFORT + 1) if structure else ():
            assert structure is not None
            found = first_moment(question, structure, effort, budget)
            yield found.moments[0], found.certified
            if found.final:
                return

    def certifies(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return _bound(question, integer_in(choice, "effort", 0, MOST_EFFORT), Budget())[0].certified


@cached("question")
def _bound(
    question: SurvivalQuestion, effort: int, budget: Budget
) -> tuple[MomentBounds, list[tuple[StructureFunction, MomentBounds]]]:
    structure = question.structure(budget)
    lower = upper = MomentBounds(UNKNOWN, [], final=False)
    above, two_sided = list[tuple[StructureFunction, MomentBounds]](), False
    if structure is not None:
        least, most = _envelopes(question, structure)
        lower, below = _in_series(question, least, effort, budget)
        upper, above = _in_series(question, most, effort, budget)
        two_sided = all(part.two_sided for _, part in below)
    bounds = lower.bounds.lower_only().meet(upper.bounds.upper_only())
    certified = lower.certified and upper.certified
    # Listing cuts can be slow, so at first it waits until an upper end has been reported.
    if not two_sided and question.instant.coherent and (effort or bounds.q_hi == 1):
        for dominant in _dominant(question, 4 << 2 * effort, budget):
            found, subsystems = _in_series(question, dominant, effort, budget)
            bounds, certified = bounds.meet(found.bounds.lower_only()), certified and found.certified
            if bounds.gap < _CLOSE or not all(part.two_sided for _, part in subsystems):
                break
    return MomentBounds(bounds, [], certified, lower.final and upper.final), above


@cached("structure")
def _envelopes(_: SurvivalQuestion, structure: StructureFunction) -> list[StructureFunction]:
    return [structure.envelope(upper) for upper in (False, True)]


@cached("time")
def _in_series(
    question: SurvivalQuestion, structure: StructureFunction, effort: int, budget: Budget
) -> tuple[MomentBounds, list[tuple[StructureFunction, MomentBounds]]]:
    """Bounds are clipped to [0, 1] before they multiply: two negative ones would give a false one."""
    ends = [failure(question, subsystem, effort, budget) for subsystem in question.subsystems(structure)]
    certified, final = all(end.certified for end in ends), all(end.final for end in ends)
    system = MomentBounds(any_of(end.bounds for end in ends), [], certified, final)
    return system, list(zip(question.subsystems(structure), ends, strict=True))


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


def _described(
    question: SurvivalQuestion, subsystem: StructureFunction, outcome: MomentBounds
) -> dict[str, Any]:
    names = [question.model.names[c] for c in subsystem.support]
    return {
        "components": names if len(names) <= _MOST_SHOWN else len(names),
        "moments": [[m.lower, m.upper] if m.upper < math.inf else None for m in outcome.moments],
    }


@cached("structure")
def _of_cuts(_: SurvivalQuestion, cuts: Sets, budget: Budget) -> StructureFunction:
    return simplify(StructureFunction.of_cuts(cuts), budget)


@cached("curve")
def _triplets(question: SurvivalQuestion, budget: Budget) -> tuple[Choice, tuple[str, ...]]:
    structure, names = question.structure(budget), question.model.names
    if structure is None or len(structure.support) > MOST_COMPONENTS:
        return {}, (f"triplets are listed for at most {MOST_COMPONENTS} components",)
    triplets, total = critical_triplets(structure, _MOST_TRIPLETS)
    rows = [
        {"critical": names[critical], "up": [names[c] for c in up], "down": [names[c] for c in down]}
        for critical, up, down in triplets
    ]
    cut_short = f"of {total:,} triplets, the {len(rows):,} with the fewest components down are listed"
    return {"triplets": rows}, (cut_short,) if total > len(rows) else ()
