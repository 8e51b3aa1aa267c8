"""The modules of a system that is given by its minimal cuts, or dually by its minimal paths.

A set A of components is a module if and only if, among the cuts that meet A, every part inside A occurs with
every part outside it. This is the committee test.

Counts narrow the search. In a module, the share of a member's cuts that hold an outsider x is the same for
all members. Only sets that no outsider tells apart in this way are put to the test. Nothing but that test
and `_pieces` can make the result wrong: a fault in the search only misses a module.
"""

from collections import defaultdict
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from optbound.model.gates import GateBuilder, StructureFunction
from optbound.model.systems import Sets
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

# Tuning: each keeps a step of the search to about a second.
_STEP = 10_000  # sets that are turned into gates
_MOST_ELEMENTS = 2000  # in one connected family, whose matrix of counts is dense
_MOST_PAIRS = 20_000_000  # counted for that matrix
_MOST_VISITS = 50_000  # of cuts, while growing pairs into modules

SetSystem = Sequence[frozenset[int]]
Holders = dict[int, list[frozenset[int]]]  # the cuts that hold each element


def decompose(sets: Sets, budget: Budget, *, paths: bool = False) -> Generator[None, None, StructureFunction]:
    """In steps, the structure of a system given by minimal sets, with a gate for each module.

    A module that is found gets a family of sets of its own, and one new element takes its place.
    """
    first = 1 + max((element for members in sets for element in members), default=0)
    families: list[SetSystem] = [[frozenset(members) for members in sets]]  # number k is element first + k
    pending = [0]
    while pending:
        budget.check()
        index = pending.pop()
        holders = _holders(families[index])
        if not (modules := _pieces(holders)):
            yield None
            modules = _proper_modules(families[index], holders, budget)
        if modules:
            home = {e: first + len(families) + k for k, module in enumerate(modules) for e in module}
            pending += [index, *range(len(families), len(families) + len(modules))]
            families += [list(dict.fromkeys(c & m for e in m for c in holders[e])) for m in modules]
            contracted = (frozenset([home.get(e, e) for e in cut]) for cut in families[index])
            families[index] = list(dict.fromkeys(contracted))
    yield None
    builder = GateBuilder()
    inner, outer = (builder.any, builder.all) if paths else (builder.all, builder.any)
    order = [first]
    for element in order:
        order += sorted(e for e in set().union(*families[element - first]) if e >= first)
    gates: dict[int, int] = {}
    for element in reversed(order):
        cuts = sorted(map(sorted, families[element - first]))
        terms = []
        for cut in budget.checking(cuts):
            terms.append(inner([gates[e] if e >= first else builder.component(e) for e in cut]))
            if not len(terms) % _STEP:
                yield None
        gates[element] = outer(terms)
    return builder.structure(gates[first])


def is_module(members: frozenset[int], cuts: Collection[frozenset[int]]) -> bool:
    """The committee test, given the cuts that meet `members`."""
    return len(cuts) == len({cut & members for cut in cuts}) * len({cut - members for cut in cuts})


def _holders(family: SetSystem) -> Holders:
    holders = defaultdict(list)
    for cut in family:
        for element in cut:
            holders[element].append(cut)
    return dict(sorted(holders.items()))


def _meeting(members: Iterable[int], holders: Holders) -> set[frozenset[int]]:
    return {cut for element in members for cut in holders[element]}


def _pieces(holders: Holders) -> list[frozenset[int]]:
    """The parts in series, if there are several, but for the single elements."""
    seen: set[int] = set()
    pieces = []
    for start in holders:
        if start not in seen:
            seen.add(start)
            piece = [start]
            for element in piece:
                fresh = set().union(*holders[element]) - seen
                seen |= fresh
                piece += fresh
            pieces.append(frozenset(piece))
    return [piece for piece in pieces if 1 < len(piece) < len(holders)]


