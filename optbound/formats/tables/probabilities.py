"""Tables that give each event of a cut list its probability."""

import re
from collections import Counter
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common.fields import fixed_component, folded, side
from optbound.formats.common.numbers import is_number
from optbound.formats.common.wording import quoted, some
from optbound.formats.tables.rows import Row, Sheet, read_sheet
from optbound.model.components import Component

EVENT = r"(basic)?event(name|id)?|component(name|id)?|be"
SET = r"(min(imal)?)?(cut|path)(set)?s?(id|no|number)?|mcs"
SET_VALUE = f"({SET})(prob(ability)?|freq(uency)?)"
IMPLIED_HEADER = Row(0, ["event", "q"])


def probability_sheet(text: str) -> Sheet | None:
    """The table, with a header, or None if the text is not such a table."""
    sheet = read_sheet(text, lambda cells: _name_column(cells) is not None and any(map(_is_value, cells)))
    if sheet.header is not None:
        headings = list(map(folded, sheet.header.cells))
        lists_sets = any(re.fullmatch(rf"{SET}|{SET_VALUE}|events|event\d+", h) for h in headings)
        return None if lists_sets or repeated_events(headings) else sheet
    rows = sheet.rows[1:] if sheet.rows and len(sheet.rows[0].cells) == 1 else sheet.rows  # a title
    values = [row.cell(1) if len(row.cells) == 2 else "" for row in rows]
    if all(map(is_number, values)) and not all(map(str.isdigit, values)):  # whole numbers may be names
        return Sheet([], IMPLIED_HEADER, rows)
    return None


def read_probabilities(sheet: Sheet, events: dict[str, Component]) -> None:
    """Add the table's events to `events`."""
    assert sheet.header is not None
    headings = sheet.header.cells
    names = _name_column(headings)
    assert names is not None
    values = [(heading, column) for column, heading in enumerate(headings) if side(heading)]
    if not values:
        plain = [(heading, column) for column, heading in enumerate(headings) if _is_value(heading)]
        values = [
            (re.sub(r"^[^%(\[]*", "q ", heading), column) for heading, column in plain[:1]
        ]  # with its unit
    bare = [(folded(heading), side(heading)) for heading, _ in values] == [("p", "p")]
    if bare and "component" not in folded(headings[names]):
        raise ModelError(
            f"line {sheet.header.line}: p may be the chance of the event or of its absence; "
            "name the column q for the chance of failure, or reliability for its complement"
        )
    for _, column in values:
        sheet.check_decimal_commas(column)
    for row in sheet.checked_rows():
        if row.cells == headings:
            continue
        try:
            name = row.cell(names)
            component = fixed_component(
                ((heading, row.cell(column)) for heading, column in values), either="q"
            )
            if not name or component is None:
                raise ModelError(f"a row needs a name and a probability, but is {some(row.cells, 5)}")
            if events.setdefault(name, component) != component:
                raise ModelError(f"{quoted(name)} was given another probability before")
        except ModelError as error:
            raise ModelError(f"line {row.line}: {error}") from None


def repeated_events(headings: Sequence[str]) -> list[int]:
    """The columns of a header such as Event,Event,Event, which holds one set a row."""
    counts = Counter(heading for heading in headings if re.fullmatch(EVENT, heading))
    return [column for column, heading in enumerate(headings) if counts[heading] > 1]


def _is_value(heading: str) -> bool:
    return side(heading) is not None or folded(heading) in ("value", "mean", "pointestimate")


def _name_column(cells: Sequence[str]) -> int | None:
    headings = list(map(folded, cells))
    found = (
        i for pattern in (EVENT, "name", "id") for i, h in enumerate(headings) if re.fullmatch(pattern, h)
    )
    return next(found, None)
