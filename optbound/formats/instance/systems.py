"""From the [system] table of an instance file to a system."""

from collections.abc import Iterable, Iterator, Mapping

from optbound.errors import ModelError
from optbound.formats.common.formulas import Formula, gate_system
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.parts import Parts
from optbound.formats.common.set_systems import set_system, unlisted
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.instance import schema
from optbound.formats.instance.validation import dotted
from optbound.model.gates import GateBuilder
from optbound.model.systems import System

_FAILS_AS = {"series": "or", "parallel": "and"}


def read_system(file: schema.InstanceFile, parts: Parts, options: LoadOptions) -> tuple[System, list[str]]:
    """The system, and warnings about it."""
    spec = file.system
    if isinstance(spec, schema.EventsSpec):
        from optbound.formats.instance.events import event_system

        return event_system(spec.probabilities, spec.joint, file.dependence == "associated"), []
    warnings: list[str] = []
    if isinstance(spec, schema.NetworkSpec):
        system, used = _network(spec, parts, options, warnings)
    elif isinstance(spec, schema.CutsSpec | schema.PathsSpec):
        system, used = _sets(spec, parts, options)
    else:
        system, used = _gates(spec, parts)
    if idle := [name for name in file.components if name not in used]:
        warnings.append(f"the system does not use the components {some(idle)}")
    return system, warnings


def _sets(
    spec: schema.CutsSpec | schema.PathsSpec, parts: Parts, options: LoadOptions
) -> tuple[System, set[str]]:
    sets = spec.cuts if isinstance(spec, schema.CutsSpec) else spec.paths
    used = {name for names in sets for name in names}
    if not used <= parts.causes.keys():
        for position, names in enumerate(sets):
            with at(f"system.{spec.kind}[{position}]"):
                for name in names:
                    parts.find(name)
    told = options if options.complete is not None or options.dropped is not None else spec
    rest = unlisted(told.complete, told.dropped)
    return set_system(sets, parts, paths=spec.kind == "paths", rest=rest), used


def _gates(spec: schema.FaultTreeSpec | schema.BlocksSpec, parts: Parts) -> tuple[System, set[str]]:
    named: Mapping[str, schema.Junction]
    key, named = ("gates", spec.gates) if isinstance(spec, schema.FaultTreeSpec) else ("blocks", spec.blocks)
    used = set() if spec.top is None else {spec.top}

    def inputs(items: Iterable[str | schema.Junction], place: str) -> Iterator[str | Formula]:
        for item in items:
            if isinstance(item, str):
                used.add(item)
            yield item if isinstance(item, str) else formula(item, place)

    def formula(junction: schema.Junction, place: str) -> Formula:  # as deep as limits.DATA_DEPTH allows
        given = junction.given()
        least = given.pop("at_least", 0)
        [(connective, items)] = given.items()
        below = list(inputs(items if isinstance(items, list) else [items], place))
        if connective != "of":
            return Formula(_FAILS_AS.get(connective, connective), below, place)
        return Formula("atleast", below, place, least if key == "gates" else len(below) - least + 1)

    gates = {name: formula(junction, dotted(("system", key, name))) for name, junction in named.items()}
    builder = GateBuilder()
    events = {name: builder.any(map(builder.component, causes)) for name, causes in parts.causes.items()}
    return gate_system(builder, gates, events, spec.top), used


def _network(
    spec: schema.NetworkSpec, parts: Parts, options: LoadOptions, warnings: list[str]
) -> tuple[System, set[str]]:
    builder = NetworkBuilder(options, parts)
    directed = spec.directed if options.directed is None else options.directed
    used = set(spec.nodes.values())
    for key, links in (("edges", spec.edges), ("arcs", spec.arcs)):
        for position, (tail, head, *named) in enumerate(links):
            with at(f"system.{key}[{position}]"):
                for name in named:
                    parts.find(name)
                builder.link(tail, head, directed or key == "arcs", None, *named)
            used.update(named)
    linked = {name for link in (*spec.edges, *spec.arcs) for name in link[:2]}
    for node, name in spec.nodes.items():
        with at(dotted(("system", "nodes", node))):
            if node not in linked:
                raise ModelError(f"no link touches the node {quoted(node)}")
            parts.find(name)
            builder.failing_node(node, None, name)
    network = builder.network(options.terminals or spec.terminals)
    warnings += builder.warnings
    return network, used
