"""From the table of one component to the component. Graph files and Galileo use such tables too."""

from collections.abc import Sequence
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common.wording import at, quoted
from optbound.formats.instance import schema
from optbound.formats.instance.validation import dotted, refuse_unknown, validate
from optbound.model.components import Component, Fixed
from optbound.numerics.interval import Bounds


def plain_number(spec: object) -> Fixed | None:
    """The component of a table with only a number for q or p. These are the bulk of a large model."""
    if type(spec) is dict and len(spec) == 1:
        if type(q := spec.get("q")) is float and 0 < q < 1:
            return Fixed(Bounds.from_q(q, q))
        if type(p := spec.get("p")) is float and 0 < p < 1:
            return Fixed(Bounds.from_p(p, p))
    return None


def read_component(spec: object, place: Sequence[str]) -> Component:
    """A component from its table, such as {"q": 0.1}."""
    if not isinstance(spec, dict):
        raise ModelError(f"{dotted(place)}: must be a table such as {{ q = 0.1 }}, not {quoted(spec)}")
    if quick := plain_number(spec):
        return quick
    if spec.keys() <= {"q", "p"}:
        fixed = validate(schema.FixedSpec, spec, place)
        given = fixed.q if fixed.p is None else fixed.p
        ends: Any = given if isinstance(given, list) else (given, given)
        return Fixed(Bounds.from_q(*ends) if fixed.p is None else Bounds.from_p(*ends))
    from optbound.formats.instance.laws import LifeSpec  # brings in the laws, which most models do not need

    with at(dotted(place)):
        refuse_unknown(spec, ["q", "p", *LifeSpec.model_fields])
        if fixed_keys := spec.keys() & {"q", "p"}:
            raise ModelError(f"{min(fixed_keys)} does not go with {min(spec.keys() - fixed_keys)}")
    life = validate(LifeSpec, spec, place)
    with at(dotted(place)):
        return life.component()
