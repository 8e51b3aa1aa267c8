"""Plain text for a terminal. Numbers are never wrapped or cut, since half a number would be a false one."""

import textwrap
from collections.abc import Iterable

from optbound.output.wording import Block, Heading, Table, printable

WIDTH = 100  # Tuning: columns of a terminal
_NARROWEST = 14  # Tuning: a last column with less room than this runs over instead of wrapping


def table_text(table: Table, indent: int = 0) -> str:
    """Aligned columns. Words in the last column wrap."""
    if not table.rows:
        return ""
    rows = [[printable(cell) for cell in row] for row in [table.header, *table.rows] if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    start = indent + sum(widths[:-1]) + 2 * len(widths[:-1])
    room = WIDTH - start
    if table.header:
        rows.insert(1, ["-" * width for width in (*widths[:-1], min(widths[-1], max(room, _NARROWEST)))])
    lines = []
    for *cells, last in rows:
        wraps = len(last) > room >= _NARROWEST and not last.startswith("[")
        first, *rest = _wrapped(last, room) if wraps else [last]
        lines.append((" " * indent + "  ".join([*map(str.ljust, cells, widths), first])).rstrip())
        lines += [" " * start + line for line in rest]
    return "\n".join(lines)


def blocks_text(blocks: Iterable[Block]) -> str:
    """Headings at the margin, and what belongs to them indented below."""
    parts: list[str] = []
    indent, separator = 0, ""
    for block in blocks:
        if isinstance(block, Table):
            body = table_text(block, 2)
        else:
            indent = 0 if isinstance(block, Heading) else indent
            body = "\n".join(" " * indent + line for line in _wrapped(printable(block), WIDTH - indent))
        if body:
            parts += ["\n\n" if parts and isinstance(block, Heading) else separator, body]
            separator, indent = ("\n", 2) if isinstance(block, Heading) else ("\n\n", indent)
    return "".join(parts)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
