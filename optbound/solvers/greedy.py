"""The `greedy` backend: take the best item that still fits."""

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.solvers.problems import BinaryProgram, Matching, Outcome

_CHUNK = 4096


def match(problem: Matching) -> Ints:
    """The edges of a matching with at least half the best weight."""
    order = np.argsort(-problem.weights, kind="stable")
    used = bytearray(int(problem.edges.max(initial=0)) + 1)
    view = np.frombuffer(used, np.bool_)
    taken = []
    for first in range(0, len(order), _CHUNK):
        chunk = order[first : first + _CHUNK]
        chunk = chunk[~view[problem.edges[chunk]].any(axis=1)]
        for edge, (u, v) in zip(chunk.tolist(), problem.edges[chunk].tolist(), strict=True):
            if not (used[u] or used[v]):
                used[u] = used[v] = 1
                taken.append(edge)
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
        if program.objective[column] > 0 or any(
            need[row] > 0 if a > 0 else room[row] < 0 for row, a in terms
        ):
            values[column] = 1.0
            for row, a in terms:
                room[row] -= a
                need[row] -= a
    return Outcome(values if rows.met_by(values) else None)
