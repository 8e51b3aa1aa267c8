"""From tables to a model: a network, a fault tree or lists of cuts, with their probabilities."""

import re
from collections.abc import Sequence
from dataclasses import replace

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.attributes import long_run
from optbound.formats.common.draft import Draft
from optbound.formats.common.formulas import gate_system, names_used
from optbound.formats.common.names import look_alikes
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.set_systems import listed_system, unlisted
from optbound.formats.common.text import Source
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.tables.components import (
    component_sheet,
    members_sheet,
    node_sheet,
    read_events,
    read_into_network,
)
from optbound.formats.tables.edges import edge_sheet, has_edge_header, read_edges
from optbound.formats.tables.gates import Gates, gate_sheet
from optbound.formats.tables.rows import Sheet, comment, head
from optbound.formats.tables.sets import TOO_MANY, Numbering, read_sets
from optbound.model.components import Component
from optbound.model.model import Model
from optbound.model.systems import GateSystem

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
    draft, lists = Draft(options), []
    events: dict[str, Component] = {}
    for source in others:
        with at(source.name):
            if sheet := alone or component_sheet(source.text):
                if not sheet.line:
                    draft.warn(f"{source.name} has no header, and is read as events and their q")
                read_events(sheet, events, draft)
            if alone or not sheet:
                lists.append(source)
    if gates:
        _skip(lists, draft, "a table of gates, or of events with a column q or a failure rate")
        system = _read_tree(gates, events, draft)
    else:
        lists = _related_lists(sources, lists, events, draft)
        system = _read_lists(lists, events, draft)
    draft.warn(*look_alikes(draft.names, "events"))
    known = {*draft.names, *system.all_targets}
    draft.labels = {name: label for name, label in draft.labels.items() if name in known}
    return long_run(draft.model(next(iter(gates or lists)).stem, system))


def _is_prose(source: Source) -> bool:
    return bool(_PROSE.fullmatch(source.sheet.lower())) and not component_sheet(source.text)


def _skip(sources: Sequence[Source], draft: Draft, wanted: str) -> None:
    """A workbook may hold sheets that are no part of the model, but a file that was named must be read."""
    for source in sources:
        if not source.sheet:
            raise ModelError(f"{source.name}: this is not {wanted}")
        draft.warn(f"the sheet {quoted(source.sheet)} is skipped, as it is not {wanted}")


def _read_network(links: Source, others: Sequence[Source], options: LoadOptions) -> Model:
    stated = {key: comment(links.text, rf"{key} *[:=](.+)") for key in ("terminals", "sources")}
    named = {key: said[1].replace("\t", " ").strip(' ,;"') for key, said in stated.items() if said}
    terminals, sources = options.terminals or named.get("terminals"), options.sources or named.get("sources")
    builder = NetworkBuilder(draft := Draft(replace(options, terminals=terminals, sources=sources)))
    with at(links.name):
        sheet = edge_sheet(links.text)
        if not sheet.headings and not terminals and not sources and options.p is None:
            raise ModelError(
                "this is not a whole model: an edge list needs the header source,target and --terminals, "
                "a table of gates the header gate,type,inputs, "
                "and a cut list a second file with the columns event,q"
            )
        read_edges(sheet, links.text, builder)
        del sheet
    for source in others:
        with at(source.name):
            table = component_sheet(source.text) or node_sheet(source.text)
            if table and table.line:
                read_into_network(table, builder)
                continue
        _skip([source], draft, "a table of nodes or components, with a header such as node,p")
    with at(links.name):
        return draft.model(links.stem, builder.network(terminals, sources))


def _read_tree(sheets: dict[Source, Sheet], events: dict[str, Component], draft: Draft) -> GateSystem:
    gates = Gates(events, draft)
    for source, sheet in sheets.items():
        with at(source.name):
            gates.read(sheet, source.name)
    formulas, draft.unquantified = gates.formulas(), not events
    if not formulas or (not events and draft.options.probabilities):
        lacking = "give a second table with the columns event,q" if formulas else "it has no gates"
        raise ModelError(f"{next(iter(sheets)).name}: this is not a whole model; {lacking}")
    for name in dict.fromkeys(names_used(formulas.values())):
        if name in events and name not in formulas:
            draft.declare(name, events[name])
    # An export may list a gate among its events, with the probability that was worked out for it.
    if both := [name for name in formulas if name in events]:
        draft.warn(f"the probabilities given for the gates {some(both)} are ignored")
    system = gate_system(draft, formulas)
    if idle := [name for name in events if name not in draft.used and name not in formulas]:
        draft.warn(f"no gate uses the events {some(idle)}")
    return system


def _related_lists(
    sources: Sequence[Source], lists: Sequence[Source], known: dict[str, Component], draft: Draft
) -> list[Source]:
    """The lists, without the sheets that name none of the `known` events."""
    unrelated = [s for s in lists if s.sheet and not any(map(head(s.text).__contains__, known))]
    _skip(unrelated, draft, "a list of the events' cuts or paths")
    lists = [source for source in lists if source not in unrelated]
    if not known or not lists:
        raise ModelError(
            f"{', '.join(source.name for source in sources)}: several tables make one model as cut lists or "
            "gates with their probabilities, or as links with their nodes, "
            + ("but none lists cuts, gates or links" if known else "but none has the columns event,q")
        )
    return lists


def _read_lists(lists: Sequence[Source], events: dict[str, Component], draft: Draft) -> GateSystem:
    sets: list[tuple[int, ...]] = []
    numbering, options = Numbering(events), draft.options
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
            draft.warn(
                f"{source.name} says that it shows only some of the cuts, so they give no upper bound on "
                "unreliability; --dropped BOUND restores it"
            )
    vouched = all(comment(source.text, r"complete[ \t,;]*$") for source in lists)
    if complete is None and options.dropped is None and not vouched:
        draft.warn(
            f"the list was taken as complete, with all the {'paths' if paths else 'cuts'}; "
            f"if it was truncated, the {'lower' if paths else 'upper'} bound "
            "on unreliability needs --partial or --dropped BOUND"
        )
    for name in numbering:
        draft.declare(name, events[name])
    return listed_system(draft, sets, len(sets), paths, unlisted(complete, options.dropped))
