"""The rising effort with which a large fault tree is listed: from which BDDs, and in how many cases."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np

from optbound.diagrams.bdd.truncated import BoundingBdd
from optbound.diagrams.cases import FEW_SETS, Case, Fixed, sets_in_case
from optbound.errors import Declined
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_LO, Q_HI, corner
from optbound.questions.unions.lists import Asked
from optbound.questions.unions.modules import Module, ModuleLists
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.runtime.once import once
from optbound.selection.bdd.driver import BddSearch
from optbound.structure.circuit import Circuit
from optbound.structure.set_arrays import SetArray


class Stage(NamedTuple):
    """The most sets in a list and cases in a module, from BDDs within this gap or of this much work."""

    limit: int
    cases: int
    gap: float
    work: int


# Tuning, from benchmarks/classical.py.
STAGES = (
    Stage(200, 1, 0.3, 1 << 16),
    Stage(2000, 1, 0.1, 1 << 20),
    Stage(2000, 4, 0.05, 1 << 20),
    Stage(2000, 16, 0.02, 1 << 20),
    Stage(20000, 1, 0.0, 1 << 22),
    Stage(2000, 64, 0.005, 1 << 22),
)
_LEAST_WORK = 1 << 14  # Tuning: of the first diagrams, a millisecond or two


@cached("question")
def module_lists(question: Asked, upper: bool, stage: Stage, side: str, budget: Budget) -> ModuleLists | None:
    """None if some module has no diagram, or too many sets, within this stage's work."""

    def lister(module: Module, rows: Floats) -> list[Case]:
        return _search_of(module).cases(rows, upper, stage, budget)

    with suppress(Declined):
        return ModuleLists(question, side, upper, stage.limit, lister, budget)
    return None


class CaseSearch:
    """The lists of one module. It keeps its diagrams and its cases, for all methods and later stages."""

    def __init__(self, circuit: Circuit) -> None:
        self._search = BddSearch(circuit)
        self._finest: list[Fixed] = [()]

    def cases(self, rows: Floats, upper: bool, stage: Stage, budget: Budget) -> list[Case]:
        """Split the case whose sets overlap most, until there are enough. Declines if the work runs out."""
        point, weights = corner(rows, True), rows[:, Q_HI]
        bdd = self._diagram(point, upper, stage, budget)
        start = self._finest if len(self._finest) <= stage.cases else [()]
        found = [_listed(bdd, fixed, weights, stage.limit, budget) for fixed in start]
        while len(found) < stage.cases:
            worst = max(found, key=lambda case: _pivot(case, point))
            overlap, variable = _pivot(worst, point)
            if not overlap > 0:
                break
            found.remove(worst)
            for true in (False, True):
                found.append(_listed(bdd, (*worst.fixed, (variable, true)), weights, stage.limit, budget))
        self._finest = max(self._finest, [case.fixed for case in found], key=len)
        return found

    def _diagram(self, point: Floats, upper: bool, stage: Stage, budget: Budget) -> BoundingBdd:
        """Listing takes far longer than building, so this is the first diagram that is close enough."""
        work = _LEAST_WORK
        while True:
            ends = self._bracket(work, budget, point=point)
            found = reduce(Bounds.meet, (bdd.bound(point) for bdd in ends if bdd), UNKNOWN)
            if (bdd := ends[upper]) and (work >= stage.work or found.gap <= stage.gap):
                return bdd
            if work >= stage.work:
                raise Declined
            work *= 4

    @once
    def _bracket(self, work: int, budget: Budget, point: Floats) -> Sequence[BoundingBdd | None]:
        return self._search.bracket(point, work, budget)


@once
def _search_of(module: Module) -> CaseSearch:
    return CaseSearch(module.circuit)


_sets_in_case = once(sets_in_case)


def _listed(bdd: BoundingBdd, fixed: Fixed, weights: Floats, limit: int, budget: Budget) -> Case:
    if (case := _sets_in_case(bdd, fixed, weights, limit, budget)) is None:
        raise Declined
    return case


@once
def _pivot(case: Case, point: Floats) -> tuple[float, int]:
    """The variable behind most of the covariance between the sets, and about how much that is."""
    if len(case.sets) <= FEW_SETS:
        return 0.0, 0
    sets, (q, p) = SetArray.of(case.sets), point[:, [Q_HI, P_LO]].T
    each = sets.reduce(np.multiply, q).repeat(sets.sizes)
    total, squares = (np.bincount(sets.members, each**power, len(q)) for power in (1, 2))
    covariance = (total**2 - squares) * p / np.maximum(q, 1e-300)
    weight = np.prod([q[x] if true else p[x] for x, true in case.fixed])
    return float(weight * covariance.max() * np.exp(-2 * min(case.total, 300))), int(covariance.argmax())
