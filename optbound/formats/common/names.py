"""Finds names that may be one name spelt in two ways."""

import re
import unicodedata
from collections.abc import Sequence

from optbound.formats.common.wording import quoted

# What is dropped from a name, in a text that has "\0" around each.
_NOISE = re.compile(
    r"\0(?:0+(?=\d))"  # 007 and 7
    r"|\.0+(?=\0)"  # 2.0 and 2, as a spreadsheet writes a column with a gap
    r"|[\u0300-\u036f]"  # accents
)
_MARKS = re.compile(r"[-_\s.,/](?<=\w.)[-_\s.,/]*+(?=\w)|\.(?=\0)", re.DOTALL)


def look_alikes(names: Sequence[str], what: str) -> list[str]:
    """A warning if some names differ only in case, accents, punctuation or the form of a number."""
    text = "\0".join(["", *names, ""])
    if text.count("\0") > len(names) + 1:
        return []
    plain = unicodedata.normalize("NFKD", text).casefold()
    plain = _MARKS.sub(_mark, _NOISE.sub(lambda noise: "\0" * (noise[0][0] == "\0"), plain))
    forms = plain.split("\0")[1:-1]
    if plain == text or len(set(forms)) == len(forms):
        return []
    first: dict[str, str] = {}
    pairs = [
        f"{quoted(other)} and {quoted(name)}"
        for form, name in zip(forms, names, strict=True)
        if (other := first.setdefault(form, name)) != name
    ]
    more = f" and {len(pairs) - 3:,} more pairs" if len(pairs) > 3 else ""
    return [
        f"these {what} are taken as different, though their names nearly agree: {'; '.join(pairs[:3])}{more}"
    ]


def _mark(mark: re.Match[str]) -> str:
    """Between digits a mark matters: 1-12 is not 11-2."""
    text = mark.string
    return "-" if text[mark.start() - 1].isdigit() and text[mark.end()].isdigit() else ""
