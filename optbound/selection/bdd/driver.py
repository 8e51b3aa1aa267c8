"""The one way to get diagrams of a circuit: an exact one, or a lower and an upper one, within so much work.

`diagram`, `modular`, multistate systems and `abe` all come here. A unit of work is one pair of operands in
the kernel, about 0.1 µs. Every decision rests on counts of work and never on the clock, so the same calls
give the same diagrams.
"""

from collections.abc import Generator

import numpy as np

from optbound.diagrams.bdd.truncated import FIXED_ORDER, INDEPENDENT, BoundingBdd, exact_bdds
from optbound.model.dependence import Dependence
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.bdd.order_race import OrderRace
from optbound.structure.circuit import Circuit
from optbound.structure.orders import NAMED_ORDERS, gathered

# Tuning: benchmarks/diagrams.py.
_FEW_ORDERS = (FIXED_ORDER, "heaviest first", "force")  # tried for an exact diagram, where failing is dear
_CHEAP = 1 << 19  # work up to which all orders may be tried
_TRIVIAL = 100  # work under which no other order is worth trying
_ALIKE = 2.0  # a race goes on with new probabilities while none has changed by more than this factor
_RACES = 4  # that are kept, each with two diagrams
_FAR = 1e30  # the shortfall when no gap would be enough


class BddSearch:
    """The search for diagrams of one circuit. It keeps what it has built, for all targets and times.

    `exact` is the exact diagram once there is one, and `failed` the most work that has not sufficed for it.
    Without `slack`, a lower diagram implies the circuit and an upper one is implied by it, in every state.
    """

    def __init__(self, circuit: Circuit, dependence: Dependence = INDEPENDENT, slack: bool = False) -> None:
        self.circuit, self.dependence, self.slack = circuit, dependence, slack
        self.exact: BoundingBdd | None = None
        self.failed = 0
        self._races: list[OrderRace] = []

    @property
    def latest(self) -> list[BoundingBdd]:
        """The best diagrams for the probabilities that were last asked about."""
        return self._races[-1].best if self._races else []

    def try_exact(
        self, work: int, budget: Budget, table: Floats | None = None, smallest: bool = False
    ) -> BoundingBdd | None:
        """The first exact diagram that an order gives within the work, or the `smallest` of several.

        Dependent groups need the `table`, since their rarer members go first.
        """
        return finish(self.exact_steps(work, budget, table, smallest))

    def exact_steps(
        self, work: int, budget: Budget, table: Floats | None, smallest: bool = False
    ) -> Generator[None, None, BoundingBdd | None]:
        """`try_exact`, one order at a time."""
        if self.exact and table is not None:
            order = self.exact.settings.order
            if not np.array_equal(order, gathered(order, self.dependence, table)):
                self.exact = None
        if self.exact or work <= self.failed:
            return self.exact
        found: list[BoundingBdd] = []
        for name in NAMED_ORDERS if smallest and work <= _CHEAP else _FEW_ORDERS:
            yield None
            most = min([work, *(2 * bdd.work for bdd in found)])
            found += exact_bdds(self.circuit, most, budget, [name], self.dependence, table)
            if found and (not smallest or found[-1].work < _TRIVIAL):
                break
        self.exact = min(found, key=lambda bdd: len(bdd.diagram.rows), default=None)
        self.failed = self.failed if found else work
        return self.exact

    def bracket(
        self, table: Floats, work: int, budget: Budget
    ) -> tuple[BoundingBdd | None, BoundingBdd | None]:
        """The closest lower and upper diagram for these probabilities that take about this much work each.

        An exact diagram is both. None stands for an end for which the work did not suffice.
        """
        if not self.exact:
            race = next((race for race in self._races if _alike(race.table, table)), None)
            race = race or self.race(table, work / 2)
            self._races.remove(race)  # one that is cut short cannot go on
            while not self.exact and race.aim <= work / 2:
                self.step(race, table, budget)
                budget.check()
            self._races.append(race)
        if self.exact:
            return self.exact, self.exact
        by_end = {bdd.settings.upward: bdd for bdd in self.latest}
        return by_end.get(False), by_end.get(True)

    def race(self, table: Floats, work: float = np.inf) -> OrderRace:
        """A new race for these probabilities. It takes over the best order of an earlier one."""
        earlier = self._races[-1] if self._races else None
        race = OrderRace(self.circuit, self.dependence, self.slack, table, work, earlier)
        self._races = [*self._races[1 - _RACES :], race]
        return race

    def step(
        self, race: OrderRace, table: Floats, budget: Budget, shortfall: float | None = None
    ) -> list[BoundingBdd]:
        """Build up to two more diagrams. `shortfall` is how many times too wide the answer still is."""
        found = race.step(table, budget, _FAR if shortfall is None else shortfall)
        self.exact = self.exact or next((bdd for bdd in found if bdd.exact), None)
        return found


def _alike(a: Floats, b: Floats) -> bool:
    return bool(np.all((a <= _ALIKE * b) & (b <= _ALIKE * a)))
