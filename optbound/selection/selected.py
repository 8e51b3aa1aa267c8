"""What a search hands to its method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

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


def notes(thinned: bool) -> Choice:
    """The note that not every candidate was offered to the backend."""
    return {"thinned": True} if thinned else {}
