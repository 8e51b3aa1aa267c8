"""One self-contained HTML page about a system: the answer first, and the methods last."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import NamedTuple

from optbound.bounds.registry import all_names, assumes
from optbound.model.model import Model
from optbound.model.multistate import MultistateSystem
from optbound.model.systems import GateSystem, Network
from optbound.output import charts, comparisons, rankings, solutions, wording
from optbound.output.choices import choice_table
from optbound.output.html import blocks_html, table_html, text
from optbound.output.report.inputs import input_blocks
from optbound.output.report.network import network_drawing
from optbound.output.report.tree import gate_drawing, multistate_drawing
from optbound.output.svg import svg
from optbound.output.wording import Block, Json, Table

_MOST_COMPONENTS = 20  # Tuning: in the table of importance
_MOST_OPEN = 60  # Tuning: rows; a longer table is folded away
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff }
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.7rem; margin-bottom: .2rem }
h2 { font-size: 1.2rem; margin-top: 2.4rem; border-bottom: 2px solid #1d5fa7 }
h3, figcaption, summary { font-size: 1rem; font-weight: 600; margin: 1.2rem 0 .3rem }
h1, h2, h3, p, li, td:last-child { overflow-wrap: anywhere }
section { overflow-x: auto }
table { border-collapse: collapse; width: 100%; margin: .6rem 0; font-size: .9rem }
th, td { text-align: left; vertical-align: top }
th, td { padding: .25rem .9rem .25rem 0; border-bottom: 1px solid #e3e6ea }
.number { font-variant-numeric: tabular-nums; white-space: nowrap }
.facts td:first-child { width: 42% }
.answer { background: #eef4fb; padding: .1rem 1rem .4rem; border-left: 4px solid #1d5fa7 }
.answer .facts tr:first-child { font-size: 1.2rem; font-weight: 600 }
.warning { background: #fdf3e3; padding: .4rem 1rem; border-left: 4px solid #c2571a }
.note { color: #5d6670; font-size: .85rem; margin-top: .2rem }
figure { margin: 0; break-inside: avoid }
svg { width: 100%; font-size: 12.5px; fill: #1c2530 }
.grid { stroke: #e3e6ea }
.band { fill-opacity: .25; stroke-width: 1.6; stroke-linejoin: round }
.wire { fill: none; stroke: #7c8794 }
.box { stroke: #7c8794 }
.terminal { stroke: #1d5fa7; stroke-width: 3 }
.operator { font-size: 11px; font-weight: 700 }
.aside { fill: #5d6670; font-style: italic }
.halo { stroke: #fff; stroke-width: 3; paint-order: stroke }
"""


class Extras(NamedTuple):
    """What a report shows beyond the solution. `subject` is the result that it details.

    `importance`, `cuts` and `served` are the documents of those commands, and `curve` is a solution over
    time. `missing` says, by the name of the field, why one is absent.
    """

    subject: Json | None
    missing: Mapping[str, str]
    importance: Json | None = None
    cuts: Json | None = None
    served: Json | None = None
    curve: Json | None = None


def system_page(model: Model, solution: Json, extras: Extras) -> str:
    subject, criticality = extras.subject, _criticality(extras)
    time = None if not subject or subject["time"] is None else float(subject["time"])
    parts = [
        f"<p>{text(solutions.what_was_read(solution))}.</p>",
        *_answer(solution, subject),
        *_warnings(solution),
        _section("The worst served nodes", _served(extras.served)),
        _section("The system", [_drawing(model, subject, criticality)]),
        _section("What matters most", _importance(extras)),
        _section("Dominant cuts", _cuts(extras)),
        _section("All results", _all_results(solution)),
        _section("Over time", _over_time(solution, extras)),
        _section("Input data", [_folded(input_blocks(model, time, criticality))]),
        _section("Methods and choices", _methods(solution, subject) if subject else ()),
        _section("Provenance", [table_html(_provenance(solution, model.sources))]),
    ]
    return _page(solution["model"]["name"], parts)


def comparison_page(document: Json) -> str:
    title = document["model"]["name"] + ": backends" if "model" in document else "Backends"
    parts = [
        f"<section>{blocks_html(comparisons.comparison_blocks(document))}</section>",
        *map(svg, charts.comparison_charts(document)),
        *_warnings(document),
        _section("Choices", [_folded([choice_table(result)]) for result in document.get("results", ())]),
        _section("Provenance", [table_html(_provenance(document, ()))]),
    ]
    return _page(title, parts)


def plain_page(title: str, blocks: Iterable[Block]) -> str:
    return _page(title, [blocks_html(blocks)])


def _page(title: str, parts: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{text(title)}</title><style>{_STYLE}</style></head>\n<body>\n<h1>{text(title)}</h1>\n"
        + "\n".join(filter(None, parts))
        + "\n</body></html>\n"
    )


def _section(title: str, parts: Iterable[str]) -> str:
    body = "\n".join(filter(None, parts))
    return f"<h2>{title}</h2><section>{body}</section>" if body else ""


def _folded(blocks: Iterable[Block]) -> str:
    listed = list(blocks)
    rows, body = sum(len(block.rows) for block in listed if isinstance(block, Table)), blocks_html(listed)
    if rows <= _MOST_OPEN:
        return body
    return f"<details><summary>Show all {rows:,} rows</summary>{body}</details>"


def _warnings(document: Json) -> Iterator[str]:
    return (f'<p class="warning">{text(warning)}</p>' for warning in document["warnings"])


