"""Tables that give events, nodes or shared components their probabilities, or their rates."""

import re
from collections import Counter
from collections.abc import Sequence

from optbound.errors import ModelError, suggest
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, gives_failures, role
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.numbers import is_number
from optbound.formats.common.wording import quoted, some
from optbound.formats.tables.rows import Row, Sheet, head, headed_sheet, matching, read_sheet
from optbound.model.components import Component

EVENT = r"(basic)?event(name|id)?|component(name|id)?|be"
SET = r"(min(imal)?)?(cut|path)(set)?s?(id|no|number)?|mcs"
SET_VALUE = f"({SET})(prob(ability)?|freq(uency)?)"
_NODE = r"(node|vertex|site|bus|(sub)?station)(name|id)?"
_NAMES = (EVENT, "name", "id", _NODE, "tag|item|equipment")  # the likeliest heading of the names first


def component_sheet(text: str) -> Sheet | None:
    """The table, or None if the text is not such a table. Names with numbers need no header."""

    def is_header(cells: Sequence[str]) -> bool:
        return bool(_name_columns(cells)) and any(map(_is_value, cells))

    def pairs(sheet: Sheet) -> list[Row]:
        rows = sheet.rows[1:] if sheet.rows and len(sheet.rows[0].cells) == 1 else sheet.rows  # a title
        return rows if all(len(row.cells) == 2 and is_number(row.cells[1]) for row in rows) else []

    start = read_sheet(head(text), is_header)
    if start.headings:
        lists_sets = matching(start.headings, rf"{SET}|{SET_VALUE}|events|event\d+")
        return None if lists_sets or repeated_events(start.headings) else read_sheet(text, is_header)
    rows = pairs(start) and pairs(read_sheet(text, is_header))
    named = all(row.cells[1].isdigit() for row in rows)  # whole numbers may be names
    return None if named else Sheet(rows, ["event", "q"])


def members_sheet(text: str) -> Sheet | None:
    """The events of a list that has a row for each member of a set, if the rows give their probabilities."""

    def columns(cells: Sequence[str]) -> list[int]:
        names = matching(cells, EVENT)
        values = [column for column in matching(cells, "q|event.+") if role(cells[column])]
        labels = [column for column, cell in enumerate(cells) if role(cell) == "label"]
        of_sets = matching(cells, f"{SET}|{SET_VALUE}")
        return [*names, *values, *labels] if of_sets and len(names) == 1 and values else []

    if (sheet := headed_sheet(text, columns)) is None:
        return None
    kept = columns(sheet.headings)
    for column in kept[1:]:
        sheet.check_decimal_commas(column)
    rows = [Row(row.line, list(map(row.cell, kept))) for row in sheet.checked_rows() if row.cell(kept[0])]
    return Sheet(rows, [sheet.headings[column] for column in kept], sheet.line)


def node_sheet(text: str) -> Sheet | None:
    """A table of nodes that need not give probabilities."""
    return headed_sheet(text, _name_columns)


def read_events(sheet: Sheet, events: dict[str, Component], draft: Draft, column: int | None = None) -> None:
    """Add the rows to `events`. `column` holds the names. Without it, every row must give a probability."""
    line, sheet = sheet.line, sheet.without_repeated_header()
    key = _name_columns(sheet.headings)[0] if column is None else column
    sheet = sheet.with_units([key])
    headings = _event_headings(sheet.headings)
    given = [(folded(heading), role(heading)) for heading in headings if gives_failures(heading)]
    if given == [("p", "p")] and "component" not in folded(headings[key]):
        raise ModelError(
            f"line {line}: p may be the chance of the event or of its absence; "
            "name the column q for the chance of failure, or reliability for its complement"
        )
    sheet = sheet._replace(headings=headings)
    names, rows = sheet.column(key), sheet.attributes("event", draft, without=[key])
    for (line, cells), name, component in zip(sheet.rows, names, rows.components, strict=True):
        if component is None and column is not None:
            continue
        if not name or component is None:
            raise ModelError(f"line {line}: a row needs a name and a probability, but is {some(cells, 5)}")
        if events.setdefault(name, component) != component:
            raise ModelError(f"line {line}: {quoted(name)} was given another probability before")
    draft.labels |= rows.labels(names)


def read_into_network(sheet: Sheet, builder: NetworkBuilder) -> None:
    """A table of the nodes that can fail, or of the components that links share, whichever it names."""
    draft, sheet = builder.draft, sheet.without_repeated_header().with_units(_name_columns(sheet.headings))
    last = sheet.rows[-1].cells[0] if sheet.rows else ""
    if folded(last) == "total" and last not in builder.nodes and last not in builder.awaited:
        sheet.rows.pop()
    labelled = matching(sheet.headings, "label")
    candidates = [*_name_columns(sheet.headings), *labelled]
    found = {
        (column, of_nodes): sum(name in known for name in sheet.column(column))
        for of_nodes, known in ((True, builder.nodes), (False, builder.awaited))
        for column in candidates
    }
    column, of_nodes = max(found, key=found.__getitem__)
    if not of_nodes:
        events: dict[str, Component] = {}
        read_events(sheet, events, draft, column)
        for name, component in events.items():
            if name in builder.awaited:
                builder.share(name, component)
        if idle := [name for name in events if name not in builder.awaited]:
            draft.warn(f"no link takes its probability from {some(idle)}")
        return
    names, rows = sheet.column(column), sheet.attributes("node", draft, without=[column])
    for row, name in enumerate(names):
        if not name or (name not in builder.nodes and rows.states_failure(row)):
            hint = suggest(name, builder.nodes)
            raise ModelError(f"{rows.place(row)}: no link touches the node {quoted(name)}{hint}")
        builder.node(name)
    given = [column for column, heading in enumerate(sheet.headings) if gives_failures(heading)]
    builder.read_nodes(names, rows, lambda row: any(map(sheet.rows[row].cell, given)))
    if labelled and labelled[0] != column:
        draft.labels |= {n: label for n, label in zip(names, sheet.column(labelled[0]), strict=True) if label}


def repeated_events(headings: Sequence[str]) -> list[int]:
    """The columns of a header such as Event,Event,Event, which holds one set a row."""
    columns = matching(headings, EVENT)
    counts = Counter(folded(headings[column]) for column in columns)
    return [column for column in columns if counts[folded(headings[column])] > 1]


def _event_headings(headings: Sequence[str]) -> Sequence[str]:
    """The headings as they are meant: SAPHIRE's calculated probability prevails, and a "value" is a q."""
    if any(folded(heading).startswith("calc") and role(heading) for heading in headings):
        return [h if folded(h).startswith("calc") or role(h) == "label" else "" for h in headings]
    if any(role(heading) in ("p", "q", "either") for heading in headings):
        return headings
    value = next((heading for heading in headings if _is_value(heading) and not role(heading)), None)
    return [re.sub(r"^[^%(\[]*", "q ", heading) if heading == value else heading for heading in headings]


def _is_value(heading: str) -> bool:
    return gives_failures(heading) or folded(heading) in ("value", "mean", "pointestimate")


def _name_columns(cells: Sequence[str]) -> list[int]:
    return [column for pattern in _NAMES for column in matching(cells, pattern)]
