"""`optbound cuts`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output

_SHOWN, _SHOWN_IF_SAVED = 1000, 20  # cuts of one target


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_output(parser)
    arguments.add_pictures(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="how many cuts to list (default 20)")
    parser.add_argument(
        "--cutoff", type=float, metavar="P", help="list every cut of at least this probability"
    )
    arguments.add_budget(parser)
    arguments.add_question(parser, totals=False, sampling=False)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from optbound.analyses.cut_sets import cut_sets
    from optbound.api.answers import Cuts

    options = arguments.read_options(args)
    model = arguments.read_model(args, probabilities=False)
    output.check(args, model.sources)
    found = cut_sets(model, output.leaving_time_for_the_report(args, options), args.limit, args.cutoff)
    answer = Cuts(model, options, found)
    answer.most_shown = _SHOWN_IF_SAVED if args.output else args.limit or _SHOWN
    output.deliver(args, answer)
    return 0
