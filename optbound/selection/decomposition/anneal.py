"""The backend `anneal`: simulated annealing of a tree by rotations, ((a, b), c) → ((a, c), b).

A rotation changes two joins only. A worse pair is accepted with probability (old cost / new cost)^β, so
cheap and dear parts of the tree cool alike. Source: Kalachev, Panteleev and Yung (2021).
"""

import math

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Flag
from optbound.runtime.jit import bare_kernel, inner
from optbound.selection.decomposition.core import Core
from optbound.selection.decomposition.costs import PER_ENTRY
from optbound.structure.incidence import Tree

_STEPS = 4  # Tuning: to a bit, since the kernel adds logarithms of sizes as integers
_POWERS = np.exp2(np.arange(400 * _STEPS) / _STEPS)
_COLDEST = 12.0  # Tuning: the last β


def anneal(core: Core, sweeps: int, hottest: float, seed: int, stop: Flag) -> Tree:
    """Offer a rotation at every join, `sweeps` times, while β rises from `hottest`."""
    kinds = core.kinds()
    sets = np.ascontiguousarray(np.hstack([packed for _, _, packed in kinds])).view(np.uint64)
    words = [
        (_STEPS * bits, _STEPS * bits * count) for bits, count, p in kinds for _ in range(p.shape[1] // 8)
    ]
    children = core.children.copy()
    _sweep(
        children,
        sets,
        np.array(words, np.int64),
        np.empty((len(sets), 2)),
        np.geomspace(hottest, _COLDEST, sweeps),
        PER_ENTRY,
        _POWERS,
        np.uint64(0x9E3779B97F4A7C15 * (seed + 1) % 2**64),
        stop,
    )
    return core.tree(children)


@inner
def _ones(word: np.uint64) -> int:
    """The compiler knows this loop, and puts one instruction in its place."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@bare_kernel
def _sweep(
    children: Ints,
    sets: NDArray[np.uint64],
    words: Ints,
    figures: Floats,
    betas: Floats,
    per_entry: float,
    powers: Floats,
    random: np.uint64,
    stop: Flag,
) -> None:
    """`sets` are the boundaries. `words` has the size of a word's indices, and again if they are counts.

    `figures` gets each table's entries, and the cost of its join as `costs.join_costs` has it.
    """
    first, last = len(sets) - len(children), len(powers) - 1
    for table in range(len(sets)):
        size = union = shared = 0
        a, b = children[max(0, table - first), 0], children[max(0, table - first), 1]
        for w in range(len(words)):
            size += words[w, 0] * _ones(sets[table, w])
            union += words[w, 0] * _ones(sets[a, w] | sets[b, w])
            shared += words[w, 1] * _ones(sets[a, w] & sets[b, w] & sets[table, w])
        figures[table, 0] = powers[min(size, last)]
        entries = figures[a, 0] + figures[b, 0] + figures[table, 0]
        figures[table, 1] = powers[min(shared, last)] * (powers[min(union, last)] + per_entry * entries)
    for beta in betas:
        if stop[0]:
            return
        for parent in range(first, len(sets)):
            random ^= random << np.uint64(13)
            random ^= random >> np.uint64(7)
            random ^= random << np.uint64(17)
            draw = np.int64(random >> np.uint64(11))
            side, inner_side = draw & 1, draw >> 1 & 1
            if children[parent - first, side] < first:
                side ^= 1
            middle, c = children[parent - first, side], children[parent - first, side ^ 1]
            if middle < first:
                continue
            a, b = children[middle - first, inner_side], children[middle - first, inner_side ^ 1]
            size = below = above = shared_below = shared_above = 0
            for w in range(len(words)):
                in_a, in_b, in_c, in_parent = sets[a, w], sets[b, w], sets[c, w], sets[parent, w]
                kept = (in_a | in_c) & (in_b | in_parent)
                size += words[w, 0] * _ones(kept)
                below += words[w, 0] * _ones(in_a | in_c)
                above += words[w, 0] * _ones(kept | in_b)
                shared_below += words[w, 1] * _ones(in_a & in_c & kept)
                shared_above += words[w, 1] * _ones(kept & in_b & in_parent)
            entries = powers[min(size, last)]
            lower = powers[min(below, last)] + per_entry * (figures[a, 0] + figures[c, 0] + entries)
            upper = powers[min(above, last)] + per_entry * (entries + figures[b, 0] + figures[parent, 0])
            lower, upper = lower * powers[min(shared_below, last)], upper * powers[min(shared_above, last)]
            ratio = (figures[middle, 1] + figures[parent, 1]) / (lower + upper)
            if ratio >= 1 or beta * math.log(ratio) > math.log((draw >> 2) * 2.0**-51 + 1e-300):
                for w in range(len(words)):
                    sets[middle, w] = (sets[a, w] | sets[c, w]) & (sets[b, w] | sets[parent, w])
                children[middle - first, inner_side ^ 1], children[parent - first, side ^ 1] = c, b
                figures[middle, 0], figures[middle, 1], figures[parent, 1] = entries, lower, upper
