"""CAFTA's table of basic events, which supplies the probabilities that exported logic lacks."""

import re
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common.numbers import parse_number
from optbound.formats.common.text import Source
from optbound.formats.common.wording import at, quoted
from optbound.formats.industry.plant import Plant, valued
from optbound.formats.tables.rows import read_sheet

_COLUMNS = {
    "name": r"name|(basic)?event(name)?",
    "value": r"(calc)?prob(ability)?|q|value",
    "symbol": r"sym(bol)?",  # I marks an initiator
    "label": r"desc(ription)?|label",
}


def read_event_table(plant: Plant, source: Source) -> None:
    """Add the table's events by their names in upper case. Two values for one event are an error."""
    with at(source.name):
        sheet = read_sheet(source.text, lambda cells: {"name", "value"} <= _columns(cells).keys())
        if not sheet.headings:
            raise ModelError("a table of events needs the columns NAME and Prob")
        columns = _columns(sheet.headings)
        sheet.check_decimal_commas(columns["value"])
        for row in sheet.checked_rows():
            cells = {meaning: row.cell(column) for meaning, column in columns.items()}
            key = cells["name"].upper()
            if cells.get("label"):
                plant.labels[key] = cells["label"]
            if not cells["value"] or row.cells == sheet.headings:
                continue
            with at(f"line {row.line}"):
                value = parse_number(cells["value"])
                place = f"{source.name}: line {row.line}"
                event = valued(cells["name"], value, place, cells.get("symbol", "").upper() == "I")
                old = plant.events.get(key)
                if old is None or old.value is None:
                    plant.events[key] = event
                elif event.value not in (None, old.value):
                    raise ModelError(f"{quoted(event.name)} was given another value before")


def _columns(headings: Sequence[str]) -> dict[str, int]:
    plain = [re.sub(r"[\s._]", "", heading.lower()) for heading in headings]
    return {
        meaning: column
        for meaning, pattern in _COLUMNS.items()
        for column in reversed(range(len(plain)))
        if re.fullmatch(pattern, plain[column])
    }
