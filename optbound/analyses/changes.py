"""What-if changes to a model: the option `--set NAME=VALUE`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real

from optbound.errors import ModelError, suggest
from optbound.model.components import Fixed
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds


def changed(model: Model, changes: Mapping[str, float] | Iterable[tuple[str, float]]) -> Model:
    """The model with these values for its parameters, house events and probabilities of being down.

    The digest stays that of the files, and `changes` records the values, so that `verify` can repeat this.
    """
    values = {name: _number(name, value) for name, value in dict(changes).items()}
    if not values or values.items() <= model.changes.items():
        return model
    values = {**model.changes, **values}
    settings = {name: value for name, value in values.items() if name in model.settings}
    for name, value in settings.items():
        if model.settings[name] == "house event" and value not in (0, 1):
            raise ModelError(f"--set: the house event {name!r} must be true or false, not {value}")
        if name in model.names and model.settings[name] != "basic event":
            raise ModelError(f"--set: {name!r} is both a component and a {model.settings[name]}; rename one")
    new = model.reread(settings) if settings and model.reread else model
    new = _with_probabilities(new, {name: q for name, q in values.items() if name not in settings}, model)
    return replace(_without_stale_rest(new, model), changes=values)


def _number(name: str, value: object) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ModelError(f"--set: {name!r} needs a finite number, true or false, not {value!r}")
    return float(value)


def _with_probabilities(model: Model, values: Mapping[str, float], original: Model) -> Model:
    known = {*model.names, *original.names} if model.components else set()
    warnings = list(model.warnings)
    for name, q in values.items():
        groups = [group.name for group in model.common_cause if name in group.members]
        if name not in known:
            raise ModelError(f"--set: {_why_unknown(model, name, groups)}")
        if not 0 <= q <= 1:
            raise ModelError(f"--set: {name!r} needs a probability of being down from 0 to 1, not {q}")
        if groups and q < 1:
            warnings.append(
                f"--set replaces the independent failure of {name!r} only; "
                f"the common-cause events of {groups[0]!r} keep their probabilities"
            )
    fixed = {name: Fixed(Bounds.from_q(q, q)) for name, q in values.items()}
    return replace(
        model,
        components=tuple(
            fixed.get(name, old) for name, old in zip(model.names, model.components, strict=False)
        ),
        missing=tuple(index for index in model.missing if model.names[index] not in fixed),
        warnings=tuple(warnings),
    )


def _why_unknown(model: Model, name: str, groups: list[str]) -> str:
    if not model.components:
        return f"a {model.system.kind} model has no probability of being down to replace"
    if groups:
        return f"{name!r} fails only through the common-cause events of {groups[0]!r}; set one of those"
    if name in model.system.all_targets:
        return f"{name!r} is a gate or a sequence; only components, parameters and house events can be set"
    hint = suggest(name, [*model.settings, *model.names])
    return f"the model has no component, parameter or house event {name!r}{hint}"


def _without_stale_rest(model: Model, original: Model) -> Model:
    """A partial list's bound on its missing sets was given for the probabilities in the file."""
    system = model.system
    if not isinstance(system, GateSystem) or system.unlisted in (0, 1):
        return model
    if model.components == original.components:
        return model
    warning = (
        "--set: the bound on the sets that the list leaves out holds for the old values, and is not used"
    )
    return replace(model, system=replace(system, unlisted=1.0), warnings=(*model.warnings, warning))
