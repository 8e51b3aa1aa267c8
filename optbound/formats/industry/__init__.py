"""The exports of SAPHIRE and CAFTA, the programs in which most plant models are kept."""

import re
from collections.abc import Sequence

from optbound.errors import ModelError
from optbound.formats.common.draft import Draft
from optbound.formats.common.text import Files, Source
from optbound.formats.common.unread import unread_text
from optbound.formats.industry.mard_files import MARD_MEMBERS
from optbound.model.model import Model

SUFFIXES = frozenset({".jsinp", ".ftp", ".mard"})  # files that are a model on their own

_JSON_KEY = re.compile(r'\s*\{[^{\[]{0,1000}"saphire(solveinput|results)"\s*:')
_END_OF_TREE = re.compile(r"\n[ \t]*ENDTREE[ \t]*(\n|\Z)")


def recognise(source: Source) -> str | None:
    """The name of the format, if it is one of these."""
    if source.suffix in (".jsinp", ".jscut") or _JSON_KEY.match(source.text):
        return "jsinp"
    if source.suffix == ".fta" and unread_text(source.text, ""):  # OpenFTA uses that suffix too
        return None
    if source.suffix == ".mard" or source.suffix in MARD_MEMBERS:
        return "mard"
    if source.suffix == ".ftp" or ("ENDTREE" in source.text and _END_OF_TREE.search(source.text)):
        return "ftp"
    return None


def read(kind: str, sources: Sequence[Source], files: Files, draft: Draft) -> Model:
    """One model from files of one kind. Files of no kind are tables of probabilities."""
    own = [source for source in sources if recognise(source) == kind]
    tables = [source for source in sources if recognise(source) is None and kind != "jsinp"]
    models = [source for source in own if kind != "mard" or source.suffix == ".mard"]
    if strays := models[1:] or [s for s in sources if s not in own and s not in tables]:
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
