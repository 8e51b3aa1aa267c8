"""The `greedy` backend: take the best item that still fits."""

from itertools import pairwise

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.solvers.problems import BinaryProgram, Matching, Outcome
from optbound.structure.set_arrays import SetArray

_CHUNK = 4096  # Tuning: sets that are screened at once against the items taken before


def match(problem: Matching) -> Ints:
    """The edges of a matching with at least half the best weight."""
    return pack(SetArray.of_rows(problem.edges), problem.weights)


def pack(sets: SetArray, scores: Floats) -> Ints:
    """Take the sets in order of score while they are disjoint."""
    order, taken = np.argsort(-scores, kind="stable"), []
    used = np.zeros(int(sets.members.max(initial=0)) + 1, bool)
    for first in range(0, len(order), _CHUNK):
        chunk = sets.take(indices := order[first : first + _CHUNK])
        free = indices[~np.logical_or.reduceat(used[chunk.members], chunk.firsts)]
        chunk, fresh = sets.take(free), set[int]()
        items = chunk.members.tolist()
        for index, (start, end) in zip(free.tolist(), pairwise(chunk.starts.tolist()), strict=True):
            if fresh.isdisjoint(own := items[start:end]):
                fresh.update(own)
                taken.append(index)
        used[list(fresh)] = True
    return np.array(taken, np.int64)


def choose(program: BinaryProgram) -> Outcome:
    """Raise each variable, best first, that gains or fills a short row and pushes no row out of its range."""
    rows, size = program.constraints, len(program.objective)
    order = np.argsort(rows.columns, kind="stable")
    starts = np.searchsorted(rows.columns[order], np.arange(size + 1)).tolist()
    entries = list(zip(rows.rows[order].tolist(), rows.coefficients[order].tolist(), strict=True))
    room, need = rows.upper.tolist(), rows.lower.tolist()
    values = np.zeros(size)
    for column in np.argsort(-program.objective, kind="stable").tolist():
        terms = entries[starts[column] : starts[column + 1]]
        if any(a > room[row] if a > 0 else a < need[row] for row, a in terms):
            continue
        fills = (need[row] > 0 if a > 0 else room[row] < 0 for row, a in terms)
        if program.objective[column] > 0 or any(fills):
            values[column] = 1.0
            for row, a in terms:
                room[row] -= a
                need[row] -= a
    return Outcome(values if rows.met_by(values) else None)