def _proper_modules(family: SetSystem, holders: Holders, budget: Budget) -> list[frozenset[int]]:
    """Some disjoint modules of a connected family; none if it is prime, or too large to search."""
    if len(family) < 2 or not len(family[0]) > 1 or len(holders) > _MOST_ELEMENTS:
        return []
    if sum(len(cut) ** 2 for cut in family) > _MOST_PAIRS:
        return []
    elements = np.array(list(holders))
    shares = _shares(family, elements)
    far, forces_all = _farthest(shares, budget)
    suspects = [] if forces_all else [frozenset(holders)]
    for pivot in (0, far):
        candidates = [frozenset(elements[part].tolist()) for part in _untold(shares, pivot, budget)]
        if modules := [part for part in candidates if is_module(part, _meeting(part, holders))]:
            return modules
        suspects += candidates
    visits = 0  # Counts cannot tell, so grow each pair of suspects into the least module around it.
    for pair in (pair for suspect in suspects for pair in combinations(sorted(suspect), 2)):
        module = frozenset(pair)
        while not is_module(module, cuts := _meeting(module, holders)):
            budget.check()
            module |= _forced(module, cuts)
            visits += len(cuts)
            if visits > _MOST_VISITS:
                return []
        if len(module) < len(holders):
            return [module]
    return []


def _shares(family: SetSystem, elements: Ints) -> Floats:
    """Entry (x, a) is the share of the cuts with a that hold x too. Equal fractions round alike."""
    count = len(elements)
    by_size = defaultdict(list)
    for cut in family:
        by_size[len(cut)].append(list(cut))
    together = np.zeros(count * count)
    for cuts in by_size.values():
        rows = np.searchsorted(elements, np.array(cuts))
        together += np.bincount(
            (rows[:, :, None] * count + rows[:, None, :]).ravel(), minlength=count * count
        )
    matrix = together.reshape(count, count)
    return matrix / matrix.diagonal()


def _farthest(shares: Floats, budget: Budget) -> tuple[int, bool]:
    """An element, and whether a module that holds both it and element 0 must hold everything."""
    forces = (shares != shares[:, :1]).T

    def spread(start: int, seen: NDArray[np.bool_]) -> None:
        front = np.array([start])
        while len(front):
            budget.check()
            seen[front] = True
            front = np.flatnonzero(forces[front].any(axis=0) & ~seen)

    far, seen, from_far = 0, np.arange(len(shares)) == 0, np.arange(len(shares)) == 0
    while not seen.all():  # if any element forces all, then the last start does
        far = int(seen.argmin())
        spread(far, seen)
    spread(far, from_far)
    return far, bool(from_far.all())


def _untold(shares: Floats, pivot: int, budget: Budget) -> Iterator[Ints]:
    """The largest sets without the pivot whose members no outsider tells apart, by partition refinement."""
    pending = [(np.delete(np.arange(len(shares)), pivot), np.array([pivot]))]
    while pending:
        budget.check()
        part, outsiders = pending.pop()
        classes = defaultdict(list)
        for place, column in enumerate(shares[np.ix_(outsiders, part)].T):
            classes[column.tobytes()].append(place)
        if len(classes) == 1:
            yield part
        else:
            pending += [(part[own], np.delete(part, own)) for own in classes.values() if len(own) > 1]


def _forced(members: frozenset[int], cuts: Collection[frozenset[int]]) -> frozenset[int]:
    """Elements that any module around `members` must hold, given that they fail the test."""
    completions = defaultdict(list)
    for cut in sorted(cuts, key=sorted):
        completions[cut & members].append(cut - members)
    outer = sorted(dict.fromkeys(part for parts in completions.values() for part in parts), key=len)
    for inside in sorted(completions, key=len):
        known = set(completions[inside])
        for outside in outer:
            joined = inside | outside
            if outside not in known and not any(cut <= joined for cut in cuts):
                return min((part - outside for part in completions[inside]), key=len)
    raise AssertionError("minimal cuts that fail the committee test have a witness")