def _answer(solution: Json, subject: Json | None) -> Iterator[str]:
    totals = blocks_html(solutions.total_blocks(solutions.totals_of(solution)))
    if totals:
        yield f'<section class="answer">{totals}</section>'
    if subject:
        count = len(solution["results"])
        heading = wording.Heading(wording.heading(subject))
        among = f"This page details one of {count:,} results; all of them stand further down." * (count > 1)
        body = blocks_html([heading, solutions.answer_table(solution, subject), among])
        yield f'<section class="{"" if totals else "answer"}">{body}</section>'
    yield blocks_html(solutions.further_blocks(solution))


def _drawing(model: Model, subject: Json | None, criticality: Mapping[str, float]) -> str:
    system = model.system
    if isinstance(system, Network):
        return network_drawing(model, system, criticality)
    if isinstance(system, MultistateSystem):
        return multistate_drawing(model, system)
    if isinstance(system, GateSystem) and subject:
        return gate_drawing(model, system, subject["target"], criticality)
    return ""


def _criticality(extras: Extras) -> dict[str, float]:
    """What each component is known to reach for the subject, so that a wide interval paints nothing."""
    results = extras.importance["results"] if extras.importance else ()
    target = extras.subject and extras.subject["target"]
    rows = next((result["importance"] for result in results if result["target"] == target), ())
    least = {row["component"]: float(row["criticality"]["lower"]) for row in rows if row["criticality"]}
    return {name: criticality for name, criticality in least.items() if criticality > 0}


def _why_not(extras: Extras, name: str) -> list[str]:
    return [f"<p>Not given: {text(extras.missing[name])}.</p>"] if name in extras.missing else []


def _importance(extras: Extras) -> list[str]:
    """For the first total that was asked for, or else the first result."""
    if extras.importance is None:
        return _why_not(extras, "importance")
    totals = solutions.named_totals(extras.importance) if extras.importance["options"].get("totals") else []
    ranked = [*totals, *extras.importance["results"]][0]
    rows, labels = ranked["importance"][:_MOST_COMPONENTS], extras.importance.get("labels", {})
    groups = ranked.get("common_cause_importance", ())[:_MOST_COMPONENTS]
    unfinished = ranked["status"] == "time_limit" and ranked["gap"] > 0.1
    advice = " The time ran out, so the intervals are wide; optbound importance can take longer."
    return [
        f"<p>For {text(rankings.importance_heading(ranked))}. A component's criticality is the share of that "
        f"which would go if the component never failed.{advice * unfinished}</p>",
        svg(charts.of_importance(ranked)),
        table_html(rankings.importance_table(rows, labels)),
        table_html(rankings.importance_table(groups, {}, "common-cause group")),
        f'<p class="note">{text(rankings.importance_legend(extras.importance, rows))}</p>',
    ]


def _cuts(extras: Extras) -> list[str]:
    if extras.cuts is None:
        return _why_not(extras, "cuts")
    result = extras.cuts["results"][0]
    summary = f"For {wording.heading(result)}. {rankings.cut_summary(result)}"
    notes = (f'<p class="note">Note: {text(note)}.</p>' for note in extras.cuts["warnings"])
    return [blocks_html([summary, rankings.cut_table(result, extras.cuts.get("labels"))]), *notes]


def _served(served: Json | None) -> list[str]:
    if served is None:
        return []
    _, *blocks = rankings.served_blocks(served)  # the page has said what was read
    return [svg(charts.of_nodes(served["results"][0])), blocks_html(blocks)]


def _all_results(solution: Json) -> list[str]:
    if len(solution["results"]) < 2:
        return []
    return [svg(charts.by_target(solution)), _folded(solutions.overview_blocks(solution, everything=True))]


def _over_time(solution: Json, extras: Extras) -> list[str]:
    results = (extras.curve or solution)["results"]
    averaged = [result for result in results if "curve" in result]
    if not averaged:
        return [svg(charts.over_time(results)), *_why_not(extras, "curve")]
    result = max(averaged, key=lambda result: result is extras.subject)
    rows = [[wording.quantities(result)[0], wording.bound(result)], *solutions.period_rows(result)]
    return [svg(charts.saw_tooth(result)), table_html(Table([], rows)) * bool(extras.curve)]


def _methods(solution: Json, result: Json) -> list[str]:
    winners = [name for name in dict.fromkeys(result["chosen"].values()) if name in all_names()]
    proviso = "" if result["certified"] else ", as far as an estimated numerical error does"
    statements = [
        "The model's structure and numbers are taken as given. The bounds hold the exact value for them, "
        f"rounding included{proviso}.",
        *(f"The method {name} assumes {assumes(name)}." for name in winners),
    ]
    absent = table_html(solutions.absence_table([result]))
    return [
        blocks_html([" ".join(statements), solutions.method_table(result)]),
        svg(charts.by_method(result)) * (len(wording.ran(result)) > 1),
        table_html(choice_table(result)),
        svg(charts.gap_history(result)),
        f"<details><summary>Methods that did not run</summary>{absent}</details>" if absent else "",
    ]


def _provenance(document: Json, sources: Sequence[str]) -> Table:
    model = document.get("model", {})
    settings = {**model.get("load_options", {}), **document["options"]}
    spelled = (
        f"{key} {wording.some(map(str, given), 8) if isinstance(given, list) else given}"
        for key, given in settings.items()
        if given not in (None, [], {})
    )
    rows = [
        ["files", wording.some((PurePath(source).name for source in sources), 20)],
        ["model SHA-256", model.get("sha256", "")],
        ["options", "; ".join(spelled)],
        ["made by", f"optbound {document['version']}"],
    ]
    return Table([], [row for row in rows if row[1]])
