"""From the [system] table of an instance file to a system."""

from collections.abc import Mapping, Sequence
from itertools import chain

from optbound.errors import ModelError
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.formulas import Formula, gate_system
from optbound.formats.common.set_systems import set_system, unlisted
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import at, quoted
from optbound.formats.instance import schema
from optbound.formats.instance.validation import dotted
from optbound.model.systems import GateSystem, Network, System

_FAILS_AS = {"series": "or", "parallel": "and"}


def read_system(spec: schema.SystemSpec, draft: Draft, associated: bool) -> System:
    """The system over the components of `draft`. `associated` matters to the checks of an events model."""
    if isinstance(spec, schema.EventsSpec):
        from optbound.formats.instance.events import event_system

        return event_system(spec.probabilities, spec.joint, associated)
    if isinstance(spec, schema.NetworkSpec):
        return _network(spec, draft)
    if isinstance(spec, schema.CutsSpec | schema.PathsSpec):
        return _sets(spec, draft)
    return _gates(spec, draft)


def _use_all(lists: Sequence[Sequence[str]], key: str, draft: Draft) -> None:
    """Each name in the lists under `key` must be a component, or becomes one if the draft is unquantified."""
    used = dict.fromkeys(chain.from_iterable(lists))
    draft.used.update(used)
    for name in [name for name in used if name not in draft.causes]:
        if not draft.unquantified:
            position = next(position for position, names in enumerate(lists) if name in names)
            with at(f"system.{key}[{position}]"):
                draft.find(name)
        draft.declare(name, MISSING)


def _sets(spec: schema.CutsSpec | schema.PathsSpec, draft: Draft) -> GateSystem:
    sets, options = spec.cuts if isinstance(spec, schema.CutsSpec) else spec.paths, draft.options
    _use_all(sets, spec.kind, draft)
    told = options if options.complete is not None or options.dropped is not None else spec
    return set_system(draft, sets, paths=spec.kind == "paths", rest=unlisted(told.complete, told.dropped))


def _gates(spec: schema.FaultTreeSpec | schema.BlocksSpec, draft: Draft) -> GateSystem:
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
    return gate_system(draft, gates, [spec.top] if isinstance(spec.top, str) else spec.top or (), key)


def _network(spec: schema.NetworkSpec, draft: Draft) -> Network:
    from optbound.formats.common.networks import NetworkBuilder

    builder, options = NetworkBuilder(draft), draft.options
    directed = spec.directed if options.directed is None else options.directed
    draft.used.update(spec.nodes.values())
    for key, links in (("edges", spec.edges), ("arcs", spec.arcs)):
        _use_all([link[2:] for link in links], key, draft)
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
            if not draft.unquantified:
                draft.find(name)
            builder.failing_node(node, None, name)
    return builder.network(options.terminals or spec.terminals, options.sources or spec.sources)
