"""`esary-proschan` on networks: the product over all cuts or paths, and over disjoint ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.network.sets import checked, named, of_system
from optbound.bounds.unions import esary_proschan
from optbound.bounds.unions.method import (
    FEW_COMPONENTS,
    LIMITS,
    BestSelection,
    Selection,
    finding_from,
    keep_best,
    listed,
)
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome
from optbound.structure.network.disjoint import greedy_sets, layer_cuts, negotiated_sets
from optbound.structure.network.listing import Set

_ON_LISTS = esary_proschan.EsaryProschan()
_KINDS = {"disjoint_paths": "path", "disjoint_cuts": "cut"}
_SEARCH_WORK = 3_000_000  # arcs, summed over the searches for one packing
_CHECK_WORK = 100_000_000  # the same for checking the sets, which is far quicker


class EsaryProschan(Method[NetworkQuestion]):
    """1 − ∏_paths (1 − ∏ p) ≤ R ≤ ∏_cuts (1 − ∏ q), over disjoint paths and over disjoint cuts.

    This needs independent components and no list. The logarithm is linear in the sets, so the best choice
    among the candidates is a set packing. Over complete lists the products bound the opposite sides, and need
    only association. Colbourn, The Combinatorics of Network Reliability (1987).
    """

    name = "esary-proschan"
    backends = backends.BINARY

    def objection(self, question: NetworkQuestion) -> str | None:
        return _ON_LISTS.objection(question)

    def cost(self, question: NetworkQuestion) -> float:
        return 0.01 + 3e-6 * question.size

    def search(
        self, question: NetworkQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        best: dict[str, BestSelection] = {}
        packed = Finding(UNKNOWN)
        if question.assumption == "independent":
            for kind, sets, outcome, thinned in packings(question, budget, backend):
                selection = Selection(
                    {"sets": [named(question, members) for members in sets]}, outcome, thinned
                )
                keep_best(
                    best, f"disjoint_{kind}s", BestSelection(packed_bound(question, kind, sets), selection)
                )
                yield (packed := finding_from(best))
        try:
            for finding in filter(None, _ON_LISTS.search(question, budget, None)):
                yield replace(
                    packed, bounds=packed.bounds.meet(finding.bounds), choice=packed.choice | finding.choice
                )
        except Declined:
            if not best:
                raise

    def evaluate(self, question: NetworkQuestion, choice: Choice) -> Bounds:
        bounds = _ON_LISTS.evaluate(
            question, {key: part for key, part in choice.items() if key not in _KINDS}
        )
        for key in _KINDS.keys() & choice.keys():
            if question.assumption != "independent":
                raise InfeasibleChoice("disjoint sets need independent components")
            if not isinstance(choice[key], dict) or not isinstance(choice[key].get("sets"), list):
                raise InfeasibleChoice(f"{key} must have a list of sets")
            sets = [checked(question, _KINDS[key], names) for names in choice[key]["sets"]]
            if len({member for members in sets for member in members}) < sum(map(len, sets)):
                raise InfeasibleChoice(f"two of the {key} share a component")
            bounds = bounds.meet(packed_bound(question, _KINDS[key], sets))
        return bounds


def packed_bound(question: NetworkQuestion, kind: str, sets: Sequence[Set]) -> Bounds:
    if not sets or () in sets:
        return of_system(ALWAYS if sets else NEVER, kind)
    return of_system(
        Bounds(*interval_arrays.any_of(_chances(question, kind, sets), interval_arrays.ONE_RUN)[0].tolist()),
        kind,
    )


def _chances(question: NetworkQuestion, kind: str, sets: Sequence[Set]) -> Floats:
    """For each set, bounds on all its members being down, or for paths up."""
    rows = question.table[[member for members in sets for member in members]]
    starts = np.cumsum([0, *map(len, sets[:-1])])
    return interval_arrays.all_of(rows if kind == "cut" else interval_arrays.complement(rows), starts)


def packings(
    question: NetworkQuestion, budget: Budget, backend: str | None
) -> Iterator[tuple[str, list[Set], Outcome, bool]]:
    """Greedy packings first. Then the best among those sets, rerouted ones, layers and listed ones."""
    searches = max(8, _SEARCH_WORK // (len(question.arcs) + 1000))
    first = {}
    for kind in _KINDS.values():
        find, weights = (
            partial(question.lightest_set, kind + "s", budget=budget),
            question.weights(kind + "s"),
        )
        first[kind] = greedy_sets(find, weights, searches, budget)
        yield kind, first[kind], Outcome(backend="greedy"), True
    for kind in _KINDS.values() if backend != "greedy" else ():
        if not first[kind] or () in first[kind]:
            continue
        find, weights = (
            partial(question.lightest_set, kind + "s", budget=budget),
            question.weights(kind + "s"),
        )
        thinned = True
        pool = [
            *first[kind],
            *negotiated_sets(find, weights, len(first[kind]), searches // 4, budget),
        ]
        if kind == "cut":
            pool += layer_cuts(question.arcs)[: _CHECK_WORK // len(question.arcs)]
        if len(question.support) <= FEW_COMPONENTS:
            sets, rest = listed(question, f"{kind}s", LIMITS[0], budget)
            pool, thinned = pool + list(sets), rest > 0
        pool = [members for members in dict.fromkeys(pool) if members]
        gains = -interval_arrays.log_survival(_chances(question, kind, pool))
        members = np.array([member for members in pool for member in members], np.int64)
        packing = Constraints.packing(members, np.repeat(np.arange(len(pool)), list(map(len, pool))))
        program = BinaryProgram(gains, packing, np.arange(len(first[kind])))
        outcome = backends.solve(program, budget.within(0.4 * budget.remaining()), backend)
        yield kind, [pool[column] for column in outcome.chosen], outcome, thinned
