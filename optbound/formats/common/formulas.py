"""From named gates with the usual connectives to a gate graph."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

from optbound.errors import ModelError, suggest
from optbound.formats.common import limits
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.wording import at, cycle, quoted, some
from optbound.model.gates import GateBuilder
from optbound.model.systems import GateSystem
from optbound.runtime.recursion import Step, descend

CONNECTIVES = frozenset({"and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality"})
_ARITY = {"not": 1, "imply": 2}
_FEW_TOPS = 5  # Tuning: a slip leaves a gate or two unused, while the sequences of a plant are many


class Formula(NamedTuple):
    """A connective over names and nested formulas. `least` is the k of "atleast"."""

    connective: str
    inputs: Sequence["str | Formula"]
    place: str
    least: int = 0


def connect(
    builder: GateBuilder, connective: str, inputs: Sequence[int], least: int = 0, most: int = 0
) -> int:
    """The literal of one connective. "xor" and "iff" chain, so that "xor" tests for an odd count."""
    if not inputs:
        raise ModelError(f"{connective!r} has no inputs")
    if connective in ("or", "nor"):
        return builder.any(inputs) ^ (connective == "nor")
    if connective in ("and", "nand"):
        return builder.all(inputs) ^ (connective == "nand")
    if len(inputs) != _ARITY.get(connective, len(inputs)):
        raise ModelError(f"{connective!r} has {len(inputs)} inputs but takes {_ARITY[connective]}")
    if connective == "not":
        return inputs[0] ^ 1
    if connective == "imply":
        return builder.any((inputs[0] ^ 1, inputs[1]))
    if connective in ("xor", "iff"):
        return reduce(builder.xor, inputs) ^ (connective == "iff" and len(inputs) % 2 == 0)
    if not 0 <= least <= len(inputs):
        raise ModelError(f"it asks for at least {least} of {len(inputs)} inputs")
    if connective == "atleast":
        return _vote(builder, least, inputs)
    if most < least:
        raise ModelError(f"it asks for at least {least} and at most {most} of its inputs")
    return builder.all((_vote(builder, least, inputs), _vote(builder, most + 1, inputs) ^ 1))


def _vote(builder: GateBuilder, least: int, inputs: Sequence[int]) -> int:
    if len(inputs) * min(least, len(inputs) - least + 1) > limits.VOTE_SIZE:
        raise ModelError(
            f"{least:,} out of {len(inputs):,} is too large a vote: "
            f"n × min(k, n − k + 1) may be {limits.VOTE_SIZE:,} at most"
        )
    return builder.at_least(least, inputs)


def gate_system(
    draft: Draft, gates: Mapping[str, Formula], tops: Sequence[str] = (), noun: str = "gates"
) -> GateSystem:
    """Resolve `gates` over the declared names. The roots are `tops`, or else the unused gates.

    `noun` is what the summary calls them.
    """
    used = dict.fromkeys(names_used(gates.values()))
    draft.used.update(used, tops)
    draft.counts[noun] = len(gates)
    for name in used | dict.fromkeys(tops) if draft.unquantified else ():
        if name not in gates:
            draft.declare(name, MISSING)
    builder = GateBuilder()
    events = {name: builder.any(map(builder.component, causes)) for name, causes in draft.causes.items()}
    literals: dict[str, int] = {}
    trail: dict[str, None] = {}

    def gate(name: str) -> Step[int]:
        if name in trail:
            raise ModelError(f"{gates[name].place}: there is a cycle: {cycle(trail, name)}")
        if name not in literals:
            trail[name] = None
            literals[name] = yield formula(gates[name])
            del trail[name]
        return literals[name]

    def formula(node: Formula) -> Step[int]:
        inputs = []
        for item in node.inputs:
            if isinstance(item, Formula):
                inputs.append((yield formula(item)))
            elif item in gates:
                inputs.append((yield gate(item)))
            elif item in events:
                inputs.append(events[item])
            else:
                hint = suggest(item, chain(gates, events))
                raise ModelError(f"{node.place}: {quoted(item)} is not defined{hint}")
        with at(node.place):
            return connect(builder, node.connective, inputs, node.least)

    for name, node in gates.items():
        if name in events:
            raise ModelError(f"{node.place}: {quoted(name)} is also the name of a component")
        descend(gate(name))
    for top in tops:
        if top not in gates and top not in events:
            raise ModelError(f"the top {quoted(top)} is not defined{suggest(top, gates)}")
        literals.setdefault(top, events.get(top, 0))
    unused = [name for name in gates if name not in used]
    if tops and (stray := [name for name in unused if name not in tops]):
        draft.warn(f"the system does not use the gates {some(stray)}")
    elif not tops and 1 < len(unused) <= _FEW_TOPS:
        draft.warn(
            f"no gate uses {some(unused, _FEW_TOPS)}, so each is solved as a top event; "
            "check that none was left out of its parent"
        )
    return GateSystem(builder.graph(), literals, tuple(dict.fromkeys(tops or unused)))


def names_used(formulas: Iterable[Formula]) -> Iterator[str]:
    """The names among the inputs of these formulas, and of those nested in them."""
    pending = list(formulas)
    for formula in pending:
        for item in formula.inputs:
            if isinstance(item, Formula):
                pending.append(item)
            else:
                yield item
