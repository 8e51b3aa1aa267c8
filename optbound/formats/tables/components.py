"""Tables that give events, nodes or shared components their probabilities, or their rates."""

import re
from collections import Counter
from collections.abc import Sequence

from optbound.errors import ModelError, suggest
from optbound.formats.common.attributes import Attributes, Remarks
from optbound.formats.common.fields import folded, gives_failures, role
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.numbers import is_number
from optbound.formats.common.wording import quoted, some
from optbound.formats.tables.rows import Row, Sheet, head, read_sheet
from optbound.model.components import Component

EVENT = r"(basic)?event(name|id)?|component(name|id)?|be"
SET = r"(min(imal)?)?(cut|path)(set)?s?(id|no|number)?|mcs"
SET_VALUE = f"({SET})(prob(ability)?|freq(uency)?)"
_NODE = r"(node|vertex|site|bus|(sub)?station)(name|id)?"
_NAMES = (EVENT, "name", "id", _NODE, "tag|item|equipment")  # the likeliest heading of the names first
_IMPLIED_HEADER = Row(0, ["event", "q"])


def component_sheet(text: str, remarks: Remarks, name: str) -> Sheet | None:
    """The table, with a header, or None if the text is not such a table."""

    def is_header(cells: Sequence[str]) -> bool:
        return bool(_name_columns(cells)) and any(map(_is_value, cells))

    def pairs(sheet: Sheet) -> list[Row]:
        rows = sheet.rows[1:] if sheet.rows and len(sheet.rows[0].cells) == 1 else sheet.rows  # a title
        return rows if all(len(row.cells) == 2 and is_number(row.cells[1]) for row in rows) else []

    start = read_sheet(head(text), is_header)
    if start.header is not None:
        headings = list(map(folded, start.header.cells))
        lists_sets = any(re.fullmatch(rf"{SET}|{SET_VALUE}|events|event\d+", h) for h in headings)
        return None if lists_sets or repeated_events(headings) else read_sheet(text, is_header)
    rows = pairs(start) and pairs(read_sheet(text, is_header))
    if all(row.cells[1].isdigit() for row in rows):  # whole numbers may be names
        return None
    remarks.warnings.append(f"{name} has no header, and is read as events and their q")
    return Sheet([], _IMPLIED_HEADER, rows)


def members_sheet(text: str) -> Sheet | None:
    """The events of a list that has a row for each member of a set, if the rows give their probabilities."""

    def columns(cells: Sequence[str]) -> list[int]:
        headings = list(map(folded, cells))
        names = [column for column, heading in enumerate(headings) if re.fullmatch(EVENT, heading)]
        values = [c for c, h in enumerate(headings) if role(cells[c]) and re.fullmatch("q|event.+", h)]
        labels = [column for column, cell in enumerate(cells) if role(cell) == "label"]
        of_sets = any(re.fullmatch(f"{SET}|{SET_VALUE}", heading) for heading in headings)
        return [*names, *values, *labels] if of_sets and len(names) == 1 and values else []

    if read_sheet(head(text), lambda cells: bool(columns(cells))).header is None:
        return None
    sheet = read_sheet(text, lambda cells: bool(columns(cells)))
    assert sheet.header is not None
    kept = columns(sheet.headings)
    for column in kept[1:]:
        sheet.check_decimal_commas(column)
    rows = (Row(row.line, list(map(row.cell, kept))) for row in (sheet.header, *sheet.checked_rows()))
    header, *named = (row for row in rows if row.cells[0])
    return Sheet([], header, named)


def node_sheet(text: str) -> Sheet | None:
    """A table of nodes that need not give probabilities."""
    sheet = read_sheet(text, lambda cells: bool(_name_columns(cells)))
    return None if sheet.header is None else sheet


