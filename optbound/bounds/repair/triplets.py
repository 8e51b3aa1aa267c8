"""Abe's critical triplets, for those who want to see them. No bound needs the list."""

from typing import NamedTuple

import numpy as np

from optbound.model.gates import StructureFunction
from optbound.runtime.budget import Budget
from optbound.structure.evaluate import down_in

MOST_COMPONENTS = 16  # Tuning: every state is tried


class Triplet(NamedTuple):
    """A critical state: with `up` up and `down` down, the system is up exactly when `critical` is."""

    critical: int
    up: tuple[int, ...]
    down: tuple[int, ...]


def critical_triplets(structure: StructureFunction, most: int) -> tuple[list[Triplet], int]:
    """The `most` triplets with the fewest components down, and the number of all. Tries every state."""
    support = structure.support
    states = np.arange(1 << len(support))
    bits = (states >> np.arange(len(support))[:, None] & 1).astype(np.bool_)
    failed = down_in(structure, dict(zip(support, bits, strict=True)), len(states), Budget())
    positions, critical = np.nonzero(~failed & failed[states | 1 << np.arange(len(support))[:, None]])
    triplets = []
    for rank in np.argsort(bits.sum(axis=0)[critical], kind="stable")[:most]:
        component, state = support[positions[rank]], bits[:, critical[rank]]
        up = tuple(c for c, down in zip(support, state, strict=True) if not down and c != component)
        triplets.append(
            Triplet(component, up, tuple(c for c, down in zip(support, state, strict=True) if down))
        )
    return triplets, len(critical)
