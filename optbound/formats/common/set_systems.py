"""From a list of cuts or paths to a gate system."""

from collections.abc import Sequence
from functools import cache

from optbound.errors import ModelError
from optbound.formats.common.parts import Parts
from optbound.model.gates import GateBuilder
from optbound.model.systems import GateSystem
from optbound.structure.absorb import absorb


def unlisted(complete: bool | None, dropped: float | None) -> float:
    """A bound on the probability of the sets that a list leaves out."""
    if complete and dropped:
        raise ModelError("a complete list cannot have dropped sets")
    return dropped if dropped is not None else float(complete is False)


def set_system(sets: Sequence[Sequence[str]], parts: Parts, *, paths: bool, rest: float) -> GateSystem:
    """The system of these cuts or paths over the declared names of `parts`."""
    builder = GateBuilder()
    inner, outer = (builder.any, builder.all) if paths else (builder.all, builder.any)
    if paths or all(len(causes) == 1 for causes in parts.causes.values()):
        minimal = absorb([index for name in names for index in parts.causes[name]] for names in sets)
        literal = cache(builder.component)
        top = outer([inner(map(literal, members)) for members in minimal])
        cuts, kept_paths = (None, minimal) if paths else (minimal, None)
        return GateSystem(builder.graph(), {"top": top}, ("top",), cuts, kept_paths, rest)
    # Written out over common-cause events, the cuts would multiply.
    down = {name: builder.any(map(builder.component, causes)) for name, causes in parts.causes.items()}
    top = outer([inner([down[name] for name in names]) for names in sets])
    return GateSystem(builder.graph(), {"top": top}, ("top",), unlisted=rest)
