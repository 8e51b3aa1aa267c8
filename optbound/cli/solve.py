"""`optbound solve`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optbound.cli import arguments
from optbound.cli.output import deliver
from optbound.output.files import check_outputs
from optbound.output.text import solution_text


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument("--mttf", action="store_true", help="also bound the mean time to failure")
    parser.add_argument("--triplets", action="store_true", help="have abe list its critical triplets")
    arguments.add_budget(parser)
    arguments.add_question(parser)
    arguments.add_methods(parser)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses import solve
    from optbound.cli.live import live_gap
    from optbound.cli.pictures import Pictures

    options = arguments.read_options(args)
    model = arguments.read_model(args)
    check_outputs([args.output, args.report, args.plot], model.sources)
    pictures = Pictures(args, options)
    with live_gap(options.time_limit) as watch:
        solution = solve.run(model, pictures.options_for_the_answer, watch)
    document = replace(solution, options=options).to_dict()
    deliver(args, document, solution_text(document))
    pictures.save(model, document)
    return 0
