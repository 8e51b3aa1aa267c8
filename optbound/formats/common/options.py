"""What `load` can be told beyond the files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted

Terminals = str | list[str]  # "all", names joined by commas, or a list of names

_OF_NETWORKS = ("terminals", "sources", "directed", "undirected", "p")


@dataclass(frozen=True)
class LoadOptions:
    """The keywords of `load`, None where not given. `values` replaces parameters and house events."""

    terminals: Terminals | None = None
    directed: bool | None = None
    p: float | None = None
    complete: bool | None = None
    dropped: float | None = None
    undirected: bool | None = None
    sources: Terminals | None = None
    probabilities: bool = True
    values: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for option in ("p", "dropped"):
            if (value := getattr(self, option)) is not None:
                if not isinstance(value, Real) or not 0 <= float(value) <= 1:
                    raise ModelError(f"--{option} must be a probability from 0 to 1, not {quoted(value)}")
                object.__setattr__(self, option, float(value))
        for option in ("directed", "undirected", "complete", "probabilities"):
            if getattr(self, option) not in (None, True, False):
                raise ModelError(f"{option} must be True or False, not {quoted(getattr(self, option))}")
        if self.directed and self.undirected:
            raise ModelError("--directed and --undirected do not go together")

    def given(self) -> dict[str, Any]:
        """The options that a result records, and that the model's digest covers."""
        recorded = (*_OF_NETWORKS, "complete", "dropped")
        return {option: value for option in recorded if (value := getattr(self, option)) is not None}

    def unused(self, network: bool, listed: bool) -> list[str]:
        """Warnings for options that the model has no use for. Ignoring `--partial` would not be safe."""
        if not listed and (self.complete is False or self.dropped is not None):
            raise ModelError("--partial and --dropped apply only to lists of cuts or paths")
        ignored = [] if network else [name for name in _OF_NETWORKS if name in self.given()]
        return [f"--{name} was ignored, because the model is not a network" for name in ignored]


def as_terminals(terminals: str | Iterable[object] | None) -> Terminals | None:
    if terminals is None or isinstance(terminals, str):
        return terminals
    if not isinstance(terminals, Iterable):
        raise ModelError(f"terminals must be a list of nodes or 'all', not {quoted(terminals)}")
    return [str(terminal) for terminal in terminals]