class Events:
    """The events of the tables read so far, with their labels."""

    def __init__(self, remarks: Remarks) -> None:
        self.components: dict[str, Component] = {}
        self.labels: dict[str, str] = {}
        self._remarks = remarks

    def read(self, sheet: Sheet, column: int | None = None) -> None:
        """`column` holds the names. Without it, every row must give a probability."""
        assert sheet.header is not None
        line, sheet = sheet.header.line, sheet.without_repeated_header()
        key = _name_columns(sheet.headings)[0] if column is None else column
        sheet = sheet.with_units([key])
        headings = _event_headings(sheet.headings)
        plain_p = [(folded(heading), role(heading)) for heading in filter(gives_failures, headings)] == [
            ("p", "p")
        ]
        if plain_p and "component" not in folded(headings[key]):
            raise ModelError(
                f"line {line}: p may be the chance of the event or of its absence; "
                "name the column q for the chance of failure, or reliability for its complement"
            )
        sheet = sheet._replace(header=Row(line, headings))
        names, rows = sheet.column(key), sheet.attributes("event", self._remarks, without=[key])
        for row, name, component in zip(sheet.rows, names, rows.components, strict=True):
            if component is None and column is not None:
                continue
            if not name or component is None:
                raise ModelError(
                    f"line {row.line}: a row needs a name and a probability, but is {some(row.cells, 5)}"
                )
            if self.components.setdefault(name, component) != component:
                raise ModelError(f"line {row.line}: {quoted(name)} was given another probability before")
        self.labels |= rows.labels(names)


def read_into_network(sheet: Sheet, builder: NetworkBuilder) -> None:
    """A table of the nodes that can fail, or of the components that links share, whichever it names."""
    sheet = sheet.without_repeated_header().with_units(_name_columns(sheet.headings))
    if (
        sheet.rows
        and folded(last := sheet.rows[-1].cells[0]) == "total"
        and last not in {*builder.nodes, *builder.awaited}
    ):
        sheet.rows.pop()
    labelled = [column for column, heading in enumerate(sheet.headings) if folded(heading) == "label"]
    candidates = [*_name_columns(sheet.headings), *labelled]
    found = {
        (column, of_nodes): sum(name in known for name in sheet.column(column))
        for of_nodes, known in ((True, builder.nodes), (False, builder.awaited))
        for column in candidates
    }
    column, of_nodes = max(found, key=found.__getitem__)
    if not of_nodes:
        events = Events(builder.remarks)
        events.read(sheet, column)
        for name, component in events.components.items():
            if name in builder.awaited:
                builder.share(name, component)
        if idle := [name for name in events.components if name not in builder.awaited]:
            builder.remarks.warnings.append(f"no link takes its probability from {some(idle)}")
        builder.labels |= events.labels
        return
    names, rows = sheet.column(column), sheet.attributes("node", builder.remarks, without=[column])
    _check_nodes(names, rows, builder)
    given = [column for column, heading in enumerate(sheet.headings) if gives_failures(heading)]
    builder.read_nodes(names, rows, lambda row: any(map(sheet.rows[row].cell, given)))
    if labelled and labelled[0] != column:
        builder.labels |= {
            n: label for n, label in zip(names, sheet.column(labelled[0]), strict=True) if label
        }


def _check_nodes(names: Sequence[str], rows: Attributes, builder: NetworkBuilder) -> None:
    for row, name in enumerate(names):
        if not name or (name not in builder.nodes and rows.states_failure(row)):
            hint = suggest(name, builder.nodes)
            raise ModelError(f"{rows.place(row)}: no link touches the node {quoted(name)}{hint}")
        builder.node(name)


def repeated_events(headings: Sequence[str]) -> list[int]:
    """The columns of a header such as Event,Event,Event, which holds one set a row."""
    counts = Counter(heading for heading in headings if re.fullmatch(EVENT, heading))
    return [column for column, heading in enumerate(headings) if counts[heading] > 1]


def _event_headings(headings: list[str]) -> list[str]:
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
    headings = list(map(folded, cells))
    return [i for pattern in _NAMES for i, heading in enumerate(headings) if re.fullmatch(pattern, heading)]
