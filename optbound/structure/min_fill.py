"""`incidence.min_fill`, compiled. Any tree gives the true value, so a fault here can only cost time."""

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Ints
from optbound.runtime.jit import bare_kernel, inner
from optbound.structure.incidence import MOST_INDICES, Incidence, Tree

_MOST_PAIR_BITS = 28  # Tuning: beyond 2**14 indices, pairs share the bits that say whether they have met
_DONE = 1 << 62  # Proof: above every key, whose fill is under 2**12
_NEIGHBOURS, _HOLDERS, _DEGREE, _NARROW = range(4)


def min_fill(incidence: Incidence, most: int = MOST_INDICES) -> Tree | None:
    count, tables = 2 * len(incidence.caps), len(incidence)
    bits = count.bit_length()
    tree = np.empty((tables - 1, 2), np.int64)
    heads = np.zeros((count, 4), np.int64)
    heads[:, _NARROW] = incidence.narrow
    found = _eliminate(
        incidence.indices,
        most,
        heads,
        np.empty((4 * tables + min(2 * most * count, 16 * count + 2**22) + most * most + 2, 2), np.int64),
        np.zeros(1 << max(0, min(2 * bits, _MOST_PAIR_BITS) - 3), np.uint8),
        1 << bits if 2 * bits <= _MOST_PAIR_BITS else 0x9E3779B1,
        np.full(2 << bits, _DONE),
        np.arange(2 * tables),
        np.zeros(2 * tables, np.int64),
        np.empty(tables + 1, np.int64),
        np.empty((2, most + 1), np.int64),
        tree,
    )
    return tree if found else None


@inner
def _gather(index: int, heads: Ints, links: Ints, found: Ints) -> int:
    """Put the index's neighbours in `found`, and drop from its list those that were summed out."""
    count, link = 0, heads[index, _NEIGHBOURS]
    heads[index, _NEIGHBOURS] = 0
    while link:
        following = links[link, 1]
        if heads[links[link, 0], _DEGREE] >= 0:
            found[count] = links[link, 0]
            count += 1
            links[link, 1], heads[index, _NEIGHBOURS] = heads[index, _NEIGHBOURS], link
        link = following
    return count


@inner
def _meet(a: int, b: int, heads: Ints, links: Ints, met: NDArray[np.uint8], stride: int) -> None:
    bit = (min(a, b) * stride + max(a, b)) & (8 * len(met) - 1)
    if not met[bit >> 3] >> (bit & 7) & 1:
        met[bit >> 3] |= 1 << (bit & 7)
        for _ in range(2):
            links[0, 0] += 1  # the last link in use
            link = links[0, 0]
            links[link, 0], links[link, 1] = b, heads[a, _NEIGHBOURS]
            heads[a, _NEIGHBOURS] = link
            heads[a, _DEGREE] += 1
            a, b = b, a


@inner
def _rank(
    index: int,
    most: int,
    heads: Ints,
    links: Ints,
    met: NDArray[np.uint8],
    stride: int,
    keys: Ints,
    near: Ints,
) -> None:
    """Enter the index's (fill, degree, number) in `keys`, a tournament whose winner is at place 1."""
    key, degree = _DONE, heads[index, _DEGREE]
    if degree >= 0 and heads[index, _NARROW]:
        key = index
    elif 0 <= degree <= most:
        fill = 0
        for i in range(_gather(index, heads, links, near)):
            for j in range(i):
                bit = (min(near[i], near[j]) * stride + max(near[i], near[j])) & (8 * len(met) - 1)
                fill += 1 - (met[bit >> 3] >> (bit & 7) & 1)
        key = fill << 40 | degree << 32 | index
    place = len(keys) // 2 + index
    keys[place] = key
    while place > 1:
        place >>= 1
        keys[place] = min(keys[2 * place], keys[2 * place + 1])


@bare_kernel
def _eliminate(
    indices: Ints,
    most: int,
    heads: Ints,
    links: Ints,
    met: NDArray[np.uint8],
    stride: int,
    keys: Ints,
    inside: Ints,
    widths: Ints,
    bucket: Ints,
    near: Ints,
    tree: Ints,
) -> bool:
    """`heads` starts two linked lists for each index: of its neighbours, and of the tables that have it."""
    tables, joins, links[0, 0] = len(indices), 0, 0
    for table in range(tables):
        _meet(indices[table, 0], indices[table, 1], heads, links, met, stride)
        for side in range(2):
            links[0, 0] += 1
            link, index = links[0, 0], indices[table, side]
            links[link, 0], links[link, 1] = table, heads[index, _HOLDERS]
            heads[index, _HOLDERS] = link
    for index in range(len(heads)):
        _rank(index, most, heads, links, met, stride, keys, near[1])
    for _ in range(len(heads)):
        if keys[1] == _DONE or links[0, 0] + most * most >= len(links):
            break
        index = keys[1] & 0xFFFFFFFF
        width = _gather(index, heads, links, near[0])
        size, link = 0, heads[index, _HOLDERS]
        while link:
            table, link = links[link, 0], links[link, 1]
            while inside[table] != table:
                inside[table] = inside[inside[table]]
                table = inside[table]
            if widths[table] >= 0:  # not yet in the bucket
                key, widths[table], place = widths[table] << 32 | table, -1, size
                while place and bucket[place - 1] < key:  # falling, as the lists mostly are
                    bucket[place] = bucket[place - 1]
                    place -= 1
                bucket[place] = key
                size += 1
        joined = bucket[size - 1] & 0xFFFFFFFF
        widths[joined] = bucket[size - 1] >> 32
        for place in range(size - 2, -1, -1):
            other = bucket[place] & 0xFFFFFFFF
            tree[joins, 0], tree[joins, 1] = joined, other
            inside[joined] = inside[other] = tables + joins
            joined = tables + joins
            widths[joined] = width
            joins += 1
        heads[index, _DEGREE] = -1
        near[0, width] = index
        for i in range(width):
            heads[near[0, i], _DEGREE] -= 1
            for j in range(i):
                _meet(near[0, i], near[0, j], heads, links, met, stride)
        for i in range(width + 1):
            _rank(near[0, i], most, heads, links, met, stride, keys, near[1])
    return joins == tables - 1
