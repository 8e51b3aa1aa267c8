"""The options that several commands share. Heavy imports wait until the options are used."""

import glob
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from optbound.errors import ModelError

if TYPE_CHECKING:
    from optbound.engine.options import Options
    from optbound.model.model import Model


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="several files make one model")


def expand(paths: Iterable[str]) -> list[str]:
    """Windows shells leave wildcards to the program. A pattern that matches nothing stays as it is."""
    expanded = []
    for path in paths:
        is_pattern = sys.platform == "win32" and not os.path.exists(path)
        expanded += (is_pattern and sorted(glob.glob(path.replace("[", "[[]")))) or [path]
    return expanded


def add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading graphs and cut lists").add_argument
    add("--terminals", metavar="A,B[,...]|all", help="the nodes to keep connected, source first")
    add("--sources", metavar="A,B[,...]", help="any one of these nodes may feed the terminals")
    add("--directed", action="store_true", default=None, help="links lead from source to target only")
    add(
        "--undirected",
        action="store_true",
        default=None,
        help="all links are two-way, whatever the file says",
    )
    add("--p", type=float, help="the reliability of links that have no value")
    add("--partial", action="store_true", help="the cut list is truncated")
    add(
        "--dropped",
        type=float,
        metavar="BOUND",
        help="what the missing cuts can add at most; implies --partial",
    )


def add_question(parser: ArgumentParser, totals: bool = True, sampling: bool = True) -> None:
    """With `sampling`, also the options that solve a model many times: over a period, or for drawn inputs."""
    add = parser.add_argument_group("what to ask").add_argument
    add(
        "--target",
        action="append",
        default=[],
        metavar="NAME",
        help="a gate, INITIATOR/SEQUENCE or level, or a pattern such as 'Fire/*' (repeatable)",
    )
    if totals:
        about = "add up the frequencies of the matching sequences (repeatable)"
        add("--total", action="append", default=[], metavar="PATTERN", help=about)
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="replace a probability of being down, a parameter or a house event (repeatable)",
    )
    add(
        "--time",
        action="append",
        default=[],
        metavar="T",
        help="a mission time or START:STOP:STEP (repeatable)",
    )
    add("--assume", choices=("independent", "associated", "none"), help="the dependence between components")
    add(
        "--measure",
        choices=("survival", "availability", *["average"] * sampling),
        default="survival",
        help="with repair or tests: no failure up to T (default), or up at T (--time inf: in the long run)"
        + ", or the mean over 0 to T" * sampling,
    )
    if sampling:
        add("--samples", type=int, metavar="N", help="draw the uncertain inputs N times, for quantiles")
        add("--seed", type=int, default=0, metavar="S", help="of those draws (default 0)")


def add_budget(parser: ArgumentParser, gap: str = "1e-6") -> None:
    add = parser.add_argument_group("budget").add_argument
    add(
        "--time-limit", type=float, default=10.0, metavar="S", help="seconds for the whole model (default 10)"
    )
    add("--gap", type=float, default=gap, metavar="G", help=f"stop at this relative width (default {gap})")
    add("--memory-limit", metavar="SIZE", help="such as 4G (default: half of what is available)")


def add_methods(parser: ArgumentParser, several_backends: bool = False) -> None:
    add = parser.add_argument_group("methods (see `optbound methods`)").add_argument
    add("--method", action="append", default=[], metavar="NAME", help="run only this method (repeatable)")
    if several_backends:
        add(
            "--backend",
            action="append",
            default=[],
            dest="backends",
            metavar="NAME",
            help="a solver to compare (repeatable)",
        )
    else:
        add("--backend", metavar="NAME", help="the solver for the methods' choices")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("-o", "--output", metavar="FILE", help="save a table (.csv, .xlsx), or else the JSON")
    parser.add_argument("-v", "--verbose", action="store_true", help="print all results and details")


def add_pictures(parser: ArgumentParser) -> None:
    parser.add_argument("--report", metavar="FILE.html", help="write a self-contained report")
    parser.add_argument("--plot", metavar="FILE.png|svg|pdf", help="save the charts (needs the extra `plot`)")


def load_keywords(args: Namespace) -> dict[str, Any]:
    """The keywords of `load` that the user set."""
    keywords = {
        "terminals": "all" if args.terminals == "all" else _names(args.terminals),
        "sources": _names(args.sources),
        "undirected": args.undirected,
        "directed": args.directed,
        "p": args.p,
        "complete": False if args.partial or args.dropped is not None else None,
        "dropped": args.dropped,
    }
    return {key: value for key, value in keywords.items() if value is not None}


def _names(listed: str | None) -> list[str] | None:
    return None if listed is None else [name.strip() for name in listed.split(",")]


def read_model(args: Namespace, **keywords: Any) -> "Model":
    """With the changes of `--set`. The options take precedence over `keywords`, which are for `load`."""
    from optbound.analyses.changes import changed
    from optbound.formats.load import load

    model = load(*args.files, **(keywords | load_keywords(args)))
    return changed(model, _changes(getattr(args, "set", ())))


def read_options(args: Namespace) -> "Options":
    """The options from `add_question` and `add_budget`, and those others that the command has."""
    from optbound.engine.options import Options, parse_size
    from optbound.formats.common.times import parse_times
    from optbound.formats.common.wording import at

    with at("--time"):
        times = tuple(time for text in args.time for time in parse_times(text))
    return Options(
        time_limit=args.time_limit,
        gap=args.gap,
        methods=tuple(getattr(args, "method", ())),
        backend=getattr(args, "backend", None),
        assume=args.assume,
        targets=tuple(args.target),
        times=times,
        measure=args.measure,
        memory_limit=parse_size(args.memory_limit),
        mttf=getattr(args, "mttf", False),
        triplets=getattr(args, "triplets", False),
        samples=getattr(args, "samples", None),
        seed=getattr(args, "seed", 0),
        totals=tuple(getattr(args, "total", ())),
        changes=tuple(_changes(args.set).items()),
    )


def _changes(assignments: Iterable[str]) -> dict[str, float]:
    changes: dict[str, float] = {}
    for assignment in assignments:
        name, _, spelled = map(str.strip, assignment.rpartition("="))
        try:
            value = float({"true": "1", "false": "0"}.get(spelled.lower(), spelled))
        except ValueError:
            name = ""
        if not name:
            raise ModelError(f"--set needs NAME=VALUE with a number, true or false, not {assignment!r}")
        if changes.setdefault(name, value) is not value and changes[name] != value:
            raise ModelError(f"--set gives {name!r} two values")
    return changes
