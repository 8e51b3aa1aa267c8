"""Each command's results as tables of values, for CSV, xlsx and pandas. The first sheet is the main one."""

from collections.abc import Iterable, Iterator, Mapping

from optbound.output.spreadsheet import Cell, Sheet
from optbound.output.wording import Json

Record = dict[str, Cell]

_MEASURES = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")
_SOLVER_FIGURES = (
    *("optimal", "variables", "constraints", "build_seconds", "solve_seconds", "runs", "disagrees", "reason"),
    *("solver_status", "problem", "objective", "best_bound", "excess", "slowdown", "mps"),
)


def _sheet(name: str, records: Iterable[Record]) -> Sheet:
    listed = list(records)
    header = list(dict.fromkeys(key for record in listed for key in record))
    return Sheet(name, header, [[record.get(key) for key in header] for record in listed])


def _ends(ends: Json | None, name: str = "") -> Record:
    lead = f"{name}_" if name else ""
    return {lead + end: None if ends is None else float(ends[end]) for end in ("lower", "upper")}


def _present(entry: Json, *names: str) -> Record:
    return {key: end for name in names if entry.get(name) for key, end in _ends(entry[name], name).items()}


def _asked(result: Json) -> Record:
    time = result.get("time")
    return {"target": result.get("target", result.get("name")), "time": None if time is None else float(time)}


def _with_notes(document: Json, *sheets: Sheet) -> list[Sheet]:
    """The sheets that have rows, and one that says what they rest on."""
    model = document.get("model", {})
    notes = [("model", model.get("name")), ("read", model.get("read", {}).get("line"))]
    notes += [("sha256", model.get("sha256")), ("optbound", document.get("version"))]
    notes += [(key, str(given)) for key, given in document.get("options", {}).items() if given]
    notes += [("warning", warning) for warning in document.get("warnings", ())]
    kept = [sheet for sheet in sheets if sheet.rows] or [sheets[0]]
    return [*kept, Sheet("about", ["key", "value"], [note for note in notes if note[1]])]


def solution_sheets(solution: Json) -> list[Sheet]:
    """Totals and other further answers follow the results in the main sheet, told apart by `quantity`."""
    totals = solution.get("totals", ())
    records = [result_record(result) for result in solution["results"]]
    for quantity, key, entries in (
        ("total_frequency", "frequency", totals),
        ("phase_mean", "unreliability", solution.get("phase_means", ())),
        ("mean_time_to_failure", "", solution.get("mean_time_to_failure", ())),
    ):
        records += [
            _asked(entry)
            | {"quantity": quantity, **_ends(entry[key] if key else entry)}
            | {name: entry[name] for name in ("gap", "status", "certified") if name in entry}
            | _sampled(entry.get("uncertainty", {}).get("frequency", {}), "sampled_frequency")
            for entry in entries
        ]
    shares = (
        {
            "total": total["name"],
            **_asked(row | {"time": total["time"]}),
            **_present(row, "frequency", "share"),
        }
        for total in totals
        for row in total["sequences"]
    )
    return _with_notes(solution, _sheet("results", records), _sheet("shares", shares))


def result_record(result: Json) -> Record:
    frequency = result.get("failure_frequency")
    return {
        **_asked(result),
        "quantity": result.get("quantity"),  # a batch may hold records of release 0.1.0
        **_ends(result["unreliability"]),
        **_ends(result["reliability"], "complement"),
        **_present(result, "frequency", "peak", "failure_frequency"),
        **{f"sil_{end}": level for end, level in result.get("sil", {}).items()},
        **_sampled(result.get("uncertainty", {}), "sampled"),
        **_sampled(result.get("uncertainty", {}).get("frequency", {}), "sampled_frequency"),
        **{key: result[key] for key in ("gap", "status", "certified", "dependence", "seconds")},
        **{f"{end}_from": name for end, name in result["chosen"].items()},
        **({"label": result["label"]} if "label" in result else {}),
        **({"failure_frequency_certified": frequency["certified"]} if frequency else {}),
    }


def _sampled(figures: Json, name: str) -> Record:
    record = {f"{name}_{key}": figures[key] for key in ("mean", "mean_error") if key in figures}
    for level, quantile in figures.get("quantiles", {}).items():
        record |= {f"{name}_{level}": quantile, f"{name}_{level}_error": figures["quantile_errors"][level]}
    return record


def served_sheets(document: Json) -> list[Sheet]:
    records = (
        {"time": _asked(result)["time"], "node": row["node"], **_ends(row["unreliability"])}
        | {"gap": row["gap"], "certain": row["certain"]}
        for result in document["results"]
        for row in result["nodes"]
    )
    return _with_notes(document, _sheet("nodes", records))


def importance_sheets(document: Json) -> list[Sheet]:
    labels: Mapping[str, str] = document.get("labels", {})

    def records() -> Iterator[Record]:
        for result in (*document.get("totals", ()), *document["results"]):
            for key, kind in (("importance", "component"), ("common_cause_importance", "common-cause group")):
                for row in result.get(key, ()):
                    record = _asked(result) | {"component": row["component"], "kind": kind}
                    record |= {f"rank_{end}": rank for end, rank in row["rank"].items()}
                    for measure in ("probability", *_MEASURES):
                        record |= _ends(row[measure], measure)
                    yield record | ({"label": labels.get(row["component"])} if labels else {})

    return _with_notes(document, _sheet("importance", records()))


def cut_sheets(document: Json, cuts: Sheet) -> list[Sheet]:
    """The cuts themselves come as a stream, since there may be millions."""
    keys = ("count", "listed", "rest", "status", "reason")
    summary = (_asked(result) | {key: result.get(key) for key in keys} for result in document["results"])
    return _with_notes(document, cuts, _sheet("summary", summary))


def comparison_sheets(document: Json) -> list[Sheet]:
    rows = (
        ({"file": instance["file"]} if "file" in instance else {})
        | _asked(result)
        | {"method": row["name"], "backend": row.get("backend"), "status": row["status"]}
        | _ends(row.get("unreliability"))
        | {key: row.get(key) for key in _SOLVER_FIGURES}
        for instance in document.get("instances", [document])
        for result in instance.get("results", ())
        for row in result["methods"]
    )
    ranks = (
        {"method": entry["method"], **row}
        for entry in document.get("ranking", ())
        for row in entry["backends"]
    )
    return _with_notes(document, _sheet("backends", rows), _sheet("ranking", ranks))


def verification_sheets(document: Json) -> list[Sheet]:
    return [_sheet("checks", map(dict, document["checks"]))]
