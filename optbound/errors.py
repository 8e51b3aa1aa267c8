"""The errors that callers can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """A model, file or option is unusable. The message gives the file, the place and the cause."""


class InfeasibleChoice(ValueError):
    """A choice, from a solver or a saved result, breaks the rules of its method."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of an error message that offers near names, or an empty string."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold(), by_folded, n=3)
    return "; did you mean " + " or ".join(repr(by_folded[match]) for match in near) + "?" if near else ""


class Declined(Exception):
    """A method is true here but has nothing to offer. The message says why, in plain words."""
