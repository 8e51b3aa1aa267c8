"""A sweep and a pass back over it, for the unreliability with each element forced down and forced up."""

import numpy as np

from optbound.diagrams.frontier import layer
from optbound.diagrams.frontier.sweep import Sweep
from optbound.numerics.interval_arrays import above, below, table_of, totals
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

# Rows are as in the table of elements: q and p on the worse side, then on the better.
_DECIDED = np.array([[1.0, 0, 0, 1], [0, 1, 0, 1], [1, 0, 1, 0]])  # at the indices LOST, WORKS and FAILS
_SIDES = [0, 0, 1, 1]
_SAFE = 1e-100  # Proof: no product of three numbers this large underflows


def forward_and_back(
    sweep: Sweep, table: Floats, cap: int, budget: Budget
) -> tuple[Floats, Floats, Floats, bool]:
    """A row of Bounds for the core; one for each step with its element down, and up; and if all are exact.

    Forward, each layer's masses and its children's rows are kept. Backward, each state gets its probability
    of failing and of working. A step's forced value is then the sum of masses times the children's values.

    A layer keeps the `cap` states with the highest `guide`, their mass summed over all the forced cases. The
    others count as failed on the worse side and as working on the better. Detours are not used, as forcing a
    link would break them.
    """
    (states, scratch), masses, guide = sweep.start(), np.ones((1, 2)), np.ones(1)
    layers, decided, work, unpruned = [], np.zeros(4), 0, True
    least = table.min(initial=1.0, where=table > 0)
    for at, element in enumerate(sweep.elements):
        budget.check()
        count, branches = len(states), table[element].reshape(2, 2).T  # by child and side
        budget.reserve(count * sweep.bytes_per_state)
        children, fates, _ = room = layer.Children.empty(2 * count, sweep.words)
        sweep.expand(at, scratch, states, room, None)
        # Only the equal children are wanted of `gather`. With these masses it drops none.
        states, index = np.empty_like(children), np.empty(6 * count + 4, np.int32)
        before, even, after = np.ones((count, 4)), np.full(4, 0.5), np.ones((2 * count, 4))
        unused = np.zeros((2, 2)), np.zeros(1, np.int64)
        rows = layer.gather(*room, before, even, states, after, index, *unused)[0]
        fates[1::2] = np.where(fates[1::2] == layer.SAME, fates[::2], fates[1::2])
        given = masses[:, None] * branches
        guides = guide[:, None] * branches.max(axis=1) + masses.max(axis=1)[:, None]
        targets = fates.astype(np.int64) + 3  # the three decided fates come first
        after = np.column_stack([totals(targets, given[:, :, side].ravel(), rows + 3) for side in (0, 1)])
        guide, states = totals(targets, guides.ravel(), rows + 3)[3:], states[:rows]
        layers.append((masses, fates, decided))
        ends, masses, unpruned = after[:3], after[3:], unpruned and rows <= cap and layer.LOST not in fates
        if rows > cap:
            ranked = np.argpartition(-guide, cap)
            ends[0] += masses[ranked[cap:]].sum(axis=0)
            kept, number = np.sort(ranked[:cap]), np.append(np.full(rows, layer.LOST), (-3, -2, -1))
            number[kept] = np.arange(cap)
            states, masses, guide, fates[:] = states[kept], masses[kept], guide[kept], number[fates]
        decided = decided + (ends[:, _SIDES] * _DECIDED).sum(axis=0)
        work, least = work + count + 8, min(least, masses.min(initial=1.0, where=masses > 0))
    values, forced = np.tile(_DECIDED[layer.FAILS], (len(states), 1)), np.empty((len(layers), 2, 4))
    for at in reversed(range(len(layers))):
        budget.check()
        (masses, fates, decided), own = layers.pop(), table[sweep.elements[at]]
        below_it = np.concatenate([values, _DECIDED])[fates].reshape(-1, 2, 4)
        forced[at] = decided + np.einsum("sk,sck->ck", masses[:, _SIDES], below_it)
        values = below_it[:, 0] * own[[0, 0, 2, 2]] + below_it[:, 1] * own[[1, 1, 3, 3]]
        least = min(least, values.min(initial=1.0, where=values > 0))

    def rounded(sums: Floats) -> Floats:
        # Proof: for each state, a term goes through at most four sums, and at most 16 products are made.
        lower, upper = below(sums, 16 * work), above(sums, 16 * work) * ((sums > 0) | (least < _SAFE))
        return table_of(lower[:, 2], upper[:, 0], lower[:, 1], upper[:, 3])

    return rounded(values)[0], rounded(forced[:, 0]), rounded(forced[:, 1]), unpruned
