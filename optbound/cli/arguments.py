"""From the values of the flags to a model and its options."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from optbound.analyses.changes import changed
from optbound.api.functions import as_options
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.formats.common.times import parse_times
from optbound.formats.common.wording import at
from optbound.formats.load import load
from optbound.model.model import Model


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


def read_model(args: Namespace, **keywords: Any) -> Model:
    """With the changes of `--set`. The options take precedence over `keywords`, which are for `load`."""
    model = load(*args.files, **(keywords | load_keywords(args)))
    return changed(model, _changes(getattr(args, "set", ())))


def read_options(args: Namespace) -> Options:
    with at("--time"):
        times = [time for text in args.time for time in parse_times(text)]
    given = {field.name: getattr(args, field.name) for field in fields(Options) if field.name in args}
    return as_options(times=times, changes=_changes(args.set), **given)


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
