"""One self-contained HTML page for a solution."""

import json
from pathlib import PurePath
from typing import Any

from optbound.analyses.extras import Extras
from optbound.bounds.registry import CATALOGUE
from optbound.output import charts, wording
from optbound.output.html import table_html, text
from optbound.output.svg import svg
from optbound.output.wording import Json, Table

_MOST_ITEMS = 12
_LONGEST_VALUE = 300
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2530 }
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: .2rem }
h2 { font-size: 1.15rem; margin-top: 2.2rem; border-bottom: 2px solid #1d5fa7 }
h3, figcaption { font-size: 1rem; font-weight: 600; margin: 1.2rem 0 .3rem }
h1, h2, p, li, td:last-child { overflow-wrap: anywhere }
table { border-collapse: collapse; width: 100%; margin: .6rem 0; font-size: .9rem }
td { font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top }
th, td { padding: .25rem .9rem .25rem 0; border-bottom: 1px solid #e3e6ea }
.answer { background: #eef4fb; padding: .4rem 1rem; border-left: 4px solid #1d5fa7 }
.answer tr:first-child { font-size: 1.2rem; font-weight: 600 }
.warning { background: #fdf3e3; padding: .4rem 1rem; border-left: 4px solid #c2571a }
td:first-child:nth-last-child(2) { width: 32% }
figure { margin: 0; break-inside: avoid }
svg { width: 100%; font-size: 12.5px }
.grid { stroke: #e3e6ea }
.band { fill-opacity: .25; stroke-width: 1.6; stroke-linejoin: round }
"""


def page(solution: Json, extras: Extras) -> str:
    name = text(solution["model"]["name"])
    parts = [f"<h1>{name}</h1><p>Lower and upper bounds on system reliability.</p><h2>Answer</h2>"]
    if len(solution["results"]) > 1:
        overview = (charts.over_time(solution), charts.by_target(solution))
        parts += [*(svg(chart) for chart in overview if chart), table_html(wording.summary_table(solution))]
    parts.append(table_html(wording.mttf_table(solution)))
    if solution["results"]:
        parts += _details(solution, charts.leading_result(solution), extras)
    parts += ["<h2>Provenance</h2>", table_html(_provenance(solution, extras))]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{name}: reliability bounds</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(filter(None, parts))
        + "\n</body></html>\n"
    )


def _details(solution: Json, result: Json, extras: Extras) -> list[str]:
    winners = [name for name in dict.fromkeys(result["chosen"].values()) if name]
    history = charts.gap_history(result)
    return [
        f"<h3>{'In detail: ' * (len(solution['results']) > 1)}{text(wording.heading(result))}</h3>",
        f'<div class="answer">{table_html(wording.answer_table(solution, result))}</div>',
        "<h2>Assumptions</h2><ul><li>The model's structure and numbers are taken as given. The interval "
        "holds the exact value for them, rounding included"
        + ("" if result["certified"] else ", as far as an estimated numerical error does")
        + ".</li>",
        f"<li>The run assumes {wording.DEPENDENCE[result['dependence']]}.</li>",
        *(f"<li>{text(name)} assumes {text(CATALOGUE[name].assumes)}.</li>" for name in winners),
        "</ul>",
        *(f'<p class="warning">{text(warning)}</p>' for warning in solution["warnings"]),
        "<h2>Methods</h2>",
        svg(charts.by_method(solution, result)),
        table_html(wording.method_table(solution, result)),
        table_html(wording.absence_table(result)),
        svg(history) if history else "",
        "<h2>Dominant cuts</h2>",
        _cuts(extras.cuts),
        "<h2>The winning choice</h2>",
        *(_choice(result, name) for name in winners),
        "<h2>Backend comparison</h2>",
        (extras.comparison and table_html(wording.backend_table(solution, extras.comparison)))
        or "<p>No method with a choice of backend gave a bound in the time that was left.</p>",
    ]


def _cuts(cuts: Json | None) -> str:
    if cuts is None:
        return "<p>None are listed: the model has no binary cuts, or no time was left.</p>"
    return f"<p>{text(wording.cut_summary(cuts))}</p>{table_html(wording.cut_table(cuts))}"


def _choice(result: Json, name: str) -> str:
    rows = [row for row in result["methods"] if row["name"] == name and row["status"] == "ran"]
    best = min(rows, key=lambda row: row["unreliability"]["upper"] - row["unreliability"]["lower"])
    lines = []
    pending: list[tuple[str, Any]] = list(reversed(best["choice"].items()))
    while pending:
        key, value = pending.pop()
        if isinstance(value, dict):
            pending += [(f"{key} / {inner}", item) for inner, item in reversed(value.items())]
        elif isinstance(value, list) and len(value) <= 3 and value and isinstance(value[0], dict):
            pending += [(f"{key} {rank}", item) for rank, item in reversed([*enumerate(value, 1)])]
        elif isinstance(value, list) and value and isinstance(value[0], list | dict):
            lines += [
                [key if not rank else "", _brief(item)] for rank, item in enumerate(value[:_MOST_ITEMS])
            ]
            lines += [["", f"and {len(value) - _MOST_ITEMS} more"]] if value[_MOST_ITEMS:] else []
        else:
            lines.append([key, _brief(value)])
    table = table_html(Table([], lines[: 4 * _MOST_ITEMS])) or "<p>It has nothing to choose.</p>"
    return f"<h3>{text(name)}</h3>{table}"


def _brief(value: object) -> str:
    spelled = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    most = _LONGEST_VALUE // 4 if isinstance(value, str) else _LONGEST_VALUE
    return spelled if len(spelled) <= most else spelled[:most] + " …"


def _provenance(solution: Json, extras: Extras) -> Table:
    settings = {**solution["model"]["load_options"], **solution["options"]}
    rows = [
        ["files", ", ".join(PurePath(source).name for source in extras.sources)],
        ["model SHA-256", solution["model"]["sha256"]],
        [
            "options",
            "; ".join(f"{key} {_brief(value)}" for key, value in settings.items() if value not in (None, [])),
        ],
        ["made by", f"optbound {solution['version']}"],
        ["to check it", "The JSON saved by -o holds every choice in full; optbound verify checks it."],
    ]
    return Table([], rows)
