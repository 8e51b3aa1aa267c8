"""`optbound compare`."""

import os
import sys
from argparse import Namespace
from contextlib import suppress
from typing import Any

from optbound.analyses.compare import compare
from optbound.analyses.compare_ranking import Tournament
from optbound.api.answers import Comparison
from optbound.batch.jobs import model_files
from optbound.cli import arguments, output
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.formats.load import load
from optbound.output.files import write_atomically
from optbound.output.wording import printable
from optbound.solvers import backends


def run(args: Namespace) -> int:
    if args.json and args.csv == "-":
        raise ModelError("--json and --csv cannot both be printed; give --csv a file, or use -o for the JSON")
    csv_file = None if args.csv == "-" else args.csv
    options = arguments.read_options(args)
    if any(map(os.path.isdir, args.files)):
        answer = _over_many(args, options, csv_file)
    else:
        model = arguments.read_model(args)
        output.check(args, model.sources, csv_file)
        answer = Comparison(compare(model, options, args.backends, args.repeat, args.export))
    if csv_file:
        write_atomically(csv_file, answer.csv())
    output.deliver(args, answer, answer.csv().rstrip("\n") if args.csv == "-" else None)
    return int(any("error" in instance for instance in answer.to_dict().get("instances", ())))


def _over_many(args: Namespace, options: Options, csv_file: str | None) -> Comparison:
    """Ctrl-C ranks the backends over the models that are done."""
    for name in args.backends:
        backends.check(name)
    files = model_files(args.files, ())
    output.check(args, files, csv_file)
    done: list[tuple[str, dict[str, Any] | str]] = []
    with suppress(KeyboardInterrupt):
        for number, file in enumerate(files, 1):
            if sys.stderr.isatty():
                print(printable(f"{number} of {len(files)}: {file}"), file=sys.stderr)
            try:
                model = load(file, **arguments.load_keywords(args))
                found = compare(model, options, args.backends, args.repeat, args.export)
            except ModelError as error:
                done.append((file, str(error)))
                continue
            if any(result.status == "interrupted" for result in found.results):
                break
            done.append((file, Comparison(found).to_dict()))
    return Comparison(Tournament(done, options))
