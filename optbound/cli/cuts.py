"""`optbound cuts`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments
from optbound.cli.output import deliver
from optbound.output import wording
from optbound.output.files import check_outputs
from optbound.output.text import table_text


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    parser.add_argument(
        "--limit", type=int, default=20, metavar="N", help="how many cuts to list (default 20)"
    )
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses.cut_sets import dominant_cuts

    options = arguments.read_options(args)
    model = arguments.read_model(args)
    check_outputs([args.output], model.sources)
    document = dominant_cuts(model, options, args.limit)
    blocks = []
    for result in document["results"]:
        title = wording.printable(f"{model.name}: {wording.heading(result)}")
        blocks += [f"{title}\n  {wording.cut_summary(result)}", table_text(wording.cut_table(result), 2)]
    deliver(args, document, "\n\n".join(filter(None, blocks)))
    return 0
