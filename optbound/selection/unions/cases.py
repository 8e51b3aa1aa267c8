"""Which BDD a module's sets are listed from, and into which cases the module is split."""

from functools import partial, reduce

import numpy as np

from optbound.diagrams.bdd.truncated import BoundingBdd
from optbound.diagrams.cases import FEW_SETS, Case, Fixed, sets_in_case
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.numerics.interval_arrays import P_LO, Q_HI, corner
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.once import Shared
from optbound.selection.bdd.driver import BddSearch
from optbound.selection.unions.stages import Stage
from optbound.structure.circuit import Circuit
from optbound.structure.set_arrays import SetArray

_LEAST_WORK = 1 << 14  # Tuning: of the first diagrams, a millisecond or two


class CaseSearch:
    """The lists of one module. It keeps its diagrams and its cases, for all methods and later stages."""

    def __init__(self, circuit: Circuit) -> None:
        self._search, self._made = BddSearch(circuit), Shared()
        self._cases: list[Fixed] = [()]

    def lists(
        self, rows: Floats, upper: bool, stage: Stage, budget: Budget
    ) -> tuple[BoundingBdd, list[Case]] | None:
        """A diagram and its cases, or None if the stage's work does not suffice."""
        point, weights, (limit, cases, _, _) = corner(rows, True), rows[:, Q_HI], stage
        if (bdd := self._diagram(point, upper, stage, budget)) is None:
            return None

        def listed(fixed: Fixed) -> Case | None:
            key = bdd, fixed, limit, weights.tobytes()
            return self._made.get(key, lambda: sets_in_case(bdd, fixed, weights, limit, budget), budget)

        def overlap(case: Case) -> tuple[float, int]:
            return self._made.get(case, partial(_pivot, case, point), budget)

        pending, found = self._cases if len(self._cases) <= cases else [()], list[Case]()
        while pending:
            for fixed in pending:
                if (case := listed(fixed)) is None:
                    return None
                found.append(case)
            pending = []
            if len(found) < cases and overlap(worst := max(found, key=overlap))[0] > 0:
                found.remove(worst)
                pending = [(*worst.fixed, (overlap(worst)[1], true)) for true in (False, True)]
        self._cases = max(self._cases, [case.fixed for case in found], key=len)
        return bdd, found

    def _diagram(self, point: Floats, upper: bool, stage: Stage, budget: Budget) -> BoundingBdd | None:
        """Listing takes far longer than building, so this is the first diagram that is close enough."""
        work = _LEAST_WORK
        while True:
            ends = self._made.get(work, partial(self._search.bracket, point, work, budget), budget)
            found = reduce(Bounds.meet, (bdd.bound(point) for bdd in ends if bdd), UNKNOWN)
            if work >= stage.work or (ends[upper] and found.gap <= stage.gap):
                return ends[upper]
            work *= 4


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
