"""Arrays of indices: ranges, pairs and renumbering, with no loop in Python."""

import numpy as np

from optbound.runtime.arrays import Floats, Ints


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges start, start + 1, … of the given lengths, end to end."""
    return np.arange(lengths.sum()) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)


def no_pairs() -> Ints:
    return np.zeros((0, 2), np.int64)


def all_pairs(count: int) -> Ints:
    return np.column_stack(np.triu_indices(count, 1))


def distinct_pairs(pairs: Ints, count: int) -> Ints:
    """The rows (i, j) with i < j < count that occur in either order, sorted."""
    first, second = pairs.T
    keys = np.sort((np.minimum(first, second) * count + np.maximum(first, second))[first != second])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(1, count)))


def pair_count(groups: Ints) -> int:
    """How many pairs of places hold the same group."""
    sizes = np.bincount(groups)
    return int((sizes * (sizes - 1) // 2).sum())


def pairs_within(items: Ints, groups: Ints, count: int, window: int | None = None) -> Ints:
    """The distinct pairs of items in the same group, at most `window` places apart. `groups` is sorted."""
    places = np.arange(len(items))
    following = np.minimum(np.cumsum(np.bincount(groups))[groups] - 1 - places, window or len(items))
    partners = spans(places + 1, following)
    return distinct_pairs(np.column_stack([items.repeat(following), items[partners]]), count)


def quadratic_values(matrix: Floats) -> Floats:
    """Σ_{i≤j} matrix[i, j] x_i x_j for every x in {0, 1}ⁿ, at the index whose bit i is x_i."""
    values = np.zeros(1)
    for j in range(len(matrix)):
        added = matrix[j, j : j + 1]
        for i in range(j):
            added = np.append(added, added + matrix[i, j])
        values = np.append(values, values + added)
    return values


def renumbered(items: Ints) -> Ints:
    """Each item's place among the distinct ones."""
    if items.max(initial=0) > 8 * len(items):
        return np.unique(items, return_inverse=True)[1]
    return (np.cumsum(np.bincount(items) > 0) - 1)[items]
