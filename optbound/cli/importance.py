"""`optbound importance`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="list and refine only the N most critical")
    arguments.add_budget(parser)
    arguments.add_question(parser, sampling=False)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses.importance import importance
    from optbound.api.answers import Importance

    options = arguments.read_options(args)
    model = arguments.read_model(args)
    output.check(args, model.sources)
    found = importance(model, output.leaving_time_for_the_report(args, options), limit=args.limit)
    output.deliver(args, Importance(model, options, found))
    return 0
