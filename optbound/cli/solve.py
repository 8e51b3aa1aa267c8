"""`optbound solve`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optbound.cli import arguments, output
from optbound.cli.live import live_gap


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument("--mttf", action="store_true", help="also bound the mean time to failure")
    parser.add_argument("--triplets", action="store_true", help="have abe list its critical triplets")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread a hard model over this Dask cluster")
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_methods(parser)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses import solve
    from optbound.api.answers import Solution

    options = replace(arguments.read_options(args), scheduler=args.scheduler)
    model = arguments.read_model(args)
    output.check(args, model.sources)
    with live_gap(options.time_limit) as watch:
        found = solve.run(model, output.leaving_time_for_the_report(args, options), watch)
    output.deliver(args, Solution(**vars(replace(found, options=options))))
    return 0
