"""Lists of cuts or paths, as other tools export them."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from optbound.errors import ModelError, suggest
from optbound.formats.common import limits
from optbound.formats.common.fields import folded
from optbound.formats.common.numbers import is_number
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.tables.components import EVENT, SET, SET_VALUE, repeated_events
from optbound.formats.tables.rows import Row, Sheet, head, matching, read_sheet

_MEMBERS = rf"(basic)?events|components|members|({EVENT})\d+"
_COUNTS = rf"{SET}|\w*cs|id|no|number|index|rank|order|size|count|"  # whole numbers here are not names
_TITLE = re.compile(r"(cut|path) ?sets? (of|for|in|from) ", re.IGNORECASE)
_PATHS = re.compile(r"(?<![a-z])(paths|(path|tie)[ _-]?sets?)(?![a-z])", re.IGNORECASE)
_MARK = r"[,;*&|·∧\t\n]| AND "
_SEVERAL = "the row may hold several sets; give each a line, with one kind of mark between its names"
_BRACKETS = "{}[]()\"' "
_DISPLAYING = re.compile(  # in SAPHIRE's row of totals
    r"Displaying ([\d,]{1,15}) (?:of ([\d,]{1,15}) )?cut sets(?:\.? \(([\d,]{1,15}) original)?", re.IGNORECASE
)
TOO_MANY = f"a list may have {limits.SETS:,} sets at most"


class Listed(NamedTuple):
    """The sets of a file, whether they are paths, and whether it says that it leaves some out."""

    sets: list[tuple[int, ...]]
    paths: bool
    partial: bool


class Numbering(dict[str, int]):
    """The numbers of the `events`. Each gets its own when it is first looked up."""

    def __init__(self, events: Collection[str]) -> None:
        self.events = events

    def __missing__(self, name: str) -> int:
        if name not in self.events:
            raise KeyError(name)
        return self.setdefault(name, len(self))


def read_sets(text: str, name: str, numbering: Numbering) -> Listed:
    """The sets of the file `name`, with their members by number."""
    if text.count("\n") >= limits.SETS:  # if each set has one line, there is no need to read on
        start = head(text)
        others = _filled_lines(start) - len(_read(start, name, numbering).sets)
        if others < 100 and _filled_lines(text) - others > limits.SETS:
            raise ModelError(TOO_MANY)
    return _read(text, name, numbering)


def _filled_lines(text: str) -> int:
    return text.rstrip("\n").count("\n") + 1 - len(re.findall(r"\n(?=[\n#]|[ ,;\t]+\n)", text))


def _read(text: str, name: str, numbering: Numbering) -> Listed:
    events = numbering.events

    def is_header(cells: Sequence[str]) -> bool:
        headed = matching(cells, f"{SET}|{_MEMBERS}")
        valued = matching(cells, SET_VALUE) and matching(cells, EVENT)
        return bool(headed or valued or repeated_events(cells)) and not any(c in events for c in cells)

    first = text.lstrip("\n").partition("\n")[0]
    titled = _TITLE.search(first) and not any(cell in events for cell in _words(first, _MARK))
    sheet = read_sheet(text.replace(first, "", 1) if titled else text, is_header, keep_spaces=True)
    for title in sheet.titles:  # it must not be a set that would be lost
        if all(word in events for word in _words(" ".join(title.cells), rf"{_MARK}|\s")):
            raise ModelError(f"line {title.line}: a set stands above the header")
    sheet, partial = _without_summary(sheet) if _DISPLAYING.search(canonical(head(text))) else (sheet, False)
    sets = _sets(_members(sheet, events) if sheet.headings else sheet.rows, numbering)
    kinds = [folded(sheet.headings[column]) for column in matching(sheet.headings, SET)]
    above = text.split("\n", sheet.rows[0].line - 1)[:-1] if sheet.rows else []
    if not kinds and any(map(_PATHS.search, [name, *above])):
        raise ModelError(
            "its name or title speaks of paths; say which it lists with the header cuts or paths"
        )
    return Listed(sets, any("path" in heading for heading in kinds), partial)


def _without_summary(sheet: Sheet) -> tuple[Sheet, bool]:
    """A report of SAPHIRE without its row of totals, and whether that says that it shows only some cuts."""
    totals = [(row, said) for row in sheet.rows if (said := _DISPLAYING.search(",".join(row.cells)))]
    if not sheet.headings or not totals:
        return sheet, False
    if len(totals) > 1:
        raise ModelError(
            f"line {totals[1][0].line}: the cuts of a second result start here; give each a file"
        )
    (total, said), headings = totals[0], sheet.headings
    if not headings[0] and total.cells[0]:  # the header starts one cell to the right of the rows
        headings = headings[1:]
    rows = [row for row in sheet.rows if row is not total]
    return sheet._replace(headings=headings, rows=rows), len(set(filter(None, said.groups()))) > 1


def _sets(rows: Iterable[Row], numbering: Numbering) -> list[tuple[int, ...]]:
    """Most rows are plain names with one mark between them, which is tried first as it is far quicker."""
    events, number = numbering.events, numbering.__getitem__
    simple = "AND" not in events and not re.search(rf"{_MARK}|[{{}}\[\]()\"' ]", "\0".join(events))
    sets, mark = [], " "
    for line, cells in rows:
        try:
            names = cells[0].split(mark) if simple and len(cells) == 1 else filter(None, cells)
            if members := tuple(map(number, names)):
                sets.append(members)
                continue
        except KeyError:
            mark = found[0] if (found := re.search(f" ?({_MARK}) ?", cells[0])) else " "
        with at(f"line {line}"):
            sets.append(tuple(map(number, _one_set(cells, events))))
    return sets


def _members(sheet: Sheet, events: Collection[str]) -> Iterator[Row]:
    """For each set, the cells that name its members."""
    headings = sheet.headings
    rows = [row for row in sheet.without_repeated_header().rows if not _is_total(row, events)]
    sheet = sheet._replace(rows=rows)
    sheet.refuse_negations("negated events need a fault tree instead of a list")
    members = sorted({*matching(headings, _MEMBERS), *repeated_events(headings)})
    single = [] if members else matching(headings, EVENT)[:1]
    chosen = members or single or matching(headings, SET)[-1:]
    open_ended = chosen[-1] == len(headings) - 1  # members may run on past the last heading
    while chosen[-1] + 1 < len(headings) and not headings[chosen[-1] + 1]:
        chosen.append(chosen[-1] + 1)
    for column, heading in enumerate(headings):
        unread = rows if column not in chosen and not re.fullmatch(_COUNTS, folded(heading)) else []
        cells = [cell for row in unread if (cell := row.cell(column)) and cell != row.cell(chosen[0])]
        if cells and 2 * sum(cell in events for cell in cells) >= len(cells):
            raise ModelError(
                f"line {sheet.line}: the column {quoted(headings[column])} holds names of events; "
                "if they belong to the sets, head their columns event1, event2, ..."
            )
    labels = [row.cells[0] for row in rows if row.cells[0]]
    # Rows without a number between rows numbered 1, 2, 3, ... can only go on with the set above.
    runs_on = 1 < len(labels) < len(rows) and labels == [str(n + 1) for n in range(len(labels))]
    labelled = matching(headings, SET)[:1] if single else []
    if labelled or (runs_on and chosen[0] > 0):
        yield from _several_rows_a_set(sheet, labelled[0] if labelled else 0, chosen)
        return
    if single:
        raise ModelError(f"line {sheet.line}: no column says which set a row belongs to; head one with cut")
    for row in rows if open_ended else sheet.checked_rows():
        if chosen[0] > 0 and not row.cells[0] and rows[0].cells[0]:
            raise ModelError(
                f"line {row.line}: with its first cell empty, it may be a new set or the rest of the last; "
                "for one event a row, use the header cut,event"
            )
        yield Row(row.line, [*map(row.cell, chosen), *row.cells[len(headings) :]])


def _is_total(row: Row, events: Collection[str]) -> bool:
    first = row.cells[0]
    return "total" in first.lower() and folded(first) == "total" and not any(c in events for c in row.cells)


def _several_rows_a_set(sheet: Sheet, label_column: int, columns: list[int]) -> Iterator[Row]:
    sets: dict[str, Row] = {}
    label = ""
    for row in sheet.checked_rows():
        last, label = label, row.cell(label_column) or label
        if not label:
            raise ModelError(f"line {row.line}: the row does not say which set it belongs to")
        if label != last and label in sets:
            raise ModelError(
                f"line {row.line}: {quoted(label)} may be a new set or the rest of that in line "
                f"{sets[label].line}; give each set its own label, and keep its rows together"
            )
        sets.setdefault(label, Row(row.line, [])).cells.extend(map(row.cell, columns))
    return iter(sets.values())


def _words(cell: str, separator: str) -> list[str]:
    return [word for part in re.split(separator, cell) if (word := part.strip(_BRACKETS))]


def _one_set(cells: list[str], events: Collection[str]) -> list[str]:
    """Joining two sets into one would understate their probability, so any sign of two is an error."""
    groups = [names for cell in cells if (names := [cell] if cell in events else _names(cell, events))]
    if not groups:
        raise ModelError("the row names no event")
    if len(groups) > 1 and any(len(names) > 1 for names in groups):
        raise ModelError(_SEVERAL)
    if re.search(r"[)}\]][^(){}\[\]]*+[({\[]", "".join(cell for cell in cells if cell not in events)):
        raise ModelError(_SEVERAL)
    return [name for names in groups for name in names]


def _names(cell: str, events: Collection[str]) -> list[str]:
    """The names in a cell. They may hold spaces if a mark parts them."""
    if len(set(re.findall(_MARK, cell))) > 1:
        raise ModelError(_SEVERAL)
    names = _words(cell, _MARK)
    if len(names) == 1 and names[0] not in events:
        names = _words(cell, r"\s")
    if unknown := [name for name in names if name not in events]:
        name = unknown[0]
        if name[0] in "/~-!¬" and name[1:] in events:
            raise ModelError(f"{quoted(name)} is a negated event, which needs a fault tree instead of a list")
        if is_number(name):
            hint = "; if it is a rank or a probability, add a header such as id,probability,events"
        else:
            hint = suggest(name, events) or "; if the line is a title, start it with '# '"
        raise ModelError(f"the table gives no probability for {some(unknown)}{hint}")
    return names
