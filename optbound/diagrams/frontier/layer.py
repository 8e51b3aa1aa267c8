"""A layer of a sweep: states as rows of words, and the kernels that need not know what the words mean.

Parent r has the children 2r (its element is down) and 2r + 1 (up). A child's fate is one of the constants
below, or the row that it shares with its equals in the next layer. Every mass comes twice: column 0 is the
worse side, which gives the upper end of the unreliability, and column 1 the better side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Flag
from optbound.runtime.jit import bare_kernel
from optbound.structure.network.adjacency import Mask
from optbound.structure.network.core import NONE

Words = NDArray[np.uint64]
Paths = tuple[Ints, Floats]  # detours to an edge's tail and to its head, which start at slots

# The fates. LOST cannot be stored, so it fails on the worse side and works on the better. SAME is an up child
# that equals the down child.
_NO_MASS, SAME, LOST, WORKS, FAILS, OPEN = range(-5, 1)

PRUNING_LOSS = 2  # a column of the masses: what giving the state up would add to the gap
_ARRIVALS = 3
LEAST_NO_DETOUR = 1e-70  # Proof: `detours` gives no less
_NEAR_UNDERFLOW = 1e-230  # Proof: a larger mass survives being multiplied by LEAST_NO_DETOUR
MIXER = np.uint64(0x9E3779B97F4A7C15)  # Tuning: for hashing


class Children(NamedTuple):
    """The rows and fates of a layer's children.

    For each parent, `no_detour` bounds the probability that no later edges make up for this one being down.
    """

    rows: Words
    fates: Ints32
    no_detour: Floats

    @staticmethod
    def empty(count: int, words: int) -> "Children":
        return Children(np.empty((count, words), np.uint64), np.empty(count, np.int32), np.ones(count))


@bare_kernel
def branch_on_shared(states: Words, children: Words, fates: Ints32, no_detour: Floats, bit: int) -> None:
    """Branch on a shared component, and remember it in a bit. Bits count from the end of the row."""
    for child in range(2 * len(states)):
        for word in range(states.shape[1]):
            children[child, word] = states[child >> 1, word]
        children[child, -1 - bit // 64] |= np.uint64(child & 1) << np.uint64(bit % 64)
        fates[child], no_detour[child >> 1] = OPEN, 1.0


@bare_kernel
def apply_shared(states: Words, children: Words, fates: Ints32, bits: Ints, closes: Mask) -> None:
    """Keep an edge down where one of its shared components is, and forget those that it closes."""
    for cell in range(len(bits)):
        word, mask = -1 - bits[cell] // 64, np.uint64(1) << np.uint64(bits[cell] % 64)
        for parent in range(len(states) if bits[cell] != NONE else 0):
            if not states[parent, word] & mask:
                fates[2 * parent + 1] = SAME
        for child in range(2 * len(states) if closes[cell] else 0):
            children[child, word] &= ~mask


@bare_kernel
def gather(
    children: Words,
    fates: Ints32,
    no_detour: Floats,
    before: Floats,
    probability: Floats,
    states: Words,
    masses: Floats,
    index: Ints32,
    ends: Floats,
    stop: Flag,
) -> tuple[int, float, bool, bool]:
    """Add up equal children in `states` and `masses`, and the decided ones in `ends` (failed, working).

    Only the less likely branch has a finite pruning loss, and only if a sibling can take its mass.
    Returns the number of states, the most children that one got, whether a product may have underflowed,
    and whether a child was lost.
    """
    bits = 2
    while 1 << bits < 3 * len(before):
        bits += 1
    shift, wrap, width = np.uint64(64 - bits), (1 << bits) - 1, states.shape[1]
    for entry in range(wrap + 1):
        index[entry] = -1
    rare = int(probability[1] + probability[3] < 1)
    kept, busiest, underflow, lost = 0, 1.0, False, False
    for child in range(2 * len(before)):
        if not child & 0xFFFF and stop[0]:
            break
        parent, up = child >> 1, child & 1
        if fates[child] == SAME:
            continue
        alone = fates[child | 1] == SAME
        worse, better, loss = before[parent, 0], before[parent, 1], np.inf
        if not alone:
            if up == rare and worse * probability[1 - up] + better * probability[3 - up] > 0:
                loss = 1.0 if up else no_detour[parent]
            for mass, share in (worse, probability[up]), (better, probability[2 + up]):
                underflow |= (mass > 0) & (share > 0) & (mass * share < _NEAR_UNDERFLOW)
            worse, better = worse * probability[up], better * probability[2 + up]
        if worse == 0 and better == 0:
            fates[child] = _NO_MASS
            continue
        if fates[child] != OPEN:
            ends[int(fates[child] == WORKS), 0] += worse
            ends[int(fates[child] != FAILS), 1] += better
            lost |= fates[child] == LOST
            continue
        mixed = np.uint64(0)
        for word in range(width):
            mixed = (mixed ^ children[child, word]) * MIXER
            mixed ^= mixed >> np.uint64(32)
        place = np.int64(mixed * MIXER >> shift)
        while index[place] >= 0:
            difference = np.uint64(0)
            for word in range(width):
                difference |= states[index[place], word] ^ children[child, word]
            if not difference:
                break
            place = (place + 1) & wrap
        if index[place] < 0:
            index[place] = kept
            for word in range(width):
                states[kept, word] = children[child, word]
            for column in range(4):
                masses[kept, column] = 0.0
            kept += 1
        row = fates[child] = index[place]
        masses[row, 0] += worse
        masses[row, 1] += better
        masses[row, PRUNING_LOSS] += max(worse, better) * loss
        masses[row, _ARRIVALS] += 1
        busiest = max(busiest, masses[row, _ARRIVALS])
    return kept, busiest, underflow, lost


@bare_kernel
def prune(
    fates: Ints32,
    no_detour: Floats,
    before: Floats,
    probability: Floats,
    states: Words,
    masses: Floats,
    threshold: float,
    ends: Floats,
) -> tuple[int, float]:
    """Give up the states whose pruning loss is at most `threshold`. Returns the count and mass of the rest.

    The network is no less reliable from an up child than from its down sibling. From the down child it is at
    least 1 − `no_detour` times as reliable as from the up child, by Harris's inequality.
    """
    rare = int(probability[1] + probability[3] < 1)
    for parent in range(len(before)):
        row, sibling = fates[2 * parent + rare], fates[2 * parent + 1 - rare]
        if row < 0 or masses[row, PRUNING_LOSS] > threshold:
            continue
        worse, better = before[parent, 0] * probability[rare], before[parent, 1] * probability[2 + rare]
        if rare:
            ends[1, 1] += better
            better = 0.0
        else:
            ends[0, 0] += worse * no_detour[parent]
            worse *= 1 - no_detour[parent]
        if sibling >= 0:
            masses[sibling, 0] += worse
            masses[sibling, 1] += better
        else:
            ends[int(sibling == WORKS), 0] += worse
            ends[int(sibling != FAILS), 1] += better
    kept, total = 0, 0.0
    for row in range(len(masses)):
        if masses[row, PRUNING_LOSS] > threshold:
            masses[kept, 0], masses[kept, 1] = masses[row, 0], masses[row, 1]
            for word in range(states.shape[1]):
                states[kept, word] = states[row, word]
            total += max(masses[kept, 0], masses[kept, 1])
            kept += 1
    return kept, total
