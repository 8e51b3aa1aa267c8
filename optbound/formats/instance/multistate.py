"""Reads multistate instance files: the components, their orders, and the nesting of the modules."""

import math
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from optbound.errors import ModelError, suggest
from optbound.formats.common.draft import Draft
from optbound.formats.common.wording import at, cycle, quoted, some
from optbound.formats.instance.multistate_rules import Variables, read_rule
from optbound.formats.instance.multistate_schema import ModuleSpec, MultistateInstance, OrderSpec, StatesSpec
from optbound.formats.instance.validation import dotted
from optbound.model.multistate import Law, Module, MultistateSystem, Order

_TOLERANCE = 1e-9  # Tuning: of the sum of a component's probabilities


def multistate_system(file: MultistateInstance, draft: Draft) -> MultistateSystem:
    """The system holds the laws of the components, so the draft gets only their names."""
    draft.names += file.components
    draft.causes.update((name, (index,)) for index, name in enumerate(draft.names))
    variables, laws = Variables(), []
    for name, component in file.components.items():
        with at(dotted(("components", name))):
            order, law = _component(component)
        variables.add(name, order)
        laws.append(law)
    nesting = _nesting(file)
    modules = []
    for name, spec in nesting:
        with at("system" if spec is file.system else dotted(("system", "modules", name))):
            order, rule = read_rule(spec, _order(spec), variables)
        modules.append(Module(name, tuple(variables.index[part] for part in spec.parts), rule))
        variables.add(name, order)
    used = {part for _, spec in nesting for part in spec.parts}
    if idle := [name for name in (*file.components, *file.system.modules) if name not in used]:
        draft.warn(f"the system does not use {some(idle)}")
    return MultistateSystem(tuple(laws), tuple(variables.orders), tuple(modules))


def _component(spec: StatesSpec) -> tuple[Order, Law]:
    given = spec.probabilities
    names = spec.state_names or Order.numbered(len(given)).names
    if len(names) != len(given):
        raise ModelError(f"there are {len(names)} states but {len(given)} probabilities")
    if abs(math.fsum(given) - 1) > _TOLERANCE:
        raise ModelError(f"the probabilities of the states sum to {math.fsum(given):.12g}, not to 1")
    if spec.order is not None:
        order, by_name = _partial_order(names, spec.order), dict(zip(names, given, strict=True))
        return order, tuple(by_name[name] for name in order.names)
    return _order(spec) or Order.numbered(len(given)), tuple(given)


def _order(spec: OrderSpec) -> Order | None:
    if spec.order is not None:
        return _partial_order(spec.state_names or [s for chain in spec.order for s in chain], spec.order)
    return Order.chain(tuple(spec.state_names)) if spec.state_names else None


def _partial_order(names: Sequence[str], chains: Sequence[Sequence[str]]) -> Order:
    lower: dict[str, list[str]] = {name: [] for name in names}
    for chain in chains:
        for position, name in enumerate(chain):
            if name not in lower:
                raise ModelError(f"order: {quoted(name)} is not among the states{suggest(name, lower)}")
            lower[name] += chain[position - 1 : position] if position else ()
    below: dict[str, int] = {}
    for state, name in enumerate(_sorted(lower, "order")):
        below[name] = 1 << state
        for other in lower[name]:
            below[name] |= below[other]
    return Order(tuple(below), tuple(below.values()))


def _sorted(before: Mapping[str, Sequence[str]], place: str) -> list[str]:
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        loop = error.args[1]
        raise ModelError(f"{place}: there is a cycle: {cycle(loop[:-1], loop[-1])}") from None


def _nesting(file: MultistateInstance) -> list[tuple[str, ModuleSpec]]:
    """The modules, each after its inputs, and then the system."""
    specs = file.system.modules
    for name, spec in (*specs.items(), ("", file.system)):
        with at(dotted(("system", "modules", name)) if name else "system"):
            if name in file.components:
                raise ModelError("a component has the same name")
            for part in spec.parts:
                if part not in specs and part not in file.components:
                    hint = suggest(part, [*specs, *file.components])
                    raise ModelError(f"{quoted(part)} is not among the components or modules{hint}")
    inner = {name: [part for part in spec.parts if part in specs] for name, spec in specs.items()}
    top = "system"
    while top in specs or top in file.components:
        top += "'"
    return [*((name, specs[name]) for name in _sorted(inner, "system.modules")), (top, file.system)]
