"""Edge lists."""

import re
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, gives_failures
from optbound.formats.common.networks import NetworkBuilder
from optbound.formats.common.numbers import is_number
from optbound.formats.common.wording import quoted, some
from optbound.formats.tables.rows import Row, Sheet, comment, head, matching, read_sheet

_ENDS = (
    (r"(node)?source(node)?(id|name)?", r"(node)?(target|dest|destination|sink)(node)?(id|name)?"),
    (r"(node)?from(node|bus)?(id|name)?", r"(node)?to(node|bus)?(id|name)?"),
    (r"src|origin", r"dst|dest|destination|tgt"),
    (r"(node|vertex|end|endpoint|site)[1aiu]", r"(node|vertex|end|endpoint|site)[2bjv]"),
    (r"(node|end|site|bus|station)[1a]|aend", r"(node|end|site|bus|station)[2bz]|[bz]end"),
    (r"fbus|bus0", r"tbus|bus1"),
    (r"start(node)?", r"end(node)?"),
    (r"tail", r"head"),
    (r"u", r"v"),
)
_HEADER = "the header source,target with p (up) or q (down)"
_ASSUMED = ("source", "target")  # the headings of a list that has none
_PERCENT_COMMENTS = re.compile(r"\A(?:[ \t]*+(?:%(?:[ \t%].*)?)?\n)++")  # of KONECT and Matrix Market files
_WHOLE_FLOAT = re.compile(r"[0-9]+\.0")
_ARROW = re.compile("[-<>=:→↔–—]+")
_MATRIX_MARKET = re.compile(r"\s*%%?MatrixMarket\s+matrix\s+(\w+)\s+(\w+)\s+([\w-]+)", re.IGNORECASE)


def edge_sheet(text: str) -> Sheet:
    """Nodes may be named like headings, so a header counts only if the other rows bear it out."""
    text = _PERCENT_COMMENTS.sub(lambda comments: "\n" * comments[0].count("\n"), text)
    sheet = read_sheet(text, _end_columns)
    if (columns := _end_columns(sheet.headings)) is None:
        return sheet
    others, numbered = sheet.without_repeated_header(), any(map(is_number, sheet.headings))
    if _is_plain(sheet) and not numbered and not sheet.titles and len(others.rows) == len(sheet.rows):
        return sheet  # the usual case
    nodes = {*others.column(columns[0]), *others.column(columns[1])}
    ends = [sheet.headings[column] for column in columns]
    links_above = any(
        len(row.cells) > 1 and any(cell in nodes or cell in ends for cell in row.cells[:2])
        for row in sheet.titles
    )
    if links_above or numbered or not (_is_plain(sheet) or nodes.isdisjoint(ends)):
        return Sheet([*sheet.titles, Row(sheet.line, list(sheet.headings)), *sheet.rows])
    return others if nodes.isdisjoint(ends) else sheet


def has_edge_header(text: str, expected: bool) -> bool:
    """Whether a table is headed as an edge list. Unless one is `expected`, u,v may be two events."""
    sheet = edge_sheet(head(text))
    expected = expected or bool(comment(text, "terminals|sources"))
    return bool(sheet.headings) and (expected or _from_source(sheet))


def _from_source(sheet: Sheet) -> bool:
    tails = (_end_columns(sheet.headings) or (0, 0))[0]
    return folded(sheet.headings[tails]) in ("source", "from")


def _is_plain(sheet: Sheet) -> bool:
    """Whether the header is too like a header to be a link."""
    return _from_source(sheet) or any(map(gives_failures, sheet.headings))


def read_edges(sheet: Sheet, text: str, builder: NetworkBuilder) -> None:
    """Add the links of `sheet`, which is that of `text`."""
    draft = builder.draft
    directed = draft.options.directed
    if market := _MATRIX_MARKET.match(text):
        sheet = _matrix_market(sheet.rows, market, builder)
        directed = market[3].lower() == "general" if directed is None else directed
    elif not sheet.headings:
        if comment(text, r"bip\b"):
            raise ModelError(f"a bipartite list numbers its two sides apart; rename one, and add {_HEADER}")
        sheet = _with_header(sheet.rows, draft)
    ends = _end_columns(sheet.headings)
    assert ends is not None
    _refuse_commented_links(sheet.rows if "#" in text else ())
    sheet = sheet.with_units(ends)
    if sheet.rows and folded(sheet.rows[-1].cells[0]) == "total" and not all(map(sheet.rows[-1].cell, ends)):
        sheet.rows.pop()
    tails, heads = map(sheet.column, ends)
    if not all(tails) or not all(heads):
        line, cells = next(row for row in sheet.rows if not all(map(row.cell, ends)))
        raise ModelError(f"line {line}: a link needs two nodes, but the row is {some(cells, 5)}")
    for ours, theirs in ((tails, heads), (heads, tails)):  # pandas turns a column with a gap into floats
        if all(map(_WHOLE_FLOAT.fullmatch, ours)) and all(map(str.isdigit, theirs)) and ours:
            draft.note(f"the node {ours[0]} as {ours[0][:-2]}, and so on")
            ours[:] = [name[:-2] for name in ours]
    rows = sheet.attributes("link", draft, without=ends)
    said = comment(text, r"(?:.*[\s:(])?(?<!not )(?<!non )(directed|asym|digraph)\b")
    if said and directed is None and not draft.options.undirected and None in rows.one_way:
        draft.warn(
            f"a comment says {quoted(said[1])}, but the links are read as two-way; "
            "settle it with --directed or --undirected"
        )
    builder.read_links(tails, heads, rows, bool(directed))


