"""What a search hands to its method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice
from optbound.solvers.problems import SolverStats

C = TypeVar("C")


@dataclass(frozen=True)
class Selected(Generic[C]):
    """A choice, and how it was made. `notes` are JSON keys for the reader, on which no bound depends."""

    choice: C
    stats: SolverStats = field(default_factory=SolverStats)
    notes: Choice = field(default_factory=dict)


Parts = Mapping[str, Selected[C]]  # a choice of several parts, by their keys


def improved(
    best: dict[str, Selected[C]],
    key: str,
    new: Selected[C],
    bound: Callable[[Parts[C]], Bounds],
    same_problem: bool = True,
) -> Selected[Parts[C]]:
    """Put a part into `best` unless `bound` finds the one there tighter, and return all the parts.

    A later proof about the same problem holds for an earlier, tighter choice too.
    """
    old, bounds = best.get(key), bound({key: new})
    if old is None or bounds.meet(bound({key: old})) == bounds:
        best[key] = new
    elif same_problem:
        best[key] = replace(new, choice=old.choice)
    return Selected(dict(best), sum((part.stats for part in best.values()), SolverStats()))


def notes(thinned: bool) -> Choice:
    """The note that not every candidate was offered to the backend."""
    return {"thinned": True} if thinned else {}
