"""What is shown of cut sets, served nodes and importance, as headings, paragraphs and tables."""

from collections.abc import Iterator, Mapping, Sequence

from optbound.output import wording
from optbound.output.solutions import named_totals, ranked, what_was_read
from optbound.output.wording import Block, Heading, Json, Table, brief

MEASURES = {
    "criticality": "criticality",
    "birnbaum": "Birnbaum",
    "diagnosis": "diagnosis",
    "raw": "RAW",
    "rrw": "RRW",
}
_ONE_SCREEN = 15  # Tuning: components
_MOST_SUBJECTS = 8  # Tuning: totals and results


def cut_blocks(document: Json, verbose: bool = False) -> Iterator[Block]:
    """All the cuts in the document, which holds fewer without `verbose`."""
    yield what_was_read(document)
    for result in document["results"]:
        yield Heading(wording.heading(result))
        yield cut_summary(result)
        yield cut_table(result)
    names = (name for result in document["results"] for cut in result["cuts"] for name in cut["components"])
    labels = document.get("labels", {})
    rows = [[name, labels[name]] for name in dict.fromkeys(names) if name in labels]
    yield Table(["component", "label"], rows)


def cut_summary(result: Json) -> str:
    shown, count = len(result["cuts"]), result["count"]
    listed = result["listed"]
    reason = (result.get("reason") or "").rstrip(".")
    notes = [reason[:1].upper() + reason[1:] + "."] if reason else []
    if shown < listed:
        notes.append(f"The first {shown:,} are shown; --verbose prints them all, and -o saves them.")
    if count == listed:
        return " ".join([f"Minimal cuts: {listed:,}, all listed.", *notes])
    of = "" if count is None else f" of {count:,}"
    if result.get("status") == "cutoff":
        cutoff = wording.figure(result["cutoff"], 12)
        lead = f"Minimal cuts of probability {cutoff} or more: {listed:,}{of}."
    elif not listed:
        return " ".join(["No minimal cut was found.", *notes])
    elif not _has_probabilities(result):
        return " ".join([f"{listed:,}{of} minimal cuts.", *notes])
    else:
        lead = f"The {listed:,} most probable{of} minimal cuts."
    rest = wording.rounded(result["rest"], 3, upward=True)
    return " ".join([lead, f"The rest add at most {rest}.", *notes])


def _has_probabilities(result: Json) -> bool:
    return any(cut["probability"] != {"lower": 0, "upper": 1} for cut in result["cuts"])


def cut_table(result: Json, labels: Mapping[str, str] | None = None) -> Table:
    """With `labels`, each name is followed by its own."""
    known = _has_probabilities(result)
    rows = [
        [
            str(rank),
            wording.value(cut["probability"], 4) * known,
            wording.percent(cut.get("share")),
            ", ".join(_labelled(name, labels or {}) for name in cut["components"]) or "(no failure at all)",
        ]
        for rank, cut in enumerate(result["cuts"], 1)
    ]
    return Table(["rank", "probability", "share", "components"], rows).without_empty_columns()


def _labelled(name: str, labels: Mapping[str, str]) -> str:
    return f"{name} ({labels[name]})" if name in labels else name


def served_blocks(document: Json, verbose: bool = False) -> Iterator[Block]:
    """`--limit` has chosen the nodes, so `verbose` has nothing to add."""
    yield what_was_read(document)
    labels = document.get("labels", {})
    for result in document["results"]:
        sources = "any of " * (len(result["sources"]) > 1) + wording.some(result["sources"])
        yield Heading(f"The nodes likeliest to be cut off from {sources}{wording.when(result)}")
        rows = [
            [
                str(rank) + "?" * (not row["certain"]),
                row["node"],
                (wording.value if result["certified"] else wording.interval)(row["unreliability"], 4),
                labels.get(row["node"], ""),
            ]
            for rank, row in enumerate(result["nodes"], 1)
        ]
        yield Table(["rank", "node", wording.quantities(result)[0], "label"], rows).without_empty_columns()
        others, notes = result["others"], []
        if others["count"]:
            most = wording.rounded(others["upper"], 3, upward=True)
            notes.append(f"For the other {wording.counted(others['count'], 'node')} it is at most {most}.")
        if not all(row["certain"] for row in result["nodes"]):
            notes.append("A node marked ? may not be among the worst, since its interval overlaps theirs.")
        if result["status"] != "converged" or not result["certified"]:
            notes.append(f"Status: {wording.outcome(result)}.")
        yield " ".join(notes)


def importance_blocks(document: Json, everything: bool = False) -> Iterator[Block]:
    yield what_was_read(document)
    totals = named_totals(document)
    asked = document.get("options", {})
    only_totals = totals and asked.get("totals") and not asked.get("targets") and not everything
    shown: list[Json] = []
    subjects = totals if only_totals else [*totals, *ranked(document["results"])]
    for result in subjects if everything else subjects[:_MOST_SUBJECTS]:
        yield Heading(importance_heading(result))
        limited = everything or len(result["importance"]) < result["components"]  # by the user
        rows = result["importance"] if limited else result["importance"][:_ONE_SCREEN]
        groups = result.get("common_cause_importance", ())
        yield importance_table(rows, document.get("labels", {}))
        yield importance_table(groups if everything else groups[:_ONE_SCREEN], {}, "common-cause group")
        shown += rows
        notes = []
        if len(rows) < result["components"]:
            notes.append(f"These are the {len(rows):,} most critical of {result['components']:,} components.")
        if len(rows) < len(result["importance"]):
            notes.append("--verbose prints them all.")
        if result["status"] not in ("converged", "exhausted") or not result["certified"]:
            widest = wording.gap(result["gap"])
            notes.append(f"Status: {wording.outcome(result)}; the widest gap is {widest}.")
        yield " ".join(notes)
    if subjects[_MOST_SUBJECTS:] and not everything:
        yield Heading(f"{len(subjects) - _MOST_SUBJECTS:,} more results")
        yield "Pick one with --target, or add them up with --total. --verbose prints all, and -o saves them."
    yield Heading("Measures")
    yield importance_legend(document, shown)


def importance_heading(result: Json) -> str:
    key = "unreliability" if "unreliability" in result else "frequency"
    name = wording.quantities(result)[0] if key == "unreliability" else key
    return f"{wording.heading(result)}: {name} {wording.bound(result, key)}"


def importance_legend(document: Json, rows: Sequence[Json]) -> str:
    formulas, certified = document["formulas"], all(result["certified"] for result in document["results"])
    uncertain = any(row["rank"]["lower"] != row["rank"]["upper"] for row in rows)
    spelled = "; ".join(f"{name} = {formulas[key]}" for key, name in MEASURES.items()).replace("−", "-")
    return (
        f"{spelled}. P is the target's probability, P1 and P0 the same with the component down and up, and q "
        "the component's own. Criticality is also called Fussell-Vesely."
        + " Every digit shown is guaranteed." * certified
        + " A range of ranks means a tie, or intervals that overlap so that the order is not certain."
        * uncertain
    )


def importance_table(rows: Sequence[Json], labels: Mapping[str, str], what: str = "component") -> Table:
    cells = [
        [
            "-".join(dict.fromkeys(str(row["rank"][end]) for end in ("lower", "upper"))),
            row["component"],
            *("undefined" if row[key] is None else brief(row[key]) for key in MEASURES),
            labels.get(row["component"], ""),
        ]
        for row in rows
    ]
    return Table(["rank", what, *MEASURES.values(), "label"], cells).without_empty_columns()
