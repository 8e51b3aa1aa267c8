"""`optbound batch`."""

import logging
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from optbound.batch import cluster, local
from optbound.batch.jobs import Job, Record, model_files
from optbound.batch.journal import HEADER, Journal, csv_lines, json_line
from optbound.batch.summary import check_matched, grand_total, summary_text
from optbound.cli import arguments
from optbound.errors import ModelError
from optbound.output.files import check_outputs
from optbound.output.wording import printable
from optbound.runtime.budget import usable_cores

_log = logging.getLogger("optbound")


def run(args: Namespace) -> int:
    journal = Journal(args.output) if args.output else None
    outputs = journal.paths if journal else []
    files = model_files(args.files, outputs)
    check_outputs(outputs, files)
    options, keywords = arguments.read_options(args), arguments.load_keywords(args)
    jobs = [Job(file, None, options, keywords) for file in files]
    if args.split or (args.cluster and len(jobs) == 1):
        jobs = [part for job in jobs for part in job.split(sequences_only=not args.split)]
    if args.jobs is not None and args.jobs < 1:
        raise ModelError(f"--jobs must be at least 1, not {args.jobs}")
    saved = journal.resume(jobs) if journal else []
    if saved:
        _log.info("Resuming: %d of %d jobs are saved already.", len(saved), len(jobs))
    spell = json_line if args.json else csv_lines if args.csv else lambda _: ""
    print((",".join(HEADER) + "\n") * args.csv, end="", flush=True)
    records, warned = {}, set[str]()

    def receive(record: Record) -> None:
        if "error" in record:
            cause = record["error"].removeprefix(f"{record['file']}: ")
            print(printable(f"failed: {record['file']}: {cause}"), file=sys.stderr)
        for warning in record.get("warnings", ()):
            if warning not in warned:  # the files of one plant would all say the same
                print(printable(f"warning: {record['file']}: {warning}"), file=sys.stderr)
            warned.add(warning)
        print(spell(record), end="", flush=True)
        results = [{**result, "methods": None} for result in record.get("results", ())]
        records[record["file"], record["target"]] = {**record, "results": results}  # without the bulk

    for record in saved:
        receive(record)
    pending = [job for job in jobs if job.key not in records]
    if args.cluster:
        arrivals = cluster.run_on_cluster(pending, args.cluster)
    else:
        workers = min(args.jobs or usable_cores(), len(jobs))
        arrivals = local.run_locally([_sharing_the_machine(job, workers) for job in pending], workers)
    try:
        with _progress(len(jobs), len(records)) as advance:
            for record in arrivals:
                if journal:
                    journal.add(record)
                receive(record)
                advance()
    finally:
        total = grand_total(jobs, records)
        if journal:
            if total:
                journal.add(total)
            journal.close()
        if total:
            print(spell(total), end="")
        if records and not (args.json or args.csv):
            print(summary_text(jobs, records, total))
    check_matched(list(records.values()))
    return int(any(record["status"] == "failed" for record in records.values()))


def _sharing_the_machine(job: Job, workers: int) -> Job:
    threads = min(job.options.threads, max(1, usable_cores() // workers))
    return replace(job, options=replace(job.options, threads=threads, neighbours=workers))


@contextmanager
def _progress(total: int, done: int) -> Iterator[Callable[[], None]]:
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
