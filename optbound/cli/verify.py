"""`optbound verify`."""

from argparse import ArgumentParser, Namespace

from optbound.cli import arguments, output
from optbound.errors import ModelError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT.json", help="saved by `solve -o`")
    arguments.add_files(parser)
    arguments.add_output(parser)
    about = "seconds for solving again what no longer replays (default 60)"
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="S", help=about)
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from inspect import signature

    from optbound.api.functions import read_saved, verify
    from optbound.formats.load import load

    saved = read_saved(args.result)
    try:
        keywords = dict(saved["model"]["load_options"])
        signature(load).bind(**keywords)
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(f"{args.result}: this is not a result of `optbound solve`: {error}") from None
    model = arguments.read_model(args, **keywords)
    output.check(args, [args.result, *model.sources])
    verification = verify(saved, model, args.time_limit)
    output.deliver(args, verification)
    return 0 if verification.accepted else 1
