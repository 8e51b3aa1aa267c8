"""From delimited files to a model: one edge list, or cut lists with the probabilities of their events."""

from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.parts import Parts
from optbound.formats.common.set_systems import set_system, unlisted
from optbound.formats.common.text import Source
from optbound.formats.common.wording import at
from optbound.formats.tables.edges import edge_sheet, read_edges
from optbound.formats.tables.probabilities import IMPLIED_HEADER, probability_sheet, read_probabilities
from optbound.formats.tables.sets import read_sets
from optbound.model.components import Component
from optbound.model.model import Model


def read_tables(sources: Sequence[Source], options: LoadOptions) -> Model:
    if len(sources) > 1:
        return _read_lists(sources, options)
    with at(sources[0].name):
        sheet = edge_sheet(sources[0].text)
        if sheet.header is None and options.terminals is None and options.p is None:
            raise ModelError(
                "this is not a whole model: an edge list needs the header source,target and --terminals, "
                "and a cut list needs a second file with the columns event,q"
            )
        return read_edges(sheet, sources[0].path.stem, options)


def _read_lists(sources: Sequence[Source], options: LoadOptions) -> Model:
    events: dict[str, Component] = {}
    lists, warnings = [], []
    for source in sorted(sources, key=lambda source: source.text):  # so that their order changes nothing
        with at(source.name):
            if (sheet := probability_sheet(source.text)) is None:
                lists.append(source)
            else:
                read_probabilities(sheet, events)
                if sheet.header == IMPLIED_HEADER:
                    warnings.append(f"{source.name} has no header, and is read as events and their q")
    with at(", ".join(source.name for source in sources)):
        if not events or not lists:
            raise ModelError(
                "several tables make one model only as cut lists and their probabilities, "
                + ("but none lists cuts" if events else "but none has the columns event,q")
            )
    sets: list[list[str]] = []
    kinds = set()
    for source in lists:
        with at(source.name):
            found, paths = read_sets(source.text, source.path.stem, events)
            sets += found
            kinds.add(paths)
            if len(kinds) > 1:
                raise ModelError("a model lists either cuts or paths, not both")
            if not found or len(sets) > limits.SETS:
                raise ModelError(f"a list must have from 1 to {limits.SETS:,} sets")
    parts = Parts()
    for name in dict.fromkeys(name for names in sets for name in names):
        parts.declare(name, events[name])
    system = set_system(sets, parts, paths=paths, rest=unlisted(options.complete, options.dropped))
    note = (
        f"the list was taken as complete, with all the {'paths' if paths else 'cuts'}; "
        f"if it was truncated, the {'lower' if paths else 'upper'} bound "
        "on unreliability needs --partial or --dropped BOUND"
    )
    if options.complete is None and options.dropped is None:
        warnings.append(note)
    return Model(
        lists[0].path.stem, system, tuple(parts.names), tuple(parts.components), warnings=tuple(warnings)
    )
