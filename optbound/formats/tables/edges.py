"""Edge lists."""

import re
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common.fields import fixed_component, folded, one_way, side
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.numbers import is_number
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.wording import quoted, some
from optbound.formats.tables.rows import Row, Sheet, read_sheet
from optbound.model.model import Model

_ENDS = (
    (r"(node)?source(node)?(id|name)?", r"(node)?(target|dest|destination|sink)(node)?(id|name)?"),
    (r"(node)?from(node|bus)?(id|name)?", r"(node)?to(node|bus)?(id|name)?"),
    (r"src|origin", r"dst|dest|destination|tgt"),
    (r"(node|vertex|end|endpoint|site)[1aiu]", r"(node|vertex|end|endpoint|site)[2bjv]"),
    (r"start(node)?", r"end(node)?"),
    (r"tail", r"head"),
    (r"u", r"v"),
)
_DIRECTIONS = ("direction", "bidirectional", "twoway", "undirected")
_HEADER = "the header source,target with p (up) or q (down)"


def edge_sheet(text: str) -> Sheet:
    """Nodes may be named like headings, so a header counts only if the other rows bear it out."""
    sheet = read_sheet(text, lambda cells: _end_columns(cells) is not None)
    if sheet.header is None or (columns := _end_columns(sheet.header.cells)) is None:
        return sheet
    nodes = {row.cell(column) for row in sheet.rows if row.cells != sheet.header.cells for column in columns}
    ends = [sheet.header.cells[column] for column in columns]
    plain = folded(ends[0]) in ("source", "from") or any(map(side, sheet.header.cells))
    linked = nodes.union(ends)
    links_above = any(len(row.cells) > 1 and not linked.isdisjoint(row.cells[:2]) for row in sheet.titles)
    if links_above or any(map(is_number, sheet.header.cells)) or (not plain and not nodes.isdisjoint(ends)):
        return Sheet([], None, [*sheet.titles, sheet.header, *sheet.rows])
    if nodes.isdisjoint(ends):  # files that were joined repeat their header
        return sheet._replace(rows=[row for row in sheet.rows if row.cells != sheet.header.cells])
    return sheet


def read_edges(sheet: Sheet, name: str, options: LoadOptions) -> Model:
    builder = NetworkBuilder(options)
    if sheet.header is None:
        sheet = _with_header(sheet.rows, options, builder.warnings)
    assert sheet.header is not None
    headings = sheet.header.cells
    ends = _end_columns(headings)
    assert ends is not None
    values = [(heading, column) for column, heading in enumerate(headings) if side(heading)]
    keys = {folded(heading): column for column, heading in enumerate(headings)}
    shared, directed = keys.get("component"), keys.get("directed", keys.get("oneway"))
    for key in filter(keys.__contains__, _DIRECTIONS):
        builder.warnings.append(
            f"the column {quoted(headings[keys[key]])} is ignored; one-way links need the column directed"
        )
    if directed is None and "type" in keys:  # as Gephi writes it
        kinds = {row.cell(keys["type"]).lower() for row in sheet.rows}
        directed = keys["type"] if kinds <= {"directed", "undirected", ""} else None
    idle = [heading for column, heading in enumerate(headings) if column not in (*ends, shared, directed)]
    if not values and any(idle):
        builder.warnings.append(
            f"no column is named p or q, and these are ignored: {some(filter(None, idle))}"
        )
    for _, column in values:
        sheet.check_decimal_commas(column)
    _refuse_commented_links(sheet.rows)
    for row in sheet.checked_rows():
        try:
            tail, head = map(row.cell, ends)
            if not tail or not head:
                raise ModelError(f"a link needs two nodes, but the row is {some(row.cells, 5)}")
            stated = None if directed is None else one_way(row.cell(directed))
            component = fixed_component((heading, row.cell(column)) for heading, column in values)
            owner = None if shared is None else row.cell(shared) or None
            builder.link(tail, head, bool(options.directed) if stated is None else stated, component, owner)
        except ModelError as error:
            raise ModelError(f"line {row.line}: {error}") from None
    return builder.model(name, options.terminals)


def _refuse_commented_links(rows: Sequence[Row]) -> None:
    """A row that starts with # is a link only if names like that occur in other columns too."""
    marked = next((row for row in rows if row.cells[0].startswith("#")), None)
    if marked and not any(cell.startswith("#") for row in rows for cell in row.cells[1:]):
        raise ModelError(
            f"line {marked.line}: {quoted(marked.cells[0])} may be a name or start a comment; "
            "put a space after the #, or rename it"
        )


def _end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    headings = list(map(folded, cells[:200]))
    for patterns in _ENDS:
        tails, heads = (
            [i for i, heading in enumerate(headings) if re.fullmatch(p, heading)] for p in patterns
        )
        if tails and heads:
            return tails[0], heads[0]
    return None


def _with_header(rows: list[Row], options: LoadOptions, warnings: list[str]) -> Sheet:
    """Take the first two columns as the ends, unless that could misread the file."""
    start = next((position for position, row in enumerate(rows) if len(row.cells) > 1), None)
    if start is None:
        raise ModelError(f"no row has two cells; an edge list has {_HEADER}")
    first, *others = rows[start:]
    known = {cell for row in others for cell in row.cells[:2]}
    terminals = options.terminals or ()
    known.update(map(str.strip, terminals.split(",") if isinstance(terminals, str) else terminals))
    if others and known.isdisjoint(first.cells[:2]):
        raise ModelError(
            f"line {first.line}: {some(first.cells[:2])} may be a header or a link; begin with {_HEADER}"
        )
    for row in rows[start:]:
        if number := next((cell for cell in row.cells[2:] if is_number(cell) or "{'" in cell), None):
            raise ModelError(f"line {row.line}: {quoted(number)} may be p, q or a length; add {_HEADER}")
    warnings.append(f"there is no header, so line {first.line} is read as the first link")
    return Sheet([], Row(0, ["source", "target"]), [Row(row.line, row.cells[:2]) for row in rows[start:]])
