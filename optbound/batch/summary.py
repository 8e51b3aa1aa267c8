"""What a whole batch comes to: the grand totals over its files, and the table that sums it up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from optbound.analyses.totals import add_frequencies
from optbound.batch.jobs import Job, Record
from optbound.engine.result import FORMAT
from optbound.errors import ModelError
from optbound.output import wording
from optbound.output.solutions import total_blocks, totals_of
from optbound.output.text import blocks_text, table_text
from optbound.output.wording import Json, Table

Records = Mapping[tuple[str, str | None], Record]  # by the key of the job


def grand_total(jobs: Sequence[Job], records: Records) -> Record | None:
    """A last record, of no file, with each total over all files. `left_out` names files that it lacks."""
    summands: defaultdict[str, list[Record]] = defaultdict(list)  # results, by the name of the total
    for record in (records[job.key] for job in jobs if job.key in records):
        for name, result in _summands(record):
            summands[name].append({"file": record["file"]} | result)
    missing = [job.file for job in jobs if records.get(job.key, {}).get("status") != "ok"]
    # A file with several alignments has a total PATTERN@ALIGNMENT for each, which other files do not join.
    pattern = {name: name if name in jobs[0].options.totals else name.rpartition("@")[0] for name in summands}
    totals = []
    for name, results in summands.items():
        akin = [other for other in summands if pattern[other] == pattern[name]]
        matching = [result["file"] for other in akin for result in summands[other]]
        # A file that does not depend on time counts at every time.
        for time in dict.fromkeys(r["time"] for r in results if r["time"] is not None) or [None]:
            terms = [result for result in results if result["time"] in (None, time)]
            summed = {term["file"] for term in terms}
            left_out = list(dict.fromkeys([*missing, *(file for file in matching if file not in summed)]))
            certified = all(term["certified"] for term in terms)
            total = {"name": name, "kind": "pattern", "time": time, "certified": certified}
            total |= {"left_out": left_out} if left_out else {}
            sequences = ({key: term[key] for key in ("file", "target", "frequency")} for term in terms)
            totals.append(total | add_frequencies(sequences))
    if not totals:
        return None
    return {"file": None, "target": None, "status": "total", "format": FORMAT, "totals": totals}


def check_matched(records: Sequence[Record]) -> None:
    """Refuse a pattern or name that every file lacks. A file that failed may have had it."""
    for option in records[0].get("unmatched", ()) if records else ():
        if all(option in record.get("unmatched", ()) for record in records):
            raise ModelError(f"{option} matches nothing in any file")


def summary_text(jobs: Sequence[Job], records: Records, total: Record | None) -> str:
    """A row for each job, or with totals for each file; then the counts; then the grand totals."""
    done = [records[job.key] for job in jobs if job.key in records]
    failed = sum(record["status"] == "failed" for record in done)
    counts = f"{len(done) - failed} solved, {failed} failed"
    counts += f", {len(jobs) - len(done)} not run" if len(jobs) > len(done) else ""
    if total is None:
        return f"{table_text(_by_job(done))}\n\n{counts}"
    totals = totals_of(total | {"options": jobs[0].options.to_dict()})
    return "\n\n".join([table_text(_by_file(done, totals)), counts, blocks_text(total_blocks(totals))])


def _summands(record: Record) -> Iterator[tuple[str, Record]]:
    """Each result of a record with the name of each total that it is part of."""
    names = defaultdict(list)
    for total in record.get("totals", ()):
        for sequence in total["sequences"] if total["kind"] == "pattern" else ():
            names[sequence["target"], total["time"]].append(total["name"])
    for result in record.get("results", ()):
        yield from ((name, result) for name in record.get("part_of", names[result["target"], result["time"]]))


def _by_job(records: Sequence[Record]) -> Table:
    """Each job with its widest result."""
    rows = []
    for record in records:
        if not (results := record["results"]):
            rows.append([record["file"], record["target"] or "", *[""] * 4, _outcome([record])])
            continue
        widest = max(results, key=lambda result: result["gap"])
        subject = wording.heading(widest) + (f" (widest of {len(results)})" if results[1:] else "")
        figures = [wording.quantities(widest)[0], wording.bound(widest), wording.gap(widest["gap"])]
        rows.append([record["file"], subject, *figures, _seconds([record]), wording.outcome(widest)])
    quantities = {row[2] for row in rows} - {""}
    header = ["file", "target", "quantity", "value", "gap", "seconds", "status"]
    if len(quantities) > 1:
        return Table(header, rows)
    header[3] = quantities.pop() if quantities else "value"
    return Table(header[:2] + header[3:], [row[:2] + row[3:] for row in rows])


def _by_file(records: Sequence[Record], totals: Sequence[Json]) -> Table:
    """Each file's part of each total, largest first."""
    of_file = defaultdict(list)
    for record in records:
        of_file[record["file"]].append(record)
    rows, shown = [], set[str]()
    for total in totals:
        terms: defaultdict[str, list[Any]] = defaultdict(list)
        for sequence in total["sequences"]:
            terms[sequence["file"]].append(sequence)
        sums = ({"file": file} | add_frequencies(own) for file, own in terms.items())
        name = (total["name"] + wording.when(total)) * (len(totals) > 1)
        for part in add_frequencies(sums)["sequences"]:
            own, frequency = of_file[part["file"]], wording.value(part["frequency"], 6)
            figures = [frequency, wording.percent(part["share"]), wording.gap(part["gap"]), _seconds(own)]
            rows.append([part["file"], name, *figures, _outcome(own)])
        shown.update(terms)
    rows += [[file, *[""] * 5, _outcome(own)] for file, own in of_file.items() if file not in shown]
    header = ["file", "total", "frequency", "share", "gap", "seconds", "status"]
    return Table(header, rows).without_empty_columns()


def _seconds(records: Sequence[Record]) -> str:
    return f"{sum(result['seconds'] for record in records for result in record['results']):.2f}"


def _outcome(records: Sequence[Record]) -> str:
    if any(record["status"] == "failed" for record in records):
        return "failed"
    results = [result for record in records for result in record["results"]]
    widest = max(results, key=lambda result: result["gap"], default=None)
    return wording.outcome(widest) if widest else "no sequence matches"
