"""`esary-proschan` on networks: the product over all cuts or paths, and over disjoint ones."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optbound.bounds.unions import esary_proschan
from optbound.bounds.unions.parts import PartedMethod
from optbound.errors import Declined, InfeasibleChoice
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays
from optbound.numerics.interval import ALWAYS, NEVER, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.lists import FEW_COMPONENTS, LIMITS, listed
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.disjoint_sets import greedy_sets, layer_cuts, negotiated_sets
from optbound.selection.selected import Parts, Selected, improved, notes
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, ChoiceProblem, Constraints, SolverStats
from optbound.structure.set_arrays import SetArray

_ON_LISTS = esary_proschan.EsaryProschan()
_SIDES = {"disjoint_paths": "paths", "disjoint_cuts": "cuts"}
_SEARCH_WORK = 3_000_000  # Tuning: arcs, summed over the searches for one packing
_CHECK_WORK = 100_000_000  # Tuning: the same for checking the sets, which is far quicker


class EsaryProschan(PartedMethod[NetworkQuestion, Any]):
    """1 − ∏_paths (1 − ∏ p) ≤ R ≤ ∏_cuts (1 − ∏ q), over disjoint paths and over disjoint cuts.

    This needs independent components and no list. The logarithm is linear in the sets, so the best choice
    among the candidates is a set packing. Over complete lists the products bound the opposite sides, and need
    only association. Colbourn, The Combinatorics of Network Reliability (1987).
    """

    name, assumes, accepts = _ON_LISTS.name, _ON_LISTS.assumes, ("network",)
    backends = backends.BINARY

    def objection(self, question: NetworkQuestion) -> str | None:
        return _ON_LISTS.objection(question)

    def part_keys(self, question: NetworkQuestion) -> list[str]:
        return [*_SIDES, *_ON_LISTS.part_keys(question)]

    def bound_part(self, question: NetworkQuestion, key: str, choice: Any, budget: Budget) -> Bounds:
        if (side := _SIDES.get(key)) is None:
            return _ON_LISTS.bound_part(question, key, choice, budget)
        if question.assumption != "independent":
            raise InfeasibleChoice("disjoint sets need independent components")
        if len({member for members in choice for member in members}) < sum(map(len, choice)):
            raise InfeasibleChoice(f"two of the {key} share a component")
        for members in choice:
            budget.check()
            if not question.is_set(side, members):
                raise InfeasibleChoice(f"the components listed are not a {side[:-1]}")
        union = ALWAYS if choice else NEVER
        if choice and all(choice):
            each = _probabilities(question, side, SetArray.of(choice))
            union = Bounds(*interval_arrays.any_of(each, interval_arrays.ONE_RUN)[0].tolist())
        return union.lower_only() if side == "cuts" else union.lower_only().complement()

    def part_to_json(self, question: NetworkQuestion, key: str, choice: Any) -> Choice:
        if key not in _SIDES:
            return _ON_LISTS.part_to_json(question, key, choice)
        return {"sets": [[question.names[member] for member in members] for members in choice]}

    def part_from_json(self, question: NetworkQuestion, key: str, saved: Choice) -> Any:
        if key not in _SIDES:
            return _ON_LISTS.part_from_json(question, key, saved)
        index = {name: at for at, name in enumerate(question.names)}
        try:
            return tuple(tuple(sorted({index[name] for name in names})) for names in saved["sets"])
        except (KeyError, TypeError):
            raise InfeasibleChoice(f"{key} must have a list of sets of components") from None

    def replays(self, question: NetworkQuestion, choice: Choice) -> bool:
        return _ON_LISTS.replays(question, choice)

    # What follows only guides choices.

    def cost(self, question: NetworkQuestion) -> float:
        return 0.01 + 3e-6 * question.size

    def select(
        self, question: NetworkQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Parts[Any]] | None]:
        best, bound = dict[str, Selected[Any]](), partial(self.bound, question, budget=budget)
        for key, side in _SIDES.items() if question.assumption == "independent" else ():
            greedy = Selected(_greedy(question, side, budget), SolverStats("greedy", False), notes(True))
            yield improved(best, key, greedy, bound)
        for key in list(best) if backend != "greedy" else ():
            if packing := _packing(question, _SIDES[key], budget):
                pool, program, thinned = packing
                outcome = backends.solve(program, budget.share(0.4), backend)
                selected = Selected(tuple(pool[c] for c in outcome.chosen), outcome.stats, notes(thinned))
                yield improved(best, key, selected, bound)
        stats = sum((part.stats for part in best.values()), SolverStats())
        try:
            for on_lists in filter(None, _ON_LISTS.select(question, budget, None)):
                yield Selected(best | dict(on_lists.choice), stats)
        except Declined:
            if not best:
                raise

    def choice_problems(self, question: NetworkQuestion, budget: Budget) -> list[ChoiceProblem[Any]]:
        def problem(key: str, pool: Sets, program: BinaryProgram, thinned: bool) -> ChoiceProblem[Choice]:
            chosen = ChoiceProblem(program, lambda outcome: [pool[column] for column in outcome.chosen])
            return chosen.then(lambda sets: {key: notes(thinned) | self.part_to_json(question, key, sets)})

        sides = _SIDES.items() if question.assumption == "independent" else ()
        return [problem(key, *found) for key, side in sides if (found := _packing(question, side, budget))]


def _probabilities(question: NetworkQuestion, side: str, sets: SetArray) -> Floats:
    """For each set, bounds on all its members being down, or for paths up."""
    rows = question.table[sets.members]
    return interval_arrays.all_of(rows if side == "cuts" else interval_arrays.complement(rows), sets.firsts)


def _searches(question: NetworkQuestion) -> int:
    return max(8, _SEARCH_WORK // (len(question.arcs) + 1000))


@cached("time")
def _greedy(question: NetworkQuestion, side: str, budget: Budget) -> Sets:
    find = partial(question.lightest_set, side, budget=budget)
    return tuple(greedy_sets(find, question.weights(side), _searches(question), budget))


def _packing(question: NetworkQuestion, side: str, budget: Budget) -> tuple[Sets, BinaryProgram, bool] | None:
    """The greedy sets, rerouted ones, layers and listed ones; their packing; and if any set is missing."""
    first, thinned = _greedy(question, side, budget), True
    if not first or () in first:
        return None
    find = partial(question.lightest_set, side, budget=budget)
    found = [
        *first,
        *negotiated_sets(find, question.weights(side), len(first), _searches(question) // 4, budget),
    ]
    if side == "cuts":
        found += layer_cuts(question.arcs)[: _CHECK_WORK // len(question.arcs)]
    if len(question.support) <= FEW_COMPONENTS:
        sets, rest = listed(question, side, LIMITS[0], budget)
        found, thinned = found + list(sets), rest > 0
    pool = tuple(members for members in dict.fromkeys(found) if members)
    flat = SetArray.of(pool)
    gains = -interval_arrays.log_survival(_probabilities(question, side, flat))
    return pool, BinaryProgram(gains, Constraints.packing(flat), np.arange(len(first))), thinned
