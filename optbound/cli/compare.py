"""`optbound compare`."""

import csv
import io
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optbound.cli import arguments
from optbound.cli.output import deliver
from optbound.errors import ModelError
from optbound.output import wording
from optbound.output.files import check_outputs, write_atomically
from optbound.output.text import table_text
from optbound.output.wording import Json, printable, spreadsheet_safe

_FIGURES = ("optimal", "variables", "constraints", "build_seconds", "solve_seconds", "runs", "disagrees")


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument(
        "--csv", nargs="?", const="-", metavar="FILE", help="print CSV instead of a table, or save it in FILE"
    )
    parser.add_argument(
        "--repeat", type=int, default=1, metavar="N", help="run each entry N times and give the median times"
    )
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_methods(parser, several_backends=True)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses import compare
    from optbound.cli.pictures import Pictures

    if args.json and args.csv == "-":
        raise ModelError("--json and --csv cannot both be printed; give --csv a file, or use -o for the JSON")
    csv_file = None if args.csv == "-" else args.csv
    options = arguments.read_options(args)
    model = arguments.read_model(args)
    check_outputs([args.output, csv_file, args.report, args.plot], model.sources)
    pictures = Pictures(args, options)
    solution = compare.run(model, pictures.options_for_the_answer, args.backends, args.repeat)
    document = replace(solution, options=options).to_dict()
    deliver(args, document, _csv(document).rstrip("\n") if args.csv == "-" else _text(document))
    if csv_file:
        write_atomically(csv_file, _csv(document))
    pictures.save(model, document)
    return 0


def _text(solution: Json) -> str:
    blocks = []
    for result in solution["results"]:
        absent = [
            entry | {"name": f"{entry['name']} on {entry['backend']}"} if entry.get("backend") else entry
            for entry in result["methods"]
        ]
        blocks += [
            f"{printable(solution['model']['name'])}: {printable(wording.heading(result))}\n"
            + table_text(wording.answer_table(solution, result), 2),
            table_text(wording.backend_table(solution, result), 2),
            table_text(wording.absence_table({"methods": absent}), 2),
        ]
    return "\n\n".join(filter(None, blocks))


def _csv(solution: Json) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["target", "time", "method", "backend", "status", "lower", "upper", *_FIGURES, "reason"])
    for result in solution["results"]:
        for entry in result["methods"]:
            ends = entry.get("unreliability", {})
            cells = [result["target"], result["time"], entry["name"], entry.get("backend"), entry["status"]]
            cells += [ends.get("lower"), ends.get("upper"), *map(entry.get, (*_FIGURES, "reason"))]
            writer.writerow(
                str(cell).lower() if isinstance(cell, bool) else spreadsheet_safe(cell) for cell in cells
            )
    return text.getvalue()
