"""From tables to a model: a network, a fault tree or lists of cuts, with their probabilities."""

import re
from collections.abc import Sequence
from dataclasses import replace

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.attributes import Remarks, long_run
from optbound.formats.common.formulas import gate_system, names_used
from optbound.formats.common.names import look_alikes
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.parts import MISSING, Parts
from optbound.formats.common.set_systems import listed_system, set_counts, unlisted
from optbound.formats.common.text import Source
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.tables.components import (
    Events,
    component_sheet,
    members_sheet,
    node_sheet,
    read_into_network,
)
from optbound.formats.tables.edges import edge_sheet, has_edge_header, read_edges
from optbound.formats.tables.gates import Gates, gate_sheet
from optbound.formats.tables.rows import Sheet, comment, head
from optbound.formats.tables.sets import TOO_MANY, Numbering, read_sets
from optbound.model.gates import GateBuilder
from optbound.model.model import Model

_PROSE = re.compile(r"notes?|read ?me|about|cover|info|title|contents|legend|references|revisions?|history")


def read_tables(sources: Sequence[Source], options: LoadOptions) -> Model:
    sources = sorted(sources, key=lambda source: source.text)  # so that their order changes nothing
    sources = [source for source in sources if not _is_prose(source)] or sources
    expected = bool(options.terminals or options.sources) or options.p is not None
    gates, edges, alone = {}, [], None
    for source in sources:
        with at(source.name):
            if sheet := gate_sheet(source.text):
                gates[source] = sheet
            elif len(sources) == 1 and not expected and (alone := members_sheet(source.text)):
                break
            elif len(sources) == 1 or has_edge_header(source.text, expected):
                edges.append(source)
    if expected and not edges and not gates:  # links without a header, beside a table of nodes
        named = [s for s in sources if re.match(r"\W*(node|vertex|site)", s.text, re.IGNORECASE)]
        edges = [source for source in sources if named and source not in named]
    if edges[1:] or (edges and gates):
        first, second, *_ = [*edges, *gates]
        raise ModelError(
            f"{first.name} and {second.name} cannot make one model, as each is a system of its own; "
            "`optbound batch` solves files one by one"
        )
    others = [source for source in sources if source not in gates and source not in edges]
    if edges:
        return long_run(_read_network(edges[0], others, options))
    remarks = Remarks()
    events, lists = Events(remarks), []
    for source in others:
        with at(source.name):
            if alone:
                events.read(alone)
            if alone or (sheet := component_sheet(source.text, remarks, source.name)) is None:
                lists.append(source)
            else:
                events.read(sheet)
    if gates:
        _skip(lists, remarks, "a table of gates, or of events with a column q or a failure rate")
        model = _read_tree(gates, events, options, remarks)
    else:
        model = _read_lists(sources, lists, events, options, remarks)
    known = {*model.names, *model.system.all_targets}
    return long_run(
        replace(
            model,
            warnings=(*remarks.warnings, *look_alikes(model.names, "events")),
            notes=tuple(remarks.notes),
            labels={name: label for name, label in events.labels.items() if name in known},
        )
    )


def _is_prose(source: Source) -> bool:
    return bool(_PROSE.fullmatch(source.sheet.lower())) and not component_sheet(source.text, Remarks(), "")


def _skip(sources: Sequence[Source], remarks: Remarks, wanted: str) -> None:
    """A workbook may hold sheets that are no part of the model, but a file that was named must be read."""
    for source in sources:
        if not source.sheet:
            raise ModelError(f"{source.name}: this is not {wanted}")
        remarks.warnings.append(f"the sheet {quoted(source.sheet)} is skipped, as it is not {wanted}")


