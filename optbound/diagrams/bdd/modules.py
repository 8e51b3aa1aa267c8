"""The probability of a gate graph from the diagrams of its modules."""

from collections.abc import Sequence

from optbound.diagrams.bdd.truncated import (
    FIXED_ORDER,
    INDEPENDENT,
    LEEWAY,
    BddRecord,
    BddSettings,
    BoundingBdd,
    Solution,
    tightest,
)
from optbound.model.gates import Polarity
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit
from optbound.structure.module_values import RANGE, ModuleValues
from optbound.structure.modules import ModuleTree
from optbound.structure.orders import NAMED_ORDERS

_EASY_WORK, _WORK_PER_INPUT = 20_000, 4  # Tuning: benchmarks/fault_trees.py; a race would cost more.


def build_small(circuit: Circuit, budget: Budget, replay: bool = False) -> BoundingBdd | None:
    """The exact diagram in one fixed order, if that is quick. It needs no search, and so no record."""
    most_work = (_EASY_WORK + _WORK_PER_INPUT * circuit.size) * (LEEWAY if replay else 1)
    settings = BddSettings(NAMED_ORDERS[FIXED_ORDER](circuit), name=FIXED_ORDER, small=True)
    return settings.run(circuit, INDEPENDENT, most_work, budget)


class ModuleBdds(ModuleValues):
    """The best diagrams so far of each module, and the bounds that they give for one set of marginals.

    `solutions` has, for each module, one that is exact or up to one for each end.
    """

    def __init__(self, tree: ModuleTree, marginals: Sequence[Bounds]) -> None:
        super().__init__(tree, marginals)
        self.solutions: dict[int, list[Solution]] = {}

    @property
    def inexact(self) -> list[int]:
        return [top for top, own in self.solutions.items() if not (own and own[0].exact)]

    @property
    def sharp(self) -> bool:
        """Exact, and with no range on a variable that can both help and harm."""
        return not self.inexact and not any(
            sign == Polarity.BOTH and self.values[variable].gap > RANGE
            for circuit in self.tree.modules.values()
            for variable, sign in zip(circuit.variables, circuit.signs, strict=True)
        )

    def records(self, top: int) -> tuple[BddRecord, ...] | None:
        """Those of a module's diagrams, or None if it has the small one that needs no record."""
        bdds = [each for each in self.solutions[top] if isinstance(each, BoundingBdd)]
        return None if bdds and bdds[0].settings.small else tuple(bdd.record for bdd in bdds)

    def offer(self, top: int, solutions: Sequence[Solution]) -> None:
        """Evaluate a module by the best of these and of what it has. Its children must come first."""
        table, bounds = self.table(top), UNKNOWN
        self.solutions[top] = tightest([*solutions, *self.solutions.get(top, ())], table)
        for solution in self.solutions[top]:
            bounds = bounds.meet(solution.bound(table))
        self.values[top] = bounds

    def improve(self, top: int, solutions: Sequence[Solution]) -> None:
        """`offer`, and evaluate the modules above it again."""
        self.offer(top, solutions)
        for parent, circuit in self.tree.modules.items():
            if parent > top and top in circuit.variables:
                self.offer(top := parent, ())
