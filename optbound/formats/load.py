"""From files to a model: picks the reader, and records what was read."""

import gc
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from optbound.errors import ModelError
from optbound.formats import industry
from optbound.formats.common.data import digest, parse_json, parse_toml, plain
from optbound.formats.common.draft import Draft
from optbound.formats.common.options import LoadOptions, as_terminals
from optbound.formats.common.text import Files, Source, unpacked_name
from optbound.formats.common.unread import unread_text
from optbound.formats.common.wording import at
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Network

_FORMATS = {
    ".toml": "toml",
    ".json": "json",
    ".xml": "xml",
    ".opsa": "xml",
    ".graphml": "xml",
    ".gml": "gml",
    ".dft": "galileo",
    ".csv": "table",
    ".mtx": "table",
    ".tsv": "table",
    ".xlsx": "table",
    ".xlsm": "table",
}
MODEL_SUFFIXES = industry.SUFFIXES.union(_FORMATS)  # a file with another suffix is told by its content

_SIGNS = (  # the format, a text that is quick to look for, and the pattern that settles it
    ("xml", "<", r"\A\s*<"),
    ("json", '"', r"\A\s*\{\s*\"[^\"\n]*\"\s*:"),
    ("toml", "[", r"^[ \t]*\[(system|components)[\].]"),
    ("galileo", "toplevel", r"^[ \t]*toplevel[ \t]"),
    ("gml", "graph", r"^[ \t]*graph\s*\["),
)


def load(
    *paths: str | os.PathLike[str],
    terminals: str | Iterable[object] | None = None,
    directed: bool | None = None,
    p: float | None = None,
    complete: bool | None = None,
    dropped: float | None = None,
    undirected: bool | None = None,
    sources: str | Iterable[object] | None = None,
    probabilities: bool = True,
) -> Model:
    """Read one model from one file, or from several Open-PSA files or tables.

    For networks, `terminals` lists the nodes that must stay connected, source first, or is "all"; with
    `sources`, each must be reached from any of those. `directed` makes the links that do not say one-way,
    `undirected` makes all two-way, and `p` is the reliability of links that the file gives none. For lists of
    cuts or paths, `complete=False` says that some are missing, and `dropped` bounds their probability.
    With `probabilities=False`, components need none, which is enough for listing cuts.

    Raises ModelError, with the file, the place and the cause, if the input is unusable.
    """
    if not paths:
        raise ModelError("no model file was given")
    terminals, sources, undirected = as_terminals(terminals), as_terminals(sources), undirected or None
    options = LoadOptions(terminals, directed, p, complete, dropped, undirected, sources, probabilities)
    distinct = {os.path.realpath(path): Path(path) for path in paths}
    return _load(list(distinct.values()), Files(), options)


def is_model_file(path: Path) -> bool:
    """Whether the file's name says that it is a model. Excel's lock files start with ~$."""
    return unpacked_name(path).suffix.lower() in MODEL_SUFFIXES and not path.name.startswith("~$")


def _load(paths: Sequence[Path], files: Files, options: LoadOptions) -> Model:
    try:
        with _collector_paused():
            model = _read([source for path in paths for source in files.open_all(path)], files, options)
    except ModelError as error:  # a guessed encoding may be the real cause
        raise ModelError("; note that ".join([str(error), *files.warnings[:1]])) from None
    return replace(
        model,
        warnings=(*files.warnings, *model.warnings),
        digest=model.digest or digest(sorted(source.text for source in files.opened), options.given()),
        sources=tuple(dict.fromkeys(str(source.path) for source in files.opened)),
        load_options=options.given(),
        reread=partial(_reread, paths, files, options) if model.settings else None,
    )


def _reread(paths: Sequence[Path], read: Files, options: LoadOptions, values: Mapping[str, float]) -> Model:
    files = Files(read.opened)
    files.warnings += read.warnings
    return _load(paths, files, replace(options, values={**options.values, **values}))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no garbage, so collections would only rescan them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _format(source: Source) -> str:
    found = "table" if source.sheet else _FORMATS.get(source.suffix)
    signs = ((name, sign) for name, mark, sign in _SIGNS if mark in source.text)
    found = found or next((name for name, sign in signs if re.search(sign, source.text, re.MULTILINE)), None)
    if found == "xml" and re.search(r"<(\w+:)?graphml[\s>]", source.text[:10_000]):
        return "graphml"
    own = any(mark in source.text for mark in ("<opsa-mef", '"system"', '"links"'))
    foreign = found in (None, "xml", "json", "table") and not own and not source.sheet
    if foreign and (refusal := unread_text(source.text, source.suffix)):
        raise ModelError(f"{source.name}: {refusal}")
    return found or "table"


def _read(sources: Sequence[Source], files: Files, options: LoadOptions) -> Model:
    # Each reader is imported on use, so that none pays for the libraries of another.
    first = sources[0]
    if native := next(filter(None, map(industry.recognise, sources)), None):
        model = industry.read(native, sources, files, Draft(options))
    elif (kind := _shared_format(sources)) == "xml":
        from optbound.formats.open_psa.reader import read_open_psa

        model = read_open_psa(sources, files, options)
    elif kind == "table":
        from optbound.formats.tables.reader import read_tables

        model = read_tables(sources, options)
    else:
        with at(first.name):
            model = _read_one(first, kind, options)
    if model.digest:  # instance data, whose reader has weighed the options
        return model
    system = model.system
    listed = isinstance(system, GateSystem) and bool(system.cuts or system.paths)
    with at(first.name):
        ignored = options.unused(network=isinstance(system, Network), listed=listed)
    return replace(model, warnings=(*ignored, *model.warnings))


def _shared_format(sources: Sequence[Source]) -> str:
    kind, *others = map(_format, sources)
    for other, source in zip(others, sources[1:], strict=True):
        if kind not in ("xml", "table") or other != kind:
            raise ModelError(
                f"{sources[0].name} and {source.name} cannot make one model, as tables or Open-PSA can; "
                "`optbound batch` solves each on its own"
            )
    return kind


def _read_one(source: Source, kind: str, options: LoadOptions) -> Model:
    if kind == "galileo":
        from optbound.formats.galileo import read_galileo

        return read_galileo(source.text, source.stem, options)
    data = parse_toml(source.text) if kind == "toml" else parse_json(source.text) if kind == "json" else None
    if kind in ("toml", "json") and not (isinstance(data, dict) and "nodes" in data and "system" not in data):
        from optbound.formats.instance.reader import read_instance

        return read_instance(data, source.stem, options)
    from optbound.formats.graphs import gml, graphml, node_link
    from optbound.formats.graphs.reader import read_graph

    if kind == "graphml":
        graph = graphml.parse_graphml(source.text)
    else:
        graph = gml.parse_gml(source.text) if kind == "gml" else node_link.parse_node_link(plain(data))
    return read_graph(graph, source.stem, options)