def _read_network(links: Source, others: Sequence[Source], options: LoadOptions) -> Model:
    stated = {key: comment(links.text, rf"{key} *[:=](.+)") for key in ("terminals", "sources")}
    named = {key: said[1].replace("\t", " ").strip(' ,;"') for key, said in stated.items() if said}
    terminals = options.terminals or named.get("terminals")
    options = replace(options, terminals=terminals, sources=options.sources or named.get("sources"))
    builder = NetworkBuilder(options)
    with at(links.name):
        sheet = edge_sheet(links.text)
        if sheet.header is None and not options.terminals and not options.sources and options.p is None:
            raise ModelError(
                "this is not a whole model: an edge list needs the header source,target and --terminals, "
                "a table of gates the header gate,type,inputs, "
                "and a cut list a second file with the columns event,q"
            )
        read_edges(sheet, links.text, options, builder)
        del sheet
    for source in others:
        with at(source.name):
            table = component_sheet(source.text, Remarks(), source.name) or node_sheet(source.text)
            if table is not None and table.header is not None and table.header.line:
                read_into_network(table, builder)
                continue
        _skip([source], builder.remarks, "a table of nodes or components, with a header such as node,p")
    with at(links.name):
        return builder.model(links.stem, options.terminals, options.sources)


def _read_tree(sheets: dict[Source, Sheet], events: Events, options: LoadOptions, remarks: Remarks) -> Model:
    gates = Gates(events)
    for source, sheet in sheets.items():
        with at(source.name):
            gates.read(sheet, source.name)
    formulas, parts, first = gates.formulas(), Parts(), next(iter(sheets))
    if not formulas or (not events.components and options.probabilities):
        lacking = "give a second table with the columns event,q" if formulas else "it has no gates"
        raise ModelError(f"{first.name}: this is not a whole model; {lacking}")
    used = dict.fromkeys(name for name in names_used(formulas.values()) if name not in formulas)
    for name in used:
        if name in events.components or not events.components:
            parts.declare(name, events.components.get(name, MISSING))
    builder = GateBuilder()
    literals = {name: builder.component(index) for index, name in enumerate(parts.names)}
    # An export may list a gate among its events, with the probability that was worked out for it.
    if both := [name for name in formulas if name in events.components]:
        remarks.warnings.append(f"the probabilities given for the gates {some(both)} are ignored")
    system = gate_system(builder, formulas, literals, None, remarks.warnings)
    if idle := [name for name in events.components if name not in used and name not in formulas]:
        remarks.warnings.append(f"no gate uses the events {some(idle)}")
    return parts.model(first.stem, system)


def _read_lists(
    sources: Sequence[Source], lists: Sequence[Source], events: Events, options: LoadOptions, remarks: Remarks
) -> Model:
    known = events.components
    unrelated = [s for s in lists if s.sheet and not any(map(head(s.text).__contains__, known))]
    _skip(unrelated, remarks, "a list of the events' cuts or paths")
    lists = [source for source in lists if source not in unrelated]
    if not known or not lists:
        raise ModelError(
            f"{', '.join(source.name for source in sources)}: several tables make one model as cut lists or "
            "gates with their probabilities, or as links with their nodes, "
            + ("but none lists cuts, gates or links" if known else "but none has the columns event,q")
        )
    sets: list[tuple[int, ...]] = []
    numbering = Numbering(known)
    kinds, complete = set(), options.complete
    for source in lists:
        with at(source.name):
            found, paths, partial = read_sets(source.text, source.sheet or source.stem, numbering)
            sets += found
            kinds.add(paths)
            if len(kinds) > 1:
                raise ModelError("a model lists either cuts or paths, not both")
            if not found or len(sets) > limits.SETS:
                raise ModelError(TOO_MANY if found else "the list has no sets")
        if partial and complete is None and options.dropped is None:
            complete = False
            remarks.warnings.append(
                f"{source.name} says that it shows only some of the cuts, so they give no upper bound on "
                "unreliability; --dropped BOUND restores it"
            )
    vouched = all(comment(source.text, r"complete[ \t,;]*$") for source in lists)
    if complete is None and options.dropped is None and not vouched:
        remarks.warnings.append(
            f"the list was taken as complete, with all the {'paths' if paths else 'cuts'}; "
            f"if it was truncated, the {'lower' if paths else 'upper'} bound "
            "on unreliability needs --partial or --dropped BOUND"
        )
    parts = Parts()
    for name in numbering:
        parts.declare(name, known[name])
    system = listed_system(sets, paths=paths, rest=unlisted(complete, options.dropped))
    return parts.model(lists[0].stem, system, counts=set_counts(len(sets), system))
