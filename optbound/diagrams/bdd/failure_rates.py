"""How often a system fails at k given instants, summed over tuples of diagram nodes.

At each instant a component is marked up, down, or failing. The system fails when one component is failing
and is critical, so for a coherent system that mark weighs (high branch − low branch). A tuple holds one node
for each instant, and one value for each set of instants whose failing component lies at or below it.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.jit import kernel

UP, DOWN, FAILING = range(3)
_FLOOR = 1e-290  # Proof: added to every magnitude, so that a relative error bound covers underflow too
_LANE_ROOM = 1 << 19  # Tuning: the values of one sweep, which stay in the cache
_BATCH = 1 << 16  # Tuning: tuples between two looks at the clock
# From marks to (is it failing, branch).
_BRANCHES = np.array([[[1.0, 0, 0], [0, 1, 0]], [[0, 0, -1], [0, 0, 1]]])


@dataclass(frozen=True, eq=False)
class Tuples:
    """The tuples that the root reaches, children first. Row 0 is any with a false node, row 1 all true."""

    instants: int
    children: Ints  # bit j of a column is the branch taken at instant j, counted from the last
    variables: Ints
    root: int
    depth: int

    @property
    def work(self) -> int:
        """About the nanoseconds that one lane of `sweep` takes."""
        return int(len(self.children) * 6**self.instants)

    def sweep(self, marks: Floats, kinds: Ints, magnitudes: bool, budget: Budget) -> Floats:
        """The root's values, by set of instants and lane.

        `marks[kind, m1, ..., mk, lane]` is the probability, or rate, that a component shows those marks, and
        `kinds` gives each variable's kind. With `magnitudes` nothing is subtracted, which bounds the result
        for all marks, even complex ones, that are no larger.
        """
        width, lanes = 2**self.instants, marks.shape[-1]
        batch = min(lanes, max(4, _LANE_ROOM // (len(self.children) * width)))
        budget.reserve(8 * len(self.children) * width * batch)
        for _ in range(self.instants):
            marks = np.tensordot(marks, _BRANCHES, (1, 2))
        failing = range(2, marks.ndim, 2)
        weights = marks.transpose(0, *failing, *(axis + 1 for axis in failing), 1)
        weights = weights.reshape(len(marks), width, width, lanes)
        floor = _FLOOR if magnitudes else 0.0
        if magnitudes:
            weights = np.abs(weights) + floor
        kind_of_row, result = kinds[self.variables], np.empty((width, lanes))
        for first in range(0, lanes, batch):
            budget.check()
            some = np.ascontiguousarray(weights[..., first : first + batch])
            result[:, first : first + batch] = _sweep(self.children, kind_of_row, some, floor)[self.root]
        return result


def tuples_of(diagram: Diagram, instants: int, most: int, budget: Budget) -> Tuples | None:
    """Expands the root's tuple level by level. None if there are more than `most`."""
    rows, depth, width = diagram.rows.astype(np.int64), len(diagram.order), 2**instants
    bits = 63 // instants
    if len(rows) > most + 1 or 2 * len(rows) > 1 << bits:
        return None
    rows[0, 0] = depth
    shifts = bits * np.arange(instants)
    branches = np.arange(width)[:, None] >> np.arange(instants) & 1

    def unpack(keys: Ints) -> Ints:
        return keys[:, None] >> shifts & (1 << bits) - 1

    true, root = (int((edge << shifts).sum()) for edge in (1, diagram.root))
    waiting: defaultdict[int, list[Ints]] = defaultdict(list)
    waiting[int(rows[diagram.root >> 1, 0])].append(np.array([root]))
    layers, total = [], 0
    for level in range(depth):
        if level not in waiting:
            continue
        budget.check()
        keys = np.unique(np.concatenate(waiting.pop(level)))
        total += len(keys)
        if total > most:
            return None
        budget.reserve(40 * width * instants * len(keys))
        edges = unpack(keys)[:, None, :]
        nodes = edges >> 1
        below = np.where(rows[nodes, 0] == level, rows[nodes, 1 + branches] ^ edges & 1, edges)
        children = np.where(below.all(axis=2), (below << shifts).sum(axis=2), 0)
        layers.append((keys, children, np.full(len(keys), diagram.order[level])))
        fresh = children[children > true]
        levels = rows[unpack(fresh) >> 1, 0].min(axis=1)
        ranks = np.argsort(levels)
        distinct, starts = np.unique(levels[ranks], return_index=True)
        for later, group in zip(distinct.tolist(), np.split(fresh[ranks], starts)[1:], strict=True):
            waiting[later].append(group)
    layers.append((np.array([0, true]), np.zeros((2, width), np.int64), np.zeros(2, np.int64)))
    keys, children, variables = (np.concatenate(column[::-1]) for column in zip(*layers, strict=True))
    ranks = np.argsort(keys)
    keys = keys[ranks]
    for some in np.array_split(children, 1 + len(children) // _BATCH):
        budget.check()
        some[:] = ranks[np.searchsorted(keys, some)]
    return Tuples(instants, children, variables, int(ranks[np.searchsorted(keys, root)]), depth)


@kernel
def _sweep(children: Ints, kinds: Ints, weights: Floats, floor: float) -> Floats:
    width, lanes = weights.shape[2], weights.shape[3]
    values = np.empty((len(children), width, lanes))
    values[:2] = 0.0
    values[1, 0] = 1.0
    for row in range(2, len(children)):
        for instants in range(width):
            total = values[row, instants]
            for lane in range(lanes):
                total[lane] = floor
            for here in range(instants + 1):
                if here & ~instants:
                    continue
                for branch in range(width):
                    if children[row, branch]:
                        weight = weights[kinds[row], here, branch]
                        rest = values[children[row, branch], instants ^ here]
                        for lane in range(lanes):
                            total[lane] += weight[lane] * rest[lane]
    return values
