"""Pairing, generalised to larger blocks of cuts or paths."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optbound.bounds.unions.family import Family
from optbound.bounds.unions.hunter import check_forest
from optbound.bounds.unions.method import Asked, Selection, UnionMethod, solver_share
from optbound.bounds.unions.pairing import matching_problem
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.blocks import Layer, clusters, grow
from optbound.solvers import backends
from optbound.solvers.components import piece_of
from optbound.solvers.packing import Packing, improve
from optbound.solvers.problems import Floats, Ints, Outcome

LARGEST = 5  # events in a block that is not a tree
_CANDIDATES = (20_000, 8_000, 4_000)  # of 3, 4 and 5 events, for a family of up to 1,000


class Blocks(UnionMethod):
    """R ≥ ∏_B Q_B for any partition of the cuts of associated components, and dually of the paths.

    Q_B, the probability that no cut of block B is down, is exact for up to five cuts of independent
    components, and otherwise Hunter's bound within the block. Choosing the partition is set packing with the
    gains log(Q_B / ∏ Q_j), which is NP-hard. It starts from the matching and from Hunter's tree.
    """

    name = "blocks"
    backends = backends.BINARY
    needs_association = True

    def cost(self, question: Asked) -> float:
        return 0.1 + 30 * question.listing_cost

    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        pairs, thinned = next(family.rounds(budget))
        links = matching_problem(family, pairs, budget)
        trees, forest = clusters(family, pairs, budget)
        layer = Layer(links.edges, links.weights)
        packing = trees + layer.packing(len(family))
        matching = backends.solve(links, solver_share(family, budget))
        plain = len(trees) + np.array(matching.chosen, np.int64)
        start = packing.swap_in(plain, np.arange(len(trees)))

        def selection(chosen: Ints, outcome: Outcome) -> Selection:
            layers, edges = _arranged(packing, chosen, len(trees), forest)
            choice = {
                "blocks": [b for layer in layers for b in family.name(layer)],
                "trees": family.name(edges),
            }
            return Selection(choice, outcome, thinned, _partitioned(family, layers, edges))

        if not len(packing):
            yield selection(start, Outcome(optimal=backend != "greedy", backend=backend or matching.backend))
            return
        yield selection(start, replace(matching, optimal=False, backend=backend or matching.backend))
        scores, late = packing.promise(budget), False
        for most in _CANDIDATES:
            share = budget.within(0.6 * budget.remaining())
            try:
                own = scores[len(packing) - len(layer.gains) :]
                layer, cut = grow(family, layer, own, links, most * max(1000, len(family)) // 1000, share)
                larger = packing + layer.packing(len(family))
                packing, scores, thinned = larger, larger.promise(share), thinned or cut
            except OutOfTime:
                thinned = late = True
                break
            if backend != "greedy":
                guided = packing.swap_in(
                    packing.greedy(scores * packing.gains / packing.sizes), np.arange(len(trees))
                )
                start = packing.best_of(start, guided)
        if backend == "greedy":
            chosen = packing.best_of(start, packing.greedy(packing.gains))
            yield selection(
                chosen, Outcome(backend="greedy", variables=len(packing), constraints=len(family))
            )
            return
        chosen, outcome, cut = improve(packing, start, scores, solver_share(family, budget), backend)
        thinned |= cut
        yield selection(chosen, outcome)
        if late or outcome.late:
            raise OutOfTime

    def bound(self, family: Family, choice: Choice) -> Bounds:
        blocks, forest = choice.get("blocks"), family.find_rows(choice.get("trees"), 2)
        if not isinstance(blocks, list) or not all(
            isinstance(b, list) and 2 <= len(b) <= LARGEST for b in blocks
        ):
            raise InfeasibleChoice(f"a block must list from 2 to {LARGEST} sets")
        sizes = sorted(set(map(len, blocks)))
        layers = [family.find_rows([b for b in blocks if len(b) == size], size) for size in sizes]
        return _partitioned(family, layers, forest)


def _partitioned(family: Family, layers: list[Ints], forest: Ints) -> Bounds:
    check_forest(forest, len(family))
    singles = family.others(np.concatenate([np.unique(forest), *(layer.ravel() for layer in layers)]))
    unions = [family.scan(family.union, layer, Budget()) for layer in layers]
    return interval_arrays.product_bound(
        np.concatenate([family.table[singles], _tree_unions(family, forest), *unions])
    )


def _tree_unions(family: Family, forest: Ints) -> Floats:
    """Hunter's bound on each tree of a forest."""
    events, piece = np.unique(forest), piece_of(forest, len(family))
    added = interval_arrays.totals(piece[events], family.table[events, interval_arrays.Q_HI], len(family))
    saved = interval_arrays.totals(piece[forest[:, 0]], family.joint(forest)[:, 0], len(family))
    roots = np.unique(piece[events])
    return interval_arrays.table_of(
        q_hi=interval_arrays.difference_up(added[roots], saved[roots], len(events))
    )


def _arranged(packing: Packing, chosen: Ints, trees: int, forest: Ints) -> tuple[list[Ints], Ints]:
    """The chosen blocks by size, and the edges inside those of the first `trees` sets, which are subtrees."""
    holder, blocks = packing.holders(chosen[chosen < trees])[forest], chosen[chosen >= trees]
    sizes = packing.sizes[blocks]
    layers = [
        packing.items[packing.starts[blocks[sizes == k], None] + np.arange(k)] for k in np.unique(sizes)
    ]
    return layers, forest[(holder[:, 0] == holder[:, 1]) & (holder[:, 0] >= 0)]


METHODS = (Blocks(),)
