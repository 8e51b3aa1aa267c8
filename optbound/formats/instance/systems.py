"""From the [system] table of an instance file to a system."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from optbound.errors import ModelError
from optbound.formats.common.formulas import Formula, gate_system, names_used
from optbound.formats.common.names import look_alikes
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.parts import MISSING, Parts
from optbound.formats.common.set_systems import set_counts, set_system, unlisted
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.instance import schema
from optbound.formats.instance.validation import dotted
from optbound.model.gates import GateBuilder
from optbound.model.model import Model

_FAILS_AS = {"series": "or", "parallel": "and"}


def read_system(
    file: schema.InstanceFile, spec: schema.SystemSpec, parts: Parts, options: LoadOptions
) -> Model:
    """The model of the [system] table over these parts, as yet without a name."""
    if isinstance(spec, schema.EventsSpec):
        from optbound.formats.instance.events import event_system

        return Model("", event_system(spec.probabilities, spec.joint, file.dependence == "associated"))
    unquantified = not file.components and not options.probabilities
    if isinstance(spec, schema.NetworkSpec):
        model, used = _network(spec, parts, options, unquantified)
    elif isinstance(spec, schema.CutsSpec | schema.PathsSpec):
        model, used = _sets(spec, parts, options, unquantified)
    else:
        model, used = _gates(spec, parts, unquantified)
    warnings = [
        *model.warnings,
        *look_alikes([name for name in file.components if len(name) > 1], "components"),
    ]
    if idle := [name for name in file.components if name not in used]:
        warnings.append(f"the system does not use the components {some(idle)}")
    return replace(model, warnings=tuple(warnings))


def _find_all(lists: Sequence[Sequence[str]], key: str, parts: Parts, unquantified: bool) -> Collection[str]:
    """The names in the lists under `key`. Each must be a component, or becomes one if `unquantified`."""
    used = dict.fromkeys(chain.from_iterable(lists))
    if unknown := [name for name in used if name not in parts.causes]:
        if not unquantified:
            position = next(position for position, names in enumerate(lists) if unknown[0] in names)
            with at(f"system.{key}[{position}]"):
                parts.find(unknown[0])
        for name in unknown:
            parts.declare(name, MISSING)
    return used


def _sets(
    spec: schema.CutsSpec | schema.PathsSpec, parts: Parts, options: LoadOptions, unquantified: bool
) -> tuple[Model, Collection[str]]:
    sets = spec.cuts if isinstance(spec, schema.CutsSpec) else spec.paths
    used = _find_all(sets, spec.kind, parts, unquantified)
    told = options if options.complete is not None or options.dropped is not None else spec
    system = set_system(sets, parts, paths=spec.kind == "paths", rest=unlisted(told.complete, told.dropped))
    return parts.model("", system, counts=set_counts(len(sets), system)), used


def _gates(
    spec: schema.FaultTreeSpec | schema.BlocksSpec, parts: Parts, unquantified: bool
) -> tuple[Model, Collection[str]]:
    named: Mapping[str, schema.Junction]
    key, named = ("gates", spec.gates) if isinstance(spec, schema.FaultTreeSpec) else ("blocks", spec.blocks)

    def formula(junction: schema.Junction, place: str) -> Formula:  # as deep as limits.DATA_DEPTH allows
        given = junction.given()
        least = given.pop("at_least", 0)
        [(connective, items)] = given.items()
        items = items if isinstance(items, list) else [items]
        below = [item if isinstance(item, str) else formula(item, place) for item in items]
        if connective != "of":
            return Formula(_FAILS_AS.get(connective, connective), below, place)
        return Formula("atleast", below, place, least if key == "gates" else len(below) - least + 1)

    gates = {name: formula(junction, dotted(("system", key, name))) for name, junction in named.items()}
    tops = [spec.top] if isinstance(spec.top, str) else spec.top
    used = dict.fromkeys(chain(names_used(gates.values()), tops or ()))
    for name in used if unquantified else ():
        if name not in gates:
            parts.declare(name, MISSING)
    builder, warnings = GateBuilder(), list[str]()
    events = {name: builder.any(map(builder.component, causes)) for name, causes in parts.causes.items()}
    system = gate_system(builder, gates, events, tops, warnings)
    return parts.model("", system, warnings=tuple(warnings), counts={"gates": 0, key: len(gates)}), used


def _network(
    spec: schema.NetworkSpec, parts: Parts, options: LoadOptions, unquantified: bool
) -> tuple[Model, Collection[str]]:
    from optbound.formats.common.networks import NetworkBuilder

    builder = NetworkBuilder(options, parts)
    directed = spec.directed if options.directed is None else options.directed
    used = set(spec.nodes.values())
    for key, links in (("edges", spec.edges), ("arcs", spec.arcs)):
        used.update(_find_all([link[2:] for link in links], key, parts, unquantified))
        builder.add_links(
            [link[0] for link in links],
            [link[1] for link in links],
            [directed or key == "arcs"] * len(links),
            [None] * len(links),
            [link[2] if len(link) > 2 else None for link in links],
            f"system.{key}[{{}}]".format,
        )
    for node, name in spec.nodes.items():
        with at(dotted(("system", "nodes", node))):
            if canonical(node) not in builder.nodes:
                raise ModelError(f"no link touches the node {quoted(node)}")
            if not unquantified:
                parts.find(name)
            builder.failing_node(node, None, name)
    return builder.model("", options.terminals or spec.terminals, options.sources or spec.sources), used
