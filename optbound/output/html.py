"""HTML tables, for notebooks and reports. Everything from the model stays text."""

from html import escape

from optbound.output import wording
from optbound.output.wording import Json, Table, printable


def text(value: object) -> str:
    return escape(printable(value))


def table_html(table: Table) -> str:
    if not table.rows:
        return ""
    head = "".join(f"<th>{text(cell)}</th>" for cell in table.header)
    body = "".join("<tr>" + "".join(f"<td>{text(cell)}</td>" for cell in row) + "</tr>" for row in table.rows)
    return f"<table>{f'<thead><tr>{head}</tr></thead>' if head else ''}<tbody>{body}</tbody></table>"


def solution_html(solution: Json) -> str:
    results = solution["results"]
    if len(results) == 1:
        title = wording.heading(results[0])
        tables = [wording.answer_table(solution, results[0]), wording.method_table(solution, results[0])]
    else:
        title, tables = f"{len(results)} results", [wording.summary_table(solution)]
    notes = "".join(f"<p>Warning: {text(warning)}</p>" for warning in solution["warnings"])
    body = "".join(map(table_html, [*tables, wording.mttf_table(solution)]))
    return f"<div><p><b>{text(solution['model']['name'])}: {text(title)}</b></p>{body}{notes}</div>"
