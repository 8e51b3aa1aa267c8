"""The commands and their flags. Nothing heavy is imported here, so that `--help` is quick."""

import glob
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from typing import Any

from optbound.version import __version__


def parse(argv: Sequence[str]) -> Namespace:
    """Where a flag is a field of `Options`, its value has the name of that field."""
    # Abbreviated flags would turn every later flag into a breaking change.
    parser = ArgumentParser(
        prog="optbound",
        description="Guaranteed lower and upper bounds on system reliability.",
        epilog="First steps: optbound examples demo && optbound solve demo/bridge.toml",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"optbound {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_flags, job) in _COMMANDS.items():
        command = commands.add_parser(name, help=job, description=f"{job.capitalize()}.", allow_abbrev=False)
        if name in argv[:1]:
            add_flags(command)
    args = parser.parse_args(argv)
    if "files" in args:
        args.files = [file for pattern in args.files for file in _expanded(pattern)]
    return args


def _expanded(path: str) -> list[str]:
    """Windows shells leave wildcards to the program. A pattern that matches nothing stays as it is."""
    if sys.platform != "win32" or os.path.exists(path):
        return [path]
    return sorted(glob.glob(path.replace("[", "[[]"))) or [path]


def _solve(parser: ArgumentParser) -> None:
    _add_files_and_output(parser)
    add = parser.add_argument
    add("--mttf", action="store_true", help="also bound the mean time to failure")
    add("--triplets", action="store_true", help="have abe list its critical triplets")
    add("--scheduler", metavar="ADDRESS", help="spread a hard model over this Dask cluster")
    _add_question(parser, totals=True, sampling=True)
    _add_methods(parser, help="the solver for the methods' choices")
    _add_reading(parser)


def _importance(parser: ArgumentParser) -> None:
    _add_files_and_output(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="list and refine only the N most critical")
    _add_question(parser, totals=True)
    _add_reading(parser)


def _cuts(parser: ArgumentParser) -> None:
    _add_files_and_output(parser)
    add = parser.add_argument
    add("--limit", type=int, metavar="N", help="how many cuts to list (default 20)")
    add("--cutoff", type=float, metavar="P", help="list every cut of at least this probability")
    _add_question(parser)
    _add_reading(parser)


def _served(parser: ArgumentParser) -> None:
    _add_files_and_output(parser)
    add = parser.add_argument
    add("--limit", type=int, default=10, metavar="N", help="how many nodes to list (default 10)")
    _add_question(parser, gap="1e-3")
    _add_reading(parser)


def _compare(parser: ArgumentParser) -> None:
    folders = "; a folder's files are models of their own, to rank the backends over"
    _add_files_and_output(parser, "FILE|FOLDER", folders)
    add = parser.add_argument
    about = "print CSV instead of a table, or save it in FILE"
    add("--csv", nargs="?", const="-", metavar="FILE", help=about)
    add("--repeat", type=int, default=1, metavar="N", help="run each entry N times and give the median times")
    add("--export", metavar="FOLDER", help="write each choice problem there, as an .mps file")
    _add_question(parser)
    about = "a solver to compare (repeatable)"
    _add_methods(parser, action="append", default=[], dest="backends", help=about)
    _add_reading(parser)


def _verify(parser: ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT.json", help="saved by `solve -o`")
    _add_files_and_output(parser, pictures=False)
    about = "seconds for solving again what no longer replays (default 60)"
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="S", help=about)
    _add_reading(parser)


def _batch(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="PATH", help="model files, and folders to search for them")
    about = "save a table (.csv, .xlsx), or else JSON Lines; a rerun resumes"
    add("-o", "--output", metavar="FILE", help=about)
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print JSON Lines instead of a table")
    printed.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    add("-j", "--jobs", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", dest="cluster", metavar="ADDRESS", help="send the jobs to this Dask scheduler")
    add("--split", action="store_true", help="make each target a job, with a time limit of its own")
    _add_question(parser, totals=True, sampling=True)
    _add_methods(parser, help="the solver for the methods' choices")
    _add_reading(parser)


def _methods(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _examples(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default="optbound-examples", metavar="FOLDER")


_COMMANDS = {
    "solve": (_solve, "the tightest guaranteed interval within the budget"),
    "importance": (_importance, "which components matter most"),
    "compare": (_compare, "every method that has a choice to make, on every backend"),
    "verify": (_verify, "check a saved result against its model"),
    "batch": (_batch, "solve many models, each on its own"),
    "cuts": (_cuts, "the most probable minimal cut sets, and a bound on the rest"),
    "served": (_served, "the nodes of a network that are likeliest to be cut off from their sources"),
    "methods": (_methods, "the methods with their assumptions, and the installed backends"),
    "examples": (_examples, "copy the example models into a folder"),
}


def _add_files_and_output(
    parser: ArgumentParser, files: str = "FILE", remark: str = "", pictures: bool = True
) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar=files, help="several files make one model" + remark)
    add("--json", action="store_true", help="print JSON instead of a table")
    add("-o", "--output", metavar="FILE", help="save a table (.csv, .xlsx), or else the JSON")
    add("-v", "--verbose", action="store_true", help="print all results and details")
    parser.set_defaults(report=None, plot=None)
    if pictures:
        add("--report", metavar="FILE.html", help="write a self-contained report")
        add("--plot", metavar="FILE.png|svg|pdf", help="save the charts (needs the extra `plot`)")


def _add_question(
    parser: ArgumentParser, gap: str = "1e-6", totals: bool = False, sampling: bool = False
) -> None:
    """With its budget. `sampling` adds what solves a model many times: over a period, or for drawn inputs."""
    add = parser.add_argument_group("budget").add_argument
    add(
        "--time-limit", type=float, default=10.0, metavar="S", help="seconds for the whole model (default 10)"
    )
    add("--gap", type=float, default=gap, metavar="G", help=f"stop at this relative width (default {gap})")
    add("--memory-limit", metavar="SIZE", help="such as 4G (default: half of what is available)")

    add = parser.add_argument_group("what to ask").add_argument
    repeatable = partial(add, action="append", default=[])
    about = "a gate, INITIATOR/SEQUENCE or level, or a pattern such as 'Fire/*' (repeatable)"
    repeatable("--target", dest="targets", metavar="NAME", help=about)
    if totals:
        about = "add up the frequencies of the matching sequences (repeatable)"
        repeatable("--total", dest="totals", metavar="PATTERN", help=about)
    about = "replace a probability of being down, a parameter or a house event (repeatable)"
    repeatable("--set", metavar="NAME=VALUE", help=about)
    repeatable("--time", metavar="T", help="a mission time or START:STOP:STEP (repeatable)")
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


def _add_methods(parser: ArgumentParser, **backend: Any) -> None:
    """`backend` has the settings of that flag."""
    add = parser.add_argument_group("methods (see `optbound methods`)").add_argument
    about = "run only this method (repeatable)"
    add("--method", action="append", default=[], dest="methods", metavar="NAME", help=about)
    add("--backend", metavar="NAME", **backend)


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading graphs and cut lists").add_argument
    switch = partial(add, action="store_true", default=None)
    add("--terminals", metavar="A,B[,...]|all", help="the nodes to keep connected, source first")
    add("--sources", metavar="A,B[,...]", help="any one of these nodes may feed the terminals")
    switch("--directed", help="links lead from source to target only")
    switch("--undirected", help="all links are two-way, whatever the file says")
    add("--p", type=float, help="the reliability of links that have no value")
    switch("--partial", help="the cut list is truncated")
    about = "what the missing cuts can add at most; implies --partial"
    add("--dropped", type=float, metavar="BOUND", help=about)
