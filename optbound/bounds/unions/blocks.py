"""Pairing, generalised to larger blocks of cuts or paths."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from optbound.bounds.unions.hunter import check_forest
from optbound.bounds.unions.method import UnionChoice, UnionMethod
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.index_arrays import no_pairs
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import Q_HI
from optbound.questions.question import Choice
from optbound.questions.unions.family import Family
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.lists import Asked
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.selected import Selected, notes
from optbound.selection.unions.blocks import BlockSearch
from optbound.solvers import backends
from optbound.solvers.problems import ChoiceProblem, Outcome
from optbound.structure.connected import piece_of

_LARGEST = 5  # Tuning: events in a block that is not a tree; inclusion and exclusion takes 2^5 terms


@dataclass(frozen=True, eq=False)
class Partition(UnionChoice):
    """Disjoint blocks of events: small ones as rows, an array for each size, and the trees of a forest."""

    layers: tuple[Ints, ...] = ()
    forest: Ints = field(default_factory=no_pairs)

    def to_json(self, labels: Labels) -> Choice:
        blocks = [block for layer in self.layers for block in labels.of(layer)]
        return {"blocks": blocks, "trees": labels.of(self.forest)}

    @classmethod
    def from_json(cls, labels: Labels, saved: Choice) -> Self:
        blocks = saved.get("blocks")
        sizes = range(2, _LARGEST + 1)
        if not isinstance(blocks, list) or not all(isinstance(b, list) and len(b) in sizes for b in blocks):
            raise InfeasibleChoice(f"a block must list from 2 to {_LARGEST} sets")
        layers = (labels.find_rows([b for b in blocks if len(b) == size], size) for size in sizes)
        return cls(tuple(filter(len, layers)), labels.find_rows(saved.get("trees"), 2))


class Blocks(UnionMethod[Partition]):
    """R ≥ ∏_B Q_B for any partition of the cuts of associated components, and dually of the paths.

    Q_B, the probability that no cut of block B is down, is exact for up to five cuts of independent
    components, and otherwise Hunter's bound within the block. Choosing the partition is set packing with the
    gains log(Q_B / ∏ Q_j), which is NP-hard. It starts from the matching and from Hunter's tree.
    """

    name, assumes = "blocks", "a coherent system of associated components"
    choice_type, backends = Partition, backends.BINARY
    naive, needs_association = "no blocks", True
    module_cost = None

    def bound_union(self, family: Family, choice: Partition) -> Bounds:
        check_forest(family, choice.forest)
        singles = family.others(np.concatenate([_distinct(choice.forest), *map(np.ravel, choice.layers)]))
        unions = [family.scan(family.union, layer, Budget()) for layer in choice.layers]
        trees = _tree_unions(family, choice.forest)
        return arrays.product_bound(np.concatenate([family.table[singles], trees, *unions]))

    def cost(self, question: Asked) -> float:
        return 0.1 + 30 * question.listing_cost

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Partition] | None]:
        search = BlockSearch(family, budget)
        for found in search.packings(budget, backend):
            yield found and Selected(Partition(*search.arranged(found[0])), found[1], notes(search.thinned))

    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Partition]] | None:
        search = BlockSearch(family, budget)
        if not len(search.start):
            return None
        core = search.core(finish(search.enlarge(budget, guided=True))[0])

        def choice(outcome: Outcome) -> Selected[Partition]:
            return Selected(Partition(*search.arranged(core.chosen(outcome))), notes=notes(search.thinned))

        return ChoiceProblem(core.program, choice)


def _tree_unions(family: Family, forest: Ints) -> Floats:
    """Hunter's bound on each tree of a forest."""
    events, piece = _distinct(forest), piece_of(forest, len(family))
    added = arrays.totals(piece[events], family.table[events, Q_HI], len(family))
    saved = arrays.totals(piece[forest[:, 0]], family.scan(family.joint, forest, Budget())[:, 0], len(family))
    roots = _distinct(piece[events])
    return arrays.table_of(q_hi=arrays.difference_up(added[roots], saved[roots], len(events)))


def _distinct(events: Ints) -> Ints:
    return np.flatnonzero(np.bincount(events.ravel()))
