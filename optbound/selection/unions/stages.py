"""The rising effort with which a large fault tree is listed module by module."""

from typing import NamedTuple


class Stage(NamedTuple):
    """The most sets in a list and cases in a module, from BDDs within this gap or of this much work."""

    limit: int
    cases: int
    gap: float
    work: int


# Tuning, from benchmarks/classical.py.
STAGES = (
    Stage(200, 1, 0.3, 1 << 16),
    Stage(2000, 1, 0.1, 1 << 20),
    Stage(2000, 4, 0.05, 1 << 20),
    Stage(2000, 16, 0.02, 1 << 20),
    Stage(20000, 1, 0.0, 1 << 22),
    Stage(2000, 64, 0.005, 1 << 22),
)
