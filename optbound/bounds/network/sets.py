"""What the methods on a network's cuts and paths share: naming sets, and checking them."""

from collections.abc import Sequence

from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.questions.network import NetworkQuestion
from optbound.structure.network.listing import Set


def of_system(event: Bounds, kind: str) -> Bounds:
    """Bounds on failure from a lower bound on cuts being down, or on paths being up."""
    return event.lower_only() if kind == "cut" else event.lower_only().complement()


def named(question: NetworkQuestion, members: Sequence[int]) -> list[str]:
    return [question.names[member] for member in members]


def checked(question: NetworkQuestion, kind: str, names: object) -> Set:
    """The components of a cut or a path."""
    index = question.kept("index", lambda: {name: at for at, name in enumerate(question.names)})
    if not isinstance(names, list) or not all(isinstance(name, str) and name in index for name in names):
        raise InfeasibleChoice(f"a {kind} must be a list of components")
    members = sorted({index[name] for name in names})
    if not question.is_set(kind + "s", members):
        raise InfeasibleChoice(f"the components listed are not a {kind}")
    return tuple(members)
