"""HTML for notebooks and reports. Everything from the model stays text."""

from collections.abc import Iterable
from html import escape

from optbound.output.wording import Block, Heading, Table, printable


def text(value: object) -> str:
    return escape(printable(value))


def table_html(table: Table) -> str:
    if not table.rows:
        return ""
    body = "".join("<tr>" + "".join(map(_cell, row)) + "</tr>" for row in table.rows)
    if not table.header:
        return f'<table class="facts"><tbody>{body}</tbody></table>'
    head = "".join(f"<th>{text(cell)}</th>" for cell in table.header)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(cell: str) -> str:
    is_number = len(cell) < 48 and cell.lstrip("[-<")[:1].isdigit()
    return f'<td class="number">{text(cell)}</td>' if is_number else f"<td>{text(cell)}</td>"


def blocks_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Table):
            parts.append(table_html(block))
        elif block:
            tag = "h3" if isinstance(block, Heading) else "p"
            parts.append(f"<{tag}>{text(block)}</{tag}>")
    return "".join(parts)
