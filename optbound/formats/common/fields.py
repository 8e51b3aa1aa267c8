"""The names that columns and attributes go by, and the probability that a row of them gives."""

import re
from collections.abc import Iterable
from functools import lru_cache

from optbound.errors import ModelError
from optbound.formats.common.numbers import parse_probability
from optbound.formats.common.wording import quoted
from optbound.model.components import Fixed
from optbound.numerics.interval import Bounds

_CHANCE = "(p|pr|prob|probability)"
_UP = "up|success|survival|working|works"
_DOWN = "down|fail(ure|ed|s)?|outage"
_SIDES = {
    "p": f"p|(link|edge)?(reliability|availability|{_CHANCE}(of)?({_UP})|({_UP}){_CHANCE})|rel",
    "q": f"q({_DOWN})?|(link|edge|event)?"
    f"(un(reliability|availability)|{_CHANCE}(of)?({_DOWN})|({_DOWN}){_CHANCE})",
    "either": "(link|edge|event)?prob(ability)?",
}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SCALES = re.compile(
    r"pp[mb]|‰|mille|million|1e|\b10 ?[-⁻^*]|[x×] ?10|\blog|nines"
    r"|\bfit|\bmin|(/|per) ?h|1 ?- ?[pq]|\b\d\d? ?%"
)
_BLANKS = ("", "-", "na", "n/a", "null", "none")


def folded(heading: str) -> str:
    """A heading without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"percent|[\W_]", "", _BRACKETED.sub("", heading.casefold()))


@lru_cache(maxsize=256)
def side(heading: str) -> str | None:
    """Which probability a heading names: "p", "q", or "either" if it does not say."""
    spellings = folded(re.sub(r"[()\[\]]", "", heading)), folded(heading)  # P(fail) is not p
    return next(
        (name for text in spellings for name, form in _SIDES.items() if re.fullmatch(form, text)), None
    )


@lru_cache(maxsize=256)
def _check_brackets(heading: str) -> None:
    """What stands in brackets is skipped as a remark, unless it could change what the numbers mean."""
    remark = "".join(_BRACKETED.findall(heading.casefold()))
    if _SCALES.search(remark):
        raise ModelError(f"{quoted(heading)} may have another scale; give plain probabilities or percentages")
    opposite = f"{_DOWN}|unavail|unreliab|los[st]|broken" if side(heading) == "p" else rf"\b({_UP})\b"
    if re.search(rf"{opposite}|\bnot?\b", remark):
        raise ModelError(f"{quoted(heading)} may be the chance of being up or down; rename it to p or q")


def fixed_component(fields: Iterable[tuple[str, object]], either: str | None = None) -> Fixed | None:
    """The component that these headings and values give, if any. `either` settles a bare "probability"."""
    given = []
    for heading, value in fields:
        meaning = side(heading)
        if meaning is None or value is None or (isinstance(value, str) and value.strip().lower() in _BLANKS):
            continue
        if meaning == "either" and (meaning := either) is None:
            raise ModelError(f"{quoted(heading)} may be the chance of being up or down; rename it to p or q")
        _check_brackets(heading)
        ends = _ends(value, percent="%" in heading or "percent" in heading.lower())
        given.append(Bounds.from_p(*ends) if meaning == "p" else Bounds.from_q(*ends))
    if len(given) == 1:
        return Fixed(given[0])
    if any(abs(a.q_lo - given[0].q_lo) + abs(a.q_hi - given[0].q_hi) > 1e-12 for a in given[1:]):
        raise ModelError("its probabilities contradict each other; p and q must sum to 1")
    return Fixed(min(given, key=lambda bounds: bounds.gap)) if given else None


def _ends(value: object, percent: bool) -> tuple[float, float]:
    pair = value if isinstance(value, list | tuple) and len(value) == 2 else (value,)
    ends = [parse_probability(str(end), percent=percent) for end in pair]
    if ends[0] > ends[-1]:
        raise ModelError(f"the range {ends} must have its smaller end first")
    return ends[0], ends[-1]


def one_way(value: object) -> bool | None:
    """What a `directed` field says, or None if it is blank."""
    text = str(value).strip().lower()
    if text in ("true", "1", "1.0", "yes", "y", "directed"):
        return True
    if text in ("false", "0", "0.0", "no", "n", "undirected"):
        return False
    if text not in _BLANKS:
        raise ModelError(f"directed must be true or false, not {quoted(value)}")
    return None
