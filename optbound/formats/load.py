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
from optbound.formats.common.options import LoadOptions, as_terminals
from optbound.formats.common.text import Files, Source, unpacked_name
from optbound.formats.common.wording import at
from optbound.formats.graphs.gml import parse_gml
from optbound.formats.graphs.graphml import parse_graphml
from optbound.formats.graphs.node_link import parse_node_link
from optbound.formats.graphs.reader import read_graph
from optbound.model.model import Model
from optbound.model.systems import Network

_FORMATS = {
    ".toml": "toml",
    ".json": "json",
    ".xml": "xml",
    ".opsa": "xml",
    ".graphml": "xml",
    ".gml": "gml",
    ".dft": "galileo",
    ".csv": "table",
    ".tsv": "table",
}
MODEL_SUFFIXES = industry.SUFFIXES.union(_FORMATS)  # a file with another suffix is told by its content

_SIGNS = (
    ("xml", r"\A\s*<"),
    ("json", r"\A\s*\{\s*\"[^\"\n]*\"\s*:"),
    ("toml", r"^[ \t]*\[(system|components)[\].]"),
    ("galileo", r"^[ \t]*toplevel[ \t]"),
    ("gml", r"^[ \t]*graph\s*\["),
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
    """Read one model from one file, from several Open-PSA files, or from cut lists and their probabilities.

    For networks, `terminals` lists the nodes that must stay connected, source first, or is "all"; `directed`
    makes links one-way; and `p` is the reliability of links that the file gives none. For lists of cuts or
    paths, `complete=False` says that some are missing, and `dropped` bounds their probability.

    Raises ModelError, with the file, the place and the cause, if the input is unusable.
    """
    if not paths:
        raise ModelError("no model file was given")
    options = LoadOptions(
        as_terminals(terminals),
        directed,
        p,
        complete,
        dropped,
        undirected or None,
        as_terminals(sources),
        probabilities,
    )
    distinct = {os.path.realpath(path): Path(path) for path in paths}
    return _load(list(distinct.values()), Files(), options)


def is_model_file(path: Path) -> bool:
    """Whether the file's name says that it is a model."""
    return unpacked_name(path).suffix.lower() in MODEL_SUFFIXES


def _load(paths: Sequence[Path], files: Files, options: LoadOptions) -> Model:
    try:
        with _collector_paused():
            model = _read([files.open(path) for path in paths], files, options)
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
    found = _FORMATS.get(source.suffix) or next(
        (name for name, sign in _SIGNS if re.search(sign, source.text, re.MULTILINE)), "table"
    )
    return "graphml" if found == "xml" and re.search(r"<(\w+:)?graphml[\s>]", source.text[:10_000]) else found


def _read(sources: Sequence[Source], files: Files, options: LoadOptions) -> Model:
    # The larger readers are imported on use, so that none pays for the libraries of another.
    first, native = sources[0], next(filter(None, map(industry.recognise, sources)), None)
    kind = native or _format(first)
    for other in () if native else sources[1:]:
        if kind not in ("xml", "table") or _format(other) != kind:
            raise ModelError(
                f"{first.name} and {other.name} cannot make one model, as Open-PSA files or cut lists can; "
                "`optbound batch` solves each on its own"
            )
    if native:
        model = industry.read(native, sources, files, options)
    elif kind == "xml":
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
    network = isinstance(model.system, Network)
    with at(first.name):
        ignored = options.unused(network=network, listed=kind == "table" and not network)
    return replace(model, warnings=(*ignored, *model.warnings))


def _read_one(source: Source, kind: str, options: LoadOptions) -> Model:
    name = source.stem
    if kind == "galileo":
        from optbound.formats.galileo import read_galileo

        return read_galileo(source.text, name)
    if kind in ("gml", "graphml"):
        return read_graph((parse_gml if kind == "gml" else parse_graphml)(source.text), name, options)
    data = parse_toml(source.text) if kind == "toml" else parse_json(source.text)
    if isinstance(data, dict) and "nodes" in data and "system" not in data:
        return read_graph(parse_node_link(plain(data)), name, options)
    from optbound.formats.instance.reader import read_instance

    return read_instance(data, name, options)
