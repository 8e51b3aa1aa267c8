"""Plain-text tables. Cells are never wrapped or cut, since half a number would be a false one."""

import textwrap

from optbound.output import wording
from optbound.output.wording import Json, Table, printable

_NAMES_WIDTH = 36
_MOST_IN_FULL = 3  # more results than this are shown one to a line


def table_text(table: Table, indent: int = 0) -> str:
    lines = [
        [printable(cell) for cell in row] for row in ([table.header] if table.header else []) + table.rows
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if table.header:
        lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        (" " * indent + "  ".join(map(str.ljust, line, widths))).rstrip() for line in lines if table.rows
    )


def absence_text(result: Json) -> str:
    """Long lists of methods are wrapped, since they hold no number."""
    rows = []
    for names, reason in wording.absence_table(result).rows:
        first, *rest = textwrap.wrap(names, _NAMES_WIDTH, break_on_hyphens=False)
        rows += [[first, reason], *([line, ""] for line in rest)]
    return table_text(Table([], rows), 2)


def solution_text(solution: Json) -> str:
    name, results = printable(solution["model"]["name"]), solution["results"]
    blocks = []
    if len(results) > _MOST_IN_FULL:
        blocks += [
            f"{name}: {len(results)} results, assuming {wording.DEPENDENCE[results[0]['dependence']]}",
            table_text(wording.summary_table(solution), 2),
            "Pick one with --target or --time to see each method's interval.",
        ]
    else:
        for result in results:
            blocks += [
                f"{name}: {printable(wording.heading(result))}\n"
                + table_text(wording.answer_table(solution, result), 2),
                table_text(wording.method_table(solution, result), 2),
                absence_text(result),
            ]
    for result in {result["target"]: result for result in results}.values():
        blocks.append(table_text(wording.triplet_table(result), 2))
    blocks.append(table_text(wording.mttf_table(solution), 2))
    return "\n\n".join(filter(None, blocks))
