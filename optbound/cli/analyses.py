"""The commands that ask something of one model. Each imports only its own analysis."""

from argparse import Namespace
from dataclasses import replace
from inspect import signature
from typing import Any

from optbound.api import answers, functions
from optbound.cli import arguments, output
from optbound.cli.live import live_gap
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.formats.load import load
from optbound.model.model import Model

_SHOWN, _SHOWN_IF_SAVED = 1000, 20  # Tuning: cuts of one target


def solve(args: Namespace) -> None:
    from optbound.analyses.solve import run

    model, options = _begin(args)
    with live_gap(args.time_limit) as watch:
        found = run(model, options, watch)
    asked = replace(options, time_limit=args.time_limit)
    output.deliver(args, answers.Solution(replace(found, options=asked)))


def importance(args: Namespace) -> None:
    from optbound.analyses.importance import importance

    model, options = _begin(args)
    output.deliver(args, answers.Importance(model, options, importance(model, options, limit=args.limit)))


def cuts(args: Namespace) -> None:
    from optbound.analyses.cut_sets import cut_sets

    model, options = _begin(args, probabilities=False)
    answer = answers.Cuts(model, options, cut_sets(model, options, args.limit, args.cutoff))
    answer.most_shown = _SHOWN_IF_SAVED if args.output else args.limit or _SHOWN
    output.deliver(args, answer)


def served(args: Namespace) -> None:
    from optbound.analyses.served import served

    model, options = _begin(args, **({"terminals": "all"} if args.sources else {}))
    output.deliver(args, answers.Served(model, options, served(model, options, limit=args.limit)))


def verify(args: Namespace) -> int:
    saved = functions.read_saved(args.result)
    try:
        keywords = dict(saved["model"]["load_options"])
        signature(load).bind(**keywords)
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(f"{args.result}: this is not a result of `optbound solve`: {error}") from None
    model = arguments.read_model(args, **keywords)
    output.check(args, [args.result, *model.sources])
    verification = functions.verify(saved, model, args.time_limit)
    output.deliver(args, verification)
    return 0 if verification.accepted else 1


def _begin(args: Namespace, **load_keywords: Any) -> tuple[Model, Options]:
    """Everything that can be refused before the work starts."""
    options = arguments.read_options(args)
    model = arguments.read_model(args, **load_keywords)
    output.check(args, model.sources)
    return model, output.leaving_time_for_the_report(args, options)
