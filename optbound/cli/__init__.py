"""The command line. Each command is a module with `add_arguments(parser)` and `run(args) -> exit status`."""

import argparse
import atexit
import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from optbound.cli.arguments import expand
from optbound.cli.live import erased
from optbound.cli.streams import guarded_streams
from optbound.errors import ModelError
from optbound.output.wording import printable
from optbound.version import __version__

COMMANDS = {
    "solve": "the tightest guaranteed interval within the budget",
    "importance": "which components matter most",
    "compare": "every method that has a choice to make, on every backend",
    "verify": "check a saved result against its model",
    "batch": "solve many models, each on its own",
    "cuts": "the most probable minimal cut sets, and a bound on the rest",
    "served": "the nodes of a network that are likeliest to be cut off from their sources",
    "methods": "the methods with their assumptions, and the installed backends",
    "examples": "copy the example models into a folder",
}


def main(argv: Sequence[str] | None = None) -> int:
    # Scanning numba's modules for garbage, as they load and again at exit, is a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package
    log, handler = logging.getLogger("optbound"), _Notes()
    log.setLevel(logging.DEBUG if os.environ.get("OPTBOUND_DEBUG") else logging.INFO)
    log.addHandler(handler)
    with guarded_streams():
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        except ModelError as error:
            print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 130
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            return 0
        finally:
            log.removeHandler(handler)


def _run(argv: Sequence[str]) -> int:
    try:
        args = _parser(argv).parse_args(argv)
        for name in {"files", "paths"} & vars(args).keys():
            setattr(args, name, expand(getattr(args, name)))
        status: int = import_module(f"optbound.cli.{args.command}").run(args)
        return status
    finally:
        sys.stdout.flush()


class _Notes(logging.Handler):
    """Looks up standard error at each note, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(erased() + self.format(record), file=sys.stderr, flush=True)


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    # Abbreviated flags would turn every later flag into a breaking change.
    parser = argparse.ArgumentParser(
        prog="optbound",
        description="Guaranteed lower and upper bounds on system reliability.",
        epilog="First steps: optbound examples demo && optbound solve demo/bridge.toml",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"optbound {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, job in COMMANDS.items():
        command = commands.add_parser(name, help=job, description=f"{job.capitalize()}.", allow_abbrev=False)
        if name in argv[:1]:
            import_module(f"optbound.cli.{name}").add_arguments(command)
    return parser
