"""The one vocabulary of column headings and graph attributes: what each heading means, and in which unit."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted

# "either" is a probability that does not say whether it is that of being up or down.
Role = Literal["p", "q", "either", "rate", "mtbf", "repair_rate", "mttr", "component", "directed", "label"]
PROBABILITIES = ("p", "q", "either")
TIMED = ("rate", "mtbf", "repair_rate", "mttr")

_OWNER = "(link|edge|line|branch|node|vertex|site|event|component)?"
_CHANCE = "(p|pr|prob|probability)"
_UP = "up|success|survival|working|works"
_DOWN = "down|fail(ure|ed|s)?|outage"
_ROLES: dict[Role, str] = {
    "p": f"p|{_OWNER}(reliability|availability|{_CHANCE}(of)?({_UP})|({_UP}){_CHANCE})|rel",
    "q": f"q({_DOWN})?|pfd(avg)?|{_OWNER}"
    f"(un(reliability|availability)|{_CHANCE}(of)?({_DOWN})|({_DOWN}){_CHANCE})",
    "either": f"({_OWNER}|calc(ulated)?)prob(ability)?",
    "component": "component",
    "directed": "(is)?(direct(ed)?|oneway)",
    "label": "label|desc(ription)?",
}
_STEMS: dict[Role, str] = {  # a unit may follow
    "rate": "(fail(ure)?|fault|hazard)-?rate|failure-?frequency|lambda|λ|failures(?=per|/)|(?=fits?(rate)?$)",
    "mtbf": "mtbf|mttf|meantime(between|to)failures?",
    "repair_rate": "repair-?rate",
    "mttr": "mttr|mdt|meantimetorepair|(mean)?repair-?time|meandowntime",
}
_HOURS = {
    "s|secs?|seconds?": Fraction(1, 3600),
    "mins?|minutes?": Fraction(1, 60),
    "h|hrs?|hours?": Fraction(1),
    "d|days?": Fraction(24),
    "weeks?": Fraction(168),
    "months?": Fraction(730),
    "a|y|yrs?|years?|annum": Fraction(8760),
}
_MULTIPLES = {
    "": 1,
    "thousand|1000|1e3": 10**3,
    r"million|1e6|10\^6|10⁶": 10**6,
    r"billion|1e9|10\^9|10⁹": 10**9,
}
_NAMED_RATES = {"fit": 10**9, "fits": 10**9, "fitrate": 10**9, "fpmh": 10**6}  # failures in so many hours

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SCALES = re.compile(
    r"pp[mb]|‰|mille|million|1e|\b10 ?[-⁻^*]|[x×] ?10|\blog|nines"
    r"|\bfit|\bmin|(/|per) ?h|\b(h|hrs?|hours?|days?) ?(/|per)|1 ?- ?[pq]|\b\d\d? ?%"
)
# P and Q are also power, pressure and flow.
PHYSICAL_UNIT = re.compile(
    r"(?<![a-z])([kmg]?(wh?|var?|v)|p\.?u|per.unit|m?bar[ag]?|[hkm]?pa|psi[ag]?|gpm|lps|dbm?|k?m|mm|kg"
    r"|(m3|m³|l)/\w+|load|(re)?active|power|pressure|flow)(?![a-z])"
)
_BLANKS = frozenset(("", "-", "na", "n/a", "nan", "<na>", "null", "none"))


@lru_cache(maxsize=1024)
def folded(heading: str) -> str:
    """A heading without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"percent|[\W_]", "", _BRACKETED.sub("", heading.casefold()))


def is_blank(text: str) -> bool:
    """Whether a value is one of the ways to write that there is none."""
    return text.strip().lower() in _BLANKS


@lru_cache(maxsize=1024)
def role(heading: str) -> Role | None:
    """What the values under a heading are, or None if that is not known."""
    if folded(heading) in ("p", "q") and PHYSICAL_UNIT.search(_remark(heading)):
        return None
    spellings = folded(re.sub(r"[()\[\]]", "", heading)), folded(heading)  # P(fail) is not p
    named = (name for text in spellings for name, form in _ROLES.items() if re.fullmatch(form, text))
    return next(named, None) or _timed(heading)[0]


def gives_failures(heading: str) -> bool:
    """Whether the values under a heading say how likely a failure is."""
    return role(heading) in (*PROBABILITIES, "rate", "mtbf")


def unit_of(heading: str) -> str:
    """What follows the name of a rate or time in its heading."""
    return _timed(heading)[1]


@lru_cache(maxsize=256)
def in_hours(unit: str, rate: bool) -> Fraction:
    """The factor that turns a time in this unit into hours, or a rate into one per hour."""
    if rate and unit in _NAMED_RATES:
        return Fraction(1, _NAMED_RATES[unit])
    for word, hours in _HOURS.items():
        if not rate and re.fullmatch(word, unit):
            return hours
        for multiple, size in _MULTIPLES.items() if rate else ():
            span = f"({multiple})({word})"
            if re.fullmatch(rf"(failures|repairs|occ|f|1)?(per|/){span}|({word})\^?[-⁻−][1¹]", unit):
                return 1 / (hours * size)
    known = "per hour, per year, per million hours or FIT" if rate else "hours, days or years"
    raise ModelError(f"the unit {quoted(unit)} is not known; use {known}")


def is_unit(text: str) -> bool:
    """Whether a value is the unit of a time or a rate, or the sign of a percentage."""
    words = "|".join([*_HOURS, *_NAMED_RATES])
    if text in ("A", "D", "H"):  # more likely the name of a plant's unit
        return False
    return (
        re.fullmatch(rf"%|percent|(.*(per|/).*?)?({words})(\^?[-⁻−][1¹])?", squeezed(text[:50])) is not None
    )


def squeezed(text: str) -> str:
    """A heading or unit in lower case, without spaces and brackets."""
    return re.sub(r"[\s_.,:;()\[\]]", "", text.casefold())


def _timed(heading: str) -> tuple[Role | None, str]:
    """The role and unit of a rate or time. Other words after its name, as in "MTBF source", make it none."""
    text, words = squeezed(heading), "|".join([*_HOURS, *_NAMED_RATES])
    for name, stem in _STEMS.items():
        if match := re.match(f"{_OWNER}({stem})(λ|lambda|mtbf|mttf|mttr)?(-|in(?=[a-z]))?", text):
            unit = text[match.end() :]
            in_brackets = not re.sub(f"^{_OWNER}({stem})", "", squeezed(_BRACKETED.sub("", heading)))
            if not unit or in_brackets or re.match(rf"(failures|1)?(per|/)|({words})(\W|$)", unit):
                return name, unit
    return None, ""


def _remark(heading: str) -> str:
    return "".join(_BRACKETED.findall(heading.casefold()))


@lru_cache(maxsize=256)
def check_brackets(heading: str) -> None:
    """What stands in brackets after a probability is skipped, unless it could change what that means."""
    if _SCALES.search(_remark(heading)):
        raise ModelError(f"{quoted(heading)} may have another scale; give plain probabilities or percentages")
    opposite = f"{_DOWN}|unavail|unreliab|los[st]|broken" if role(heading) == "p" else rf"\b({_UP})\b"
    if re.search(rf"{opposite}|\bnot?\b", _remark(heading)):
        raise ModelError(f"{quoted(heading)} may be the chance of being up or down; rename it to p or q")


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
