"""A lower bound on the union of sets of independent members, in product form.

Take the sets in any order. For set j, let D say that no earlier set that shares a member with it occurs, and
N that no other earlier set does. A_j is independent of N, so Pr(A_j | D, N) ≥ P_j · Pr(D | A_j, N). Given
A_j, the other members are still independent, so by Harris's inequality the last factor is at least
∏ (1 − Pr(A_i | A_j)) over those sets i. Hence

    Pr(no set occurs) ≤ ∏_j (1 − P_j · exp(−H_j)),    H_j ≥ Σ_i −log(1 − Pr(A_i | A_j)).

This is Boppana and Spencer's argument for Janson's inequality, J. Combin. Theory A 50 (1989).

No pair is listed. Pr(A_i | A_j) is the product over the members of i outside T, the part that the two share.
So each set enters its term under every part T of itself, and H_j adds up the entries under the parts of j.
That counts each term once, and some smaller ones too. A set of k members costs 2^k.
"""

import numpy as np

from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import EPS, TINY, UNKNOWN, Bounds
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.jit import kernel
from optbound.structure.set_arrays import SetArray


def sequential_bound(sets: SetArray, most: Floats, least: Floats) -> Bounds:
    """`most` is above the probability of each member, and `least` below that of each set."""
    if not len(sets):
        return UNKNOWN
    longest, slots = int(sets.sizes.max()), 2 << int((1 << sets.sizes).sum()).bit_length()
    codes = np.random.default_rng(0).integers(2**63, size=len(most))
    hazards, parts = np.zeros(len(sets)), np.zeros(1 << longest, np.int64)
    table = np.zeros(slots, np.int64), np.zeros(slots)
    _hazards(sets.members, sets.starts, most.copy(), codes, *table, parts, np.ones(1 << longest), hazards)
    # Proof: a term goes through one addition for each set and one for each part, after one logarithm.
    hazards = arrays.above(hazards, len(sets) + (1 << longest) + arrays.LIBM)
    terms = arrays.below(least * arrays.below(np.exp(-hazards), arrays.LIBM), 1)
    return Bounds(*arrays.any_of(arrays.table_of(q_lo=terms), arrays.ONE_RUN)[0].tolist()).lower_only()


@kernel
def _hazards(
    members: Ints,
    starts: Ints,
    most: Floats,
    codes: Ints,
    keys: Ints,
    entries: Floats,
    parts: Ints,
    products: Floats,
    hazards: Floats,
) -> None:
    """`keys` and `entries` are a hash table, in which a part is known by the XOR of its members' codes.

    If two parts had the same key they would share an entry, which could only add to H. Each is looked up
    before any is entered. `parts` and `products` are indexed by the bit mask of a part.
    """
    mask = len(keys) - 1
    for row in range(len(hazards)):
        size, parts[0] = 1, 0
        for member in members[starts[row] : starts[row + 1]]:
            for part in range(size):
                parts[size + part] = parts[part] ^ codes[member]
                products[size + part] = products[part] * most[member] * (1 + 2 * EPS) + TINY
            size *= 2
        for part in range(1, size):
            key, slot = parts[part] | 1, (parts[part] >> 1) & mask
            while keys[slot] and keys[slot] != key:
                slot = (slot + 1) & mask
            keys[slot], parts[part] = key, slot
            hazards[row] += entries[slot]
        for part in range(1, size):
            entries[parts[part]] -= np.log1p(-min(1.0, products[size - 1 - part]))
