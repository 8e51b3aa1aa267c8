"""The maximal cut vectors and minimal path vectors of a multistate event, and the tests for MC.

A vector is listed as the set of (variable, state) pairs that it rules out, so that the maximal cut vectors
and the minimal path vectors are both minimal sets, which the binary tools find.
"""

from collections.abc import Container, Iterable
from itertools import product

import numpy as np

from optbound.diagrams.cut_sets import SetFinder
from optbound.model.gates import GateBuilder
from optbound.model.multistate import MOST_STATES, Atom, MultistateSystem, Order, SetKind, Shortfall, members
from optbound.runtime.budget import Budget
from optbound.structure.absorb import absorb
from optbound.structure.multistate import Formula, unfold

Terms = tuple[tuple[Atom, ...], ...]

# Tuning: deriving a list within these limits takes about a second.
_MOST_VECTORS = 20_000  # that are derived; a list that the model gives may be longer
_MOST_ATOMS = 1000
_MOST_WORK = 200_000


def vectors(formula: Formula, side: SetKind, budget: Budget) -> Terms | None:
    """The vectors as the terms of a `Shortfall`, or None if they are too many."""
    orders = formula.orders

    def ruled_out(variable: int, states: int) -> list[int]:
        mask = orders[variable].everything ^ states if side == "cuts" else states
        return [variable * MOST_STATES + state for state in members(mask)]

    given, *others = formula.shortfalls.values() or [None]
    if given and not others and given == _shortfall(side, given.terms):
        boxes = [[pair for atom in term for pair in ruled_out(*atom)] for term in given.terms]
    elif sum(map(len, formula.atoms.values())) > _MOST_ATOMS:
        return None
    else:
        builder = GateBuilder()
        join = builder.all if side == "cuts" else builder.any
        atoms = [(variable, states) for variable, sets in formula.atoms.items() for states in sorted(sets)]
        root = formula.build(builder, {a: join(map(builder.component, ruled_out(*a))) for a in atoms})
        weights = np.broadcast_to(1.0, MOST_STATES * len(orders))
        finder = SetFinder(builder.structure(root), weights, side == "paths", _MOST_WORK)
        listing = finder.heaviest(_MOST_VECTORS, budget)
        if listing.count != len(listing.sets):
            return None
        boxes = list(map(list, listing.sets))
    # On a partial order, the states that a set leaves may have several extremes: one vector for each.
    corners: list[list[int]] = []
    for box in boxes:
        budget.check()
        own = [_corners(variable, orders[variable], mask, side) for variable, mask in _masks(box).items()]
        for vector in product(*own):
            corners.append([pair for atom in vector for pair in ruled_out(*atom)])
            if len(corners) > len(boxes) + _MOST_VECTORS:
                return None
    masks = (_masks(vector).items() for vector in absorb(corners))
    return tuple(
        tuple((v, orders[v].everything ^ m if side == "cuts" else m) for v, m in own) for own in masks
    )


def as_listed(formula: Formula, side: SetKind, budget: Budget) -> Formula | None:
    """The same event, written out as its vectors."""
    terms = vectors(formula, side, budget)
    if terms is None:
        return None
    atoms: dict[int, set[int]] = {}
    for variable, states in sorted(set().union(*terms)):
        atoms.setdefault(variable, set()).add(states)
    # It is the one level of a variable of its own, past all others.
    variable, shortfall = len(formula.orders), _shortfall(side, terms)
    return Formula((*formula.orders, Order.numbered(2)), (variable, 1), {(variable, 1): shortfall}, atoms)


def coincides(
    system: MultistateSystem, module: int, leaves: Container[int], side: SetKind, budget: Budget
) -> bool | None:
    """Maximal coincidence (MC) for cuts: each maximal x with χ(x) ≤ b has χ(x) = b. For paths, dual MC.

    None if there are too many vectors to tell.
    """
    order = system.orders[module]
    for state in range(len(order.names)):
        states = order.below[state] if side == "cuts" else order.short_of(state)
        wide, narrow = (
            vectors(unfold(system, (module, s), leaves), side, budget) for s in (states, states ^ 1 << state)
        )
        if wide is None or narrow is None:
            return None
        if not set(wide).isdisjoint(narrow):
            return False
    return True


def _shortfall(side: SetKind, terms: Terms) -> Shortfall:
    """A level is missed if any cut vector occurs, or if every path vector is missed."""
    return Shortfall(side, 1 if side == "cuts" else len(terms), terms)


def _masks(pairs: Iterable[int]) -> dict[int, int]:
    """The states that the pairs name, for each variable."""
    masks: dict[int, int] = {}
    for pair in pairs:
        masks[pair // MOST_STATES] = masks.get(pair // MOST_STATES, 0) | 1 << pair % MOST_STATES
    return masks


def _corners(variable: int, order: Order, ruled_out: int, side: SetKind) -> list[Atom]:
    """The atoms of the extreme states that are left. A total order has one."""
    left = order.everything ^ ruled_out
    if side == "cuts":
        return [(variable, order.below[state]) for state in order.maximal(left)]
    return [(variable, order.short_of(state)) for state in order.minimal(left)]
