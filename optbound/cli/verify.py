"""`optbound verify`."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from optbound.cli import arguments
from optbound.errors import ModelError
from optbound.output.text import table_text
from optbound.output.wording import Table, printable
from optbound.version import __version__


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT.json", help="saved by `solve -o`")
    arguments.add_files(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    arguments.add_reading(parser)


def run(args: Namespace) -> int:
    from inspect import signature

    from optbound.engine.result import FORMAT
    from optbound.formats.common.text import Files
    from optbound.formats.common.wording import at
    from optbound.formats.load import load
    from optbound.verify import check_format, verify

    text = Files().open(Path(args.result)).text
    with at(args.result):
        try:
            saved = check_format(json.loads(text))
            keywords = dict(saved["model"]["load_options"])
            signature(load).bind(**keywords)
        except ModelError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise ModelError(f"this is not a result of `optbound solve`: {error}") from None
    checks = verify(saved, load(*args.files, **(keywords | arguments.load_keywords(args))))
    accepted = all(check.verdict != "rejected" for check in checks)
    if args.json:
        document = {"format": FORMAT, "accepted": accepted, "checks": [check._asdict() for check in checks]}
        print(json.dumps(document, indent=1))
    else:
        partly = ", except for what is not checked" * any(check.verdict == "not checked" for check in checks)
        print("accepted" + partly if accepted else "REJECTED")
        print(table_text(Table([], [*map(list, checks)]), 2))
        if not accepted and saved.get("version") != __version__:
            print(f"It was saved by optbound {printable(saved.get('version'))}; this is {__version__}.")
    return 0 if accepted else 1
