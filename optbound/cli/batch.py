"""`optbound batch`."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from optbound.cli import arguments
from optbound.errors import ModelError
from optbound.output import wording
from optbound.output.files import check_outputs
from optbound.output.text import table_text
from optbound.output.wording import Json, Table, printable

if TYPE_CHECKING:
    from optbound.batch.jobs import Job


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="model files, and folders to search for them")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save as JSON Lines, or as CSV if it ends in .csv; a rerun resumes",
    )
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print JSON Lines instead of a table")
    printed.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    add("-j", "--jobs", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="send the jobs to this Dask scheduler")
    add("--split", action="store_true", help="make each target a job, with a time limit of its own")
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_methods(parser)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.batch.cluster import run_on_cluster
    from optbound.batch.jobs import Job, model_files
    from optbound.batch.journal import CSV_HEADER, Journal, csv_lines, json_line
    from optbound.batch.local import run_locally

    journal = Journal(args.output) if args.output else None
    outputs = journal.paths if journal else []
    files = model_files(args.paths, outputs)
    check_outputs(map(str, outputs), files)
    options, keywords = arguments.read_options(args), arguments.load_keywords(args)
    jobs = [Job(file, None, options, keywords) for file in files]
    if args.split or (args.scheduler and len(jobs) == 1):
        jobs = [part for job in jobs for part in job.split(sequences_only=not args.split)]
    workers = _workers(args, len(jobs))
    records = {(r["file"], r["target"]): r for r in (journal.resume(jobs) if journal else ())}
    if records:
        logging.getLogger("optbound").info(
            "Resuming: %d of %d jobs are saved already.", len(records), len(jobs)
        )
    spell = json_line if args.json else csv_lines if args.csv else lambda _: ""
    print(CSV_HEADER * args.csv, *map(spell, records.values()), sep="", end="", flush=True)
    pending = [job for job in jobs if job.key not in records]
    if args.scheduler:
        arrivals = run_on_cluster(pending, args.scheduler)
    else:
        arrivals = run_locally([_sharing_the_machine(job, workers) for job in pending], workers)
    try:
        with _progress(len(jobs), len(records)) as advance:
            for record in arrivals:
                if journal:
                    journal.add(record)
                for note in [record["error"]] if "error" in record else record["warnings"]:
                    kind = "failed" if "error" in record else "warning"
                    print(printable(f"{kind}: {record['file']}: {note}"), file=sys.stderr)
                print(spell(record), end="", flush=True)
                results = [{**result, "methods": None} for result in record.get("results", ())]
                records[record["file"], record["target"]] = {**record, "results": results}  # without the bulk
                advance()
    finally:
        done = [records[job.key] for job in jobs if job.key in records]
        if done and not (args.json or args.csv):
            print(_summary(done, len(jobs)))
    return int(any(record["status"] == "failed" for record in done))


def _workers(args: Namespace, jobs: int) -> int:
    from optbound.runtime.budget import usable_cores

    if args.jobs is not None and args.jobs < 1:
        raise ModelError(f"--jobs must be at least 1, not {args.jobs}")
    return min(int(args.jobs or usable_cores()), jobs)


def _sharing_the_machine(job: "Job", workers: int) -> "Job":
    from optbound.runtime.budget import usable_cores

    threads = min(job.options.threads, max(1, usable_cores() // workers))
    return replace(job, options=replace(job.options, threads=threads, neighbours=workers))


@contextmanager
def _progress(total: int, done: int) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    with Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task("", total=total, completed=done)
        yield lambda: progress.advance(task)


def _summary(records: Sequence[Json], total: int) -> str:
    """One line for each job, with its widest result."""
    rows = []
    for record in records:
        if record["status"] == "failed":
            rows.append([record["file"], record["target"] or "", "", "", "", "failed"])
            continue
        results = record["results"]
        widest = max(results, key=lambda result: result["gap"])
        subject = wording.heading(widest) + (f" (widest of {len(results)})" if results[1:] else "")
        figures = [wording.interval(widest["unreliability"]), wording.gap(widest["gap"])]
        seconds = sum(result["seconds"] for result in results)
        rows.append([record["file"], subject, *figures, f"{seconds:.2f}", wording.outcome(widest)])
    failed = sum(record["status"] == "failed" for record in records)
    counts = f"{len(records) - failed} solved, {failed} failed"
    counts += f", {total - len(records)} not run" if total > len(records) else ""
    quantity = next((wording.quantities(r)[0] for r in records if "options" in r), "unreliability")
    return table_text(Table(["file", "target", quantity, "gap", "seconds", "status"], rows)) + f"\n\n{counts}"
