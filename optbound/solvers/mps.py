"""Programs in MPS, the file format that every solver reads.

They are written as minimisations and without ranges, because readers disagree on both extensions.
"""

from collections.abc import Iterator

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.solvers.problems import BinaryProgram, Constraints, LinearProgram


def one_sided(rows: Constraints) -> tuple[Ints, list[str], list[float]]:
    """For each row of the file: the row that it comes from, its type and its right-hand side."""
    equal = rows.lower == rows.upper
    kinds = {"E": equal, "G": ~equal & np.isfinite(rows.lower), "L": ~equal & np.isfinite(rows.upper)}
    sides = np.concatenate([(rows.upper if kind == "L" else rows.lower)[of] for kind, of in kinds.items()])
    origins = np.concatenate([np.flatnonzero(of) for of in kinds.values()])
    return origins, [kind for kind, of in kinds.items() for _ in range(of.sum())], sides.tolist()


def mps_lines(programs: list[BinaryProgram | LinearProgram], name: str, scale: float = 1.0) -> Iterator[str]:
    """One program that minimises minus the sum of the objectives, divided by `scale`."""
    kinds: list[str] = []
    sides: list[float] = []
    body, bounds, count = [], [], 0
    for program in programs:
        rows = program.constraints
        origins, own_kinds, own_sides = one_sided(rows)
        places: list[list[str]] = [[] for _ in range(len(rows))]
        for place, origin in enumerate(origins.tolist(), len(kinds)):
            places[origin].append(f"R{place:07}")
        kinds, sides = kinds + own_kinds, sides + own_sides
        columns = [[("COST    ", cost)] for cost in (0.0 - program.objective / scale).tolist()]
        entries = zip(rows.rows.tolist(), rows.columns.tolist(), rows.coefficients.tolist(), strict=True)
        for row, column, value in entries:
            columns[column] += [(place, value) for place in places[row]]
        lines = [f"    X{j:07}  {row}  {x!r}" for j, own in enumerate(columns, count) for row, x in own]
        if isinstance(program, BinaryProgram):
            lines = [_marker("INTORG"), *lines, _marker("INTEND")]
            bounds += [f" UP BND       X{j:07}  1" for j in range(count, count + len(columns))]
        body += lines
        count += len(columns)
    yield from (f"NAME          {name}", "ROWS", " N  COST")
    yield from (f" {kind}  R{row:07}" for row, kind in enumerate(kinds))
    yield from ("COLUMNS", *body, "RHS")
    yield from (f"    RHS       R{row:07}  {side!r}" for row, side in enumerate(sides))
    yield from ("BOUNDS", *bounds, "ENDATA")


def _marker(kind: str) -> str:
    return f"    MARKER    'MARKER'                 '{kind}'"
