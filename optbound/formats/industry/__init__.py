"""The exports of SAPHIRE and CAFTA, the programs in which most plant models are kept."""

import re
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common.draft import Draft
from optbound.formats.common.text import Files, Source
from optbound.model.model import Model

SUFFIXES = frozenset({".jsinp", ".ftp", ".mard"})  # files that are a model on their own
MARD_MEMBERS = frozenset(
    {".ftl", ".bei", ".sql", ".eta", ".sqa", ".fta", ".bed", ".ftd", ".gtd", ".sqd", ".etl", ".csa"}
    | {".fty", ".sqy", ".ety", ".fay", ".fas"}
)

_EXPORT_FTP = "export the tree from CAFTA as an FTREX .ftp file"
_EXPORT_MARD = "this is part of a SAPHIRE project's database; export the project as MAR-D"
BINARY = {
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

_JSON_KEY = re.compile(r'\s*\{[^{\[]{0,1000}"saphire(solveinput|results)"\s*:')
_END_OF_TREE = re.compile(r"\n[ \t]*ENDTREE[ \t]*(\n|\Z)")


def recognise(source: Source) -> str | None:
    """The name of the format, if it is one of these."""
    if source.suffix in (".jsinp", ".jscut") or _JSON_KEY.match(source.text):
        return "jsinp"
    if source.suffix == ".mard" or source.suffix in MARD_MEMBERS:
        return "mard"
    if source.suffix == ".ftp" or ("ENDTREE" in source.text and _END_OF_TREE.search(source.text)):
        return "ftp"
    return "rsa" if source.suffix == ".rsa" else None


def read(kind: str, sources: Sequence[Source], files: Files, draft: Draft) -> Model:
    """One model from files of one kind. Files of no kind are tables of probabilities."""
    own = [source for source in sources if recognise(source) == kind]
    if kind == "rsa":  # text, but of no published form
        raise ModelError(f"{own[0].name}: {BINARY['.rsa']}")
    tables = [source for source in sources if recognise(source) is None and kind != "jsinp"]
    whole = [source for source in own if kind != "mard" or source.suffix == ".mard"]
    if strays := whole[1:] or [source for source in sources if source not in own and source not in tables]:
        raise ModelError(
            f"{own[0].name} and {strays[0].name} cannot make one model; "
            "`optbound batch` solves each on its own, and adds up their totals"
        )
    if kind == "jsinp":
        from optbound.formats.industry.jsinp import read_jsinp

        return read_jsinp(own[0], draft)
    if kind == "ftp":
        from optbound.formats.industry.ftp import read_ftp

        return read_ftp(own[0], tables, draft)
    from optbound.formats.industry.mard import read_mard

    return read_mard(own, tables, files, draft)