def _refuse_commented_links(rows: Sequence[Row]) -> None:
    """A row that starts with # is a link only if names like that occur in other columns too."""
    marked = next((row for row in rows if row.cells[0].startswith("#")), None)
    if marked and not any(cell.startswith("#") for row in rows for cell in row.cells[1:]):
        raise ModelError(
            f"line {marked.line}: {quoted(marked.cells[0])} may be a name or start a comment; "
            "put a space after the #, or rename it"
        )


def _end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    for patterns in _ENDS:
        tails, heads = (matching(cells[: limits.COLUMNS], pattern) for pattern in patterns)
        if tails and heads:
            return tails[0], heads[0]
    return None


def _matrix_market(rows: list[Row], banner: re.Match[str], builder: NetworkBuilder) -> Sheet:
    """Each entry of the matrix is a link. The first row gives its size, and the nodes count from 1."""
    size = rows[0].cells if rows else []
    square = len(size) == 3 and all(map(_is_count, size)) and size[0] == size[1]
    if banner[1].lower() != "coordinate" or not square:
        raise ModelError("of Matrix Market files, only a square matrix in coordinate form is a network")
    if int(size[2]) != len(rows) - 1:
        raise ModelError(f"line {rows[0].line}: {size[2]} entries are announced, but {len(rows) - 1} follow")
    if int(size[0]) > 2 * len(rows) + limits.UNLINKED_NODES:
        raise ModelError(f"a network may have {limits.UNLINKED_NODES:,} nodes without links at most")
    for node in range(int(size[0])):
        builder.node(str(node + 1))
    for line, cells in rows[1:]:
        if not all(cell in builder.nodes for cell in cells[:2]):
            raise ModelError(f"line {line}: {some(cells[:2])} is not a place in the matrix")
    if banner[2].lower() != "pattern":
        builder.draft.warn(f"the values of the matrix are ignored; to use them, write {_HEADER}")
    return Sheet([Row(line, cells[:2]) for line, cells in rows[1:]], _ASSUMED)


def _with_header(rows: list[Row], draft: Draft) -> Sheet:
    """Take the first two columns as the ends, unless that could misread the file."""
    start = next((position for position, row in enumerate(rows) if len(row.cells) > 1), None)
    if start is None:
        raise ModelError(f"no row has two cells; an edge list has {_HEADER}")
    first, *others = rows[start:]
    if len(others) > 2 and all(len(cells) in (len(others), len(others) + 1) for _, cells in (first, *others)):
        entries = {cell for _, cells in others for cell in cells[1:]}
        if all(map(is_number, entries)) and any(re.fullmatch(r"0[.,]?0*", cell) for cell in entries):
            raise ModelError(
                f"this may be an adjacency matrix, which is not read; an edge list has {_HEADER}"
            )
    if len(first.cells) > 2 and _ARROW.fullmatch(first.cells[1]):
        raise ModelError(
            f"line {first.line}: {quoted(first.cells[1])} is no node; an edge list has {_HEADER}"
        )
    nodes = {cell for _, cells in others for cell in cells[:2]}
    counting = _counts_the_rest(first, len(others), len(nodes))
    for named in (draft.options.terminals or (), draft.options.sources or ()):
        nodes.update(map(str.strip, named.split(",") if isinstance(named, str) else named))
    linked = [cell in nodes for cell in first.cells[:2]]
    if counting:
        kept = all(linked) and len(first.cells) == 2
        draft.warn(
            f"line {first.line} may count the nodes and links, "
            f"and is {'read as a link' if kept else 'skipped'}; a header source,target settles it"
        )
        start += not kept
    elif others and not any(linked):
        raise ModelError(
            f"line {first.line}: {some(first.cells[:2])} may be a header or a link; begin with {_HEADER}"
        )
    elif not all(linked) and not all(map(is_number, first.cells[:2])):
        draft.warn(f"there is no header, so line {first.line} is read as the first link")
    wide = [row for row in rows[start:] if len(row.cells) > 2]
    for line, cells in wide:
        if number := next((cell for cell in cells[2:] if is_number(cell) or "{'" in cell), None):
            other = ", or a node of an adjacency list" if number in nodes else ""
            raise ModelError(f"line {line}: {quoted(number)} may be p, q or a length{other}; add {_HEADER}")
    ragged = len(wide) < len(rows) - start or len({len(cells) for _, cells in wide}) > 1
    listing = (
        row for row in wide if row.cells[2] != "{}" and (ragged or not nodes.isdisjoint(row.cells[2:]))
    )
    if row := next(listing, None):
        draft.warn(
            f"only the first two cells of a row are read, so {some(row.cells[2:])} in line {row.line} is "
            "ignored; if this is an adjacency list, give each link a row of its own"
        )
    for _, cells in wide:
        del cells[2:]
    return Sheet(rows[start:], _ASSUMED)


def _counts_the_rest(first: Row, links: int, nodes: int) -> bool:
    """Whether a row gives the numbers of nodes and links that follow. A few nodes may have no link."""
    counts = [int(cell) for cell in first.cells if _is_count(cell)]
    if len(counts) != len(first.cells) or len(counts) > 3 or links not in counts or links < 2:
        return False
    counts.remove(links)
    return any(nodes <= count <= 2 * nodes for count in counts)


def _is_count(cell: str) -> bool:
    return re.fullmatch("[0-9]{1,12}", cell) is not None
