"""The rare-event sum and the min-cut upper bound, which other tools report, to set beside an interval."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from optbound.model.gates import StructureFunction
from optbound.model.systems import Sets
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Question
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

_MOST_COMPONENTS = 1000  # Tuning: the cuts of a larger tree are seldom found quickly
_FEW_COMPONENTS = 64  # Proof: a cut then fits in one word, and a first try needs no compiled kernel
_MOST_STEPS = 5_000_000  # Tuning: comparisons of two cuts in that try; some milliseconds
_MOST_LISTED = 20_000  # Tuning: cuts of a model that is a list of them
_TAKEN_APART = 20  # Tuning: the likeliest cuts, on which the series below would be slow
_MOST_TERMS = 40  # Tuning: of that series


def approximations(question: Question, budget: Budget) -> dict[str, float] | None:
    """Σ q(C) and 1 − ∏ (1 − q(C)) over all minimal cuts C, if they apply and are cheap. Not enclosed."""
    if not isinstance(question, GateQuestion) or budget.expired() or question.system.unlisted:
        return None
    if question.assumption != "independent" or not question.coherent:
        return None
    if any(question.marginals[component].gap > 1e-9 for component in question.support):
        return None
    cuts, power_sum = question.system.cuts, None
    if cuts is None and len(question.support) <= _FEW_COMPONENTS:
        cuts = _multiplied_out(question.structure)
    if cuts is None and len(question.support) <= _MOST_COMPONENTS:
        with suppress(OutOfTime, OutOfMemory):
            if diagram := question.finder(budget).quick_diagram(budget):
                cuts, power_sum = diagram.heaviest(_TAKEN_APART, 0.0, budget)[0].tuples(), diagram.power_sum
    if cuts is None or len(cuts) > _MOST_LISTED:
        return None
    chances = [math.prod(question.marginals[component].q_hi for component in cut) for cut in cuts]
    rest = _log_survival_of_rest(chances, power_sum) if power_sum else 0.0
    if rest is None:
        return None
    log_survival = rest + math.fsum(math.log1p(-q) if q < 1 else -math.inf for q in chances)
    return {
        "rare_event": float(power_sum(1)) if power_sum else math.fsum(chances),
        "min_cut_upper_bound": 0.0 - math.expm1(log_survival),
    }


def _multiplied_out(structure: StructureFunction) -> Sets | None:
    """The minimal cuts of a coherent graph, worked out gate by gate as bit masks. None if they are many."""
    cuts: dict[int, list[int]] = {}
    members, steps = structure.support, 0
    for top, node in structure.normal_form():
        if isinstance(node, int):
            cuts[top] = [1 << members.index(node)]
            continue
        least, inputs = node
        at_least: list[list[int]] = [[0], *[[]] * least]  # of the inputs so far
        for done, literal in enumerate(inputs):
            for count in range(min(least, done + 1), max(0, least - len(inputs) + done), -1):
                old, fewer, own = at_least[count], at_least[count - 1], cuts[literal]
                length = len(old) + len(fewer) * len(own)
                if (steps := steps + length**2 + 1000) > _MOST_STEPS:
                    return None
                at_least[count] = _minimal(old + [a | b for a in fewer for b in own])
        cuts[top] = at_least[least]
    return tuple(tuple(c for bit, c in enumerate(members) if cut >> bit & 1) for cut in cuts[structure.root])


def _minimal(cuts: list[int]) -> list[int]:
    masks = np.array(sorted(set(cuts)), np.uint64)
    subsets = np.count_nonzero(masks & ~masks[:, None] == 0, axis=1)
    return [int(mask) for mask in masks[subsets == 1]]


def _log_survival_of_rest(listed: list[float], power_sum: Callable[[int], float]) -> float | None:
    """Σ log(1 − q) = −Σ_k Σ q^k / k over the cuts that are not listed."""
    total, scale = 0.0, math.fsum(listed)
    for k in range(1, _MOST_TERMS):
        term = (power_sum(k) - math.fsum(q**k for q in listed)) / k
        total += term
        if term <= 1e-11 * (total + scale):
            return -total
    return None
