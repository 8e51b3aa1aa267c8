"""Absorption: keep the minimal sets of a family."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from optbound.model.systems import Sets
from optbound.structure.set_arrays import SetArray
from optbound.structure.set_trie import are_minimal

# Tuning (benchmarks/pairing.py): bit masks take quadratic time, with a tiny constant. A trie takes linear
# time, unless the sets are long and share few elements among them.
_FEW_SETS = 20_000
_LONG, _FEW_ELEMENTS = 12, 512


def absorb(family: Iterable[Iterable[int]]) -> Sets:
    """The sets that hold no other, each once and sorted inside, in their first order."""
    sets = [tuple(sorted(set(members))) for members in family]
    if () in sets:
        return ((),)
    if len(sets) > _FEW_SETS:
        flat = SetArray.of(sets)
        if flat.sizes.mean() <= _LONG or np.count_nonzero(np.bincount(flat.members)) > _FEW_ELEMENTS:
            return tuple(compress(sets, are_minimal(flat).tolist()))
    return _by_masks(list(dict.fromkeys(sets)))


def _by_masks(sets: Sequence[tuple[int, ...]]) -> Sets:
    """The supersets of a set are the larger sets that hold each of its elements. Bit k stands for set k."""
    by_size = sorted(sets, key=len, reverse=True)
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for position, members in enumerate(by_size):
        for element in members if len(members) > len(by_size[-1]) else ():
            holders[element].append(position)
    masks = {element: _mask(positions) for element, positions in holders.items()}
    absorbed = larger = 0
    for position, members in enumerate(by_size):
        if len(members) < len(by_size[position - 1]):
            larger = (1 << position) - 1
        supersets = larger
        for element in members:
            if not (supersets := supersets & masks.get(element, 0)):
                break
        else:
            absorbed |= supersets
    gone = {by_size[position] for position, bit in enumerate(f"{absorbed:b}"[::-1]) if bit == "1"}
    return tuple(members for members in sets if members not in gone)


def _mask(positions: list[int]) -> int:
    bits = bytearray(positions[-1] // 8 + 1)
    for position in positions:
        bits[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(bits, "little")
