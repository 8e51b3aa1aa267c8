"""`optbound served`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument(
        "--limit", type=int, default=10, metavar="N", help="how many nodes to list (default 10)"
    )
    arguments.add_budget(parser, gap="1e-3")
    arguments.add_question(parser, totals=False, sampling=False)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses.served import served
    from optbound.api.answers import Served

    options = arguments.read_options(args)
    model = arguments.read_model(args, **({"terminals": "all"} if args.sources else {}))
    output.check(args, model.sources)
    found = served(model, output.leaving_time_for_the_report(args, options), limit=args.limit)
    output.deliver(args, Served(model, options, found))
    return 0
