"""Which parts of a system are independent of the rest, given shared inputs and dependent groups."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence


def self_contained(inputs: Mapping[int, Sequence[int]], group_of: Mapping[int, int]) -> list[int]:
    """The parts that hold every use of each node below them, and all of a group or none of it.

    `inputs` has those of each part, children first. `group_of` has the group of each leaf that is in one.
    """
    # A tie binds the parts that use one node, or the members of one group. Those are its ends.
    ties: Counter[Hashable] = Counter(node for own in inputs.values() for node in own)
    ties.update(("group", group) for group in group_of.values())
    leaving: dict[int, dict[Hashable, set[int]]] = {c: {("group", g): {c}} for c, g in group_of.items()}
    for part, own in inputs.items():
        inside: dict[Hashable, set[int]] = defaultdict(set)
        for node in own:
            inside[node].add(part)
            for tie, ends in leaving.get(node, {}).items():
                inside[tie] |= ends
        leaving[part] = {tie: ends for tie, ends in inside.items() if len(ends) < ties[tie]}
    return [part for part in inputs if not leaving[part]]
