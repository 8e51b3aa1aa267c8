"""`optbound compare`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output
from optbound.errors import ModelError
from optbound.output.files import write_atomically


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
    arguments.add_question(parser, totals=False, sampling=False)
    arguments.add_methods(parser, several_backends=True)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses import compare
    from optbound.api.answers import Comparison

    if args.json and args.csv == "-":
        raise ModelError("--json and --csv cannot both be printed; give --csv a file, or use -o for the JSON")
    csv_file = None if args.csv == "-" else args.csv
    options = arguments.read_options(args)
    model = arguments.read_model(args)
    output.check(args, model.sources, csv_file)
    answer = Comparison(model, compare.run(model, options, args.backends, args.repeat))
    if csv_file:
        write_atomically(csv_file, answer.csv())
    output.deliver(args, answer, answer.csv().rstrip("\n") if args.csv == "-" else None)
    return 0
