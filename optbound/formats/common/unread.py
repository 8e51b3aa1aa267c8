"""Formats that are recognised but not read, each with what to do instead."""

import re

_GRAPHML = "save it as GraphML, or as an edge list with the header source,target"
_NETWORKX = "read it with networkx.{} and pass the graph to optbound.from_networkx, or save it as GraphML"
_EDGES = "write its links as an edge list with the header source,target"
_TREE = "save it as Open-PSA or Galileo, or write it as a table with the header gate,type,inputs"
_UNPACK = "unpack it first (only gzip is read directly)"
_XLSX = "save it as .xlsx or CSV"

# A pattern that the start of the text holds, the name of the format, and the advice.
_TEXTS = (
    (r"(?i)^\*(vertices|network)\b", "a Pajek network", _NETWORKX.format("read_pajek")),
    (r"<(\w+:)?gexf[\s>]", "a GEXF graph", _NETWORKX.format("read_gexf")),
    (r"(?i)<graph\b[^>]*xgmml", "a Cytoscape XGMML network", _GRAPHML),
    (r"\A\s*\{(?s:.*?)\"elements\"\s*:\s*(\{\s*\"(nodes|edges)\"|\[\s*\{)", "a Cytoscape network", _GRAPHML),
    (r"\A\s*\[\s*\{\s*\"(numberVerification|CXVersion)\"", "a Cytoscape CX network", _GRAPHML),
    (r"\A\s*\{(?s:.*?)\"adjacency\"\s*:\s*\[", "adjacency JSON", _NETWORKX.format("adjacency_graph")),
    (r"\A\s*\{\s*\"graphs?\"\s*:\s*\[?\s*\{[^{}]*\"nodes\"", "a graph in the JSON Graph Format", _GRAPHML),
    (
        r"\A\s*\{(?s:.*?)\"toplevel\"\s*:\s*[\"\d]",
        "a fault tree in Storm's JSON",
        "export it as Galileo (.dft)",
    ),
    (r"\A\s*\{(?s:.*?)\"pandapowerNet\"", "a pandapower network", _EDGES),
    (r"\A\s*\{\s*\"type\"\s*:\s*\"FeatureCollection\"", "GeoJSON", _EDGES),
    (r"(?i)\A.*\.ped\s*\n(?s:.*?)^[A-Z] \S+ \d", "an OpenFTA fault tree", _TREE),
    (r"^(strict\s+)?(di)?graph\b[^\[{\n,]*\s*\{", "a Graphviz DOT graph", _GRAPHML),
    (r"^LEDA\.GRAPH", "a LEDA graph", _NETWORKX.format("read_leda")),
    (r"^p +(edge|col|sp|max|min|tw) +\d+ +\d+\s*$", "a DIMACS graph", _EDGES),
    (r"(?i)^33D32945 |^SECTION Graph\s*$", "a SteinLib graph", _EDGES),
    (r"(?i)\A\s*dl\s+n\s*=", "a UCINET DL network", _GRAPHML),
    (r"(?i)^nodedef> ?name", "a GDF graph", _GRAPHML),
    (r"^\?SNDlib native|<network\b[^>]*sndlib", "an SNDlib network", _EDGES),
    (r"(?i)^\[(junctions|pipes)\]", "an EPANET model", _EDGES),
    (r"^function +mpc *=|^mpc\.bus *=", "a MATPOWER case", _EDGES),
    (r"<mxfile[\s>]|<mxGraphModel[\s>]", "a draw.io drawing", _GRAPHML),
    (r"<osm[\s>]", "an OpenStreetMap extract", _GRAPHML),
    (r"urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML workbook", _XLSX),
    (r"(?i)\A\s*<(!doctype html|html)", "a web page", "download the file itself"),
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "fetch the file itself with git lfs pull"),
)
_SUFFIXES = {
    ".fta": ("an OpenFTA fault tree", _TREE),
    ".ped": ("an OpenFTA table of events", "write it as a table with the header event,q"),
    ".sif": ("a Cytoscape SIF network", _GRAPHML),
    ".tgf": ("a graph in the Trivial Graph Format", _GRAPHML),
    ".g6": ("a graph6 file", _NETWORKX.format("read_graph6")),
    ".yaml": ("YAML", "write the same keys as TOML or JSON"),
    ".yml": ("YAML", "write the same keys as TOML or JSON"),
}
_BINARIES = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Office file", _XLSX),
    b"%PDF-": ("a PDF document", "export the model itself"),
    b"PAR1": ("a Parquet table", "save it as CSV"),
    b"SQLite format": ("an SQLite database", "export its tables as CSV"),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"BZh91AY": ("a bzip2 archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"\x28\xb5\x2f\xfd": ("a zstd archive", _UNPACK),
    b"\x89PNG": ("a picture", "export the model itself"),
    b"\xff\xd8\xff": ("a picture", "export the model itself"),
}
_EXPORT_FTP = "export the tree from CAFTA as an FTREX .ftp file"
_EXPORT_MARD = "this is part of a SAPHIRE project's database; export the project as MAR-D"
PROJECTS = {  # the files of programs for plant models, which have no mark of their own
    ".caf": f"this is a CAFTA fault tree; {_EXPORT_FTP}",
    ".rr": f"this is a CAFTA database; {_EXPORT_FTP}",
    ".eta": f"this is a CAFTA event tree; convert it to a fault tree, and {_EXPORT_FTP}",
    ".cut": "these are CAFTA's cut sets; save them as a cut list in CSV",
    ".raw": "these may be FTREX's cut sets; save them as a cut list in CSV",
    ".rsa": "this is a RiskSpectrum export; export Open-PSA if you can, or save a cut list in CSV",
    ".rpp": "this is a RiskSpectrum project; export Open-PSA if you can, or save a cut list in CSV",
    ".rsr": "these are RiskSpectrum's results; save them as a cut list in CSV",
    **dict.fromkeys((".sra", ".dat", ".idx", ".blk"), _EXPORT_MARD),
}
_START = 100_000  # Tuning: characters in which a format shows itself


def unread_text(text: str, suffix: str) -> str | None:
    """The refusal of a text in a format that is not read, or None if it is in none of them."""
    start = text[:_START]
    found = (what for sign, *what in _TEXTS if re.search(sign, start, re.MULTILINE))
    return _refusal(*what) if (what := next(found, None) or _SUFFIXES.get(suffix)) else None


def unread_bytes(data: bytes) -> str | None:
    """The refusal of a file that is not text, if its first bytes tell its format."""
    if data.startswith(b"PK\x03\x04"):
        sheet = b"opendocument.spreadsheet" in data[:200]
        return _refusal("an OpenDocument spreadsheet", _XLSX) if sheet else _refusal("a zip archive", _UNPACK)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]:
        return _refusal("a tar archive", _UNPACK)
    return next((_refusal(*what) for mark, what in _BINARIES.items() if data.startswith(mark)), None)


def _refusal(name: str, advice: str) -> str:
    return f"this is {name}, which is not read; {advice}"
