"""`optbound cuts`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument(
        "--limit", type=int, default=20, metavar="N", help="how many cuts to list (default 20)"
    )
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses.cut_sets import dominant_cuts
    from optbound.api.answers import Cuts

    options = arguments.read_options(args)
    model = arguments.read_model(args)
    output.check(args, model.sources)
    found = dominant_cuts(model, output.leaving_time_for_the_report(args, options), args.limit)
    output.deliver(args, Cuts(model, options, found))
    return 0
