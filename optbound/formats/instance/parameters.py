"""Named and uncertain values in an instance file."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optbound.errors import ModelError, suggest
from optbound.formats.common.wording import at, quoted
from optbound.formats.instance.components import read_component
from optbound.formats.instance.validation import Number, Table, dotted, validate
from optbound.model.components import Component, Fixed, Nominal
from optbound.model.expressions.program import Computed, Operand, Program
from optbound.numerics.rationals import Real

Positive = Annotated[Number, Field(gt=0)]

_Z95 = 1.6448536269514722  # Proof: Φ⁻¹(0.95), since an error factor is the 95% quantile over the median
_KEYS = {  # the ways to give each distribution
    "lognormal": (("mean", "error_factor"), ("median", "error_factor"), ("mu", "sigma")),
    "beta": (("alpha", "beta"),),
    "gamma": (("shape", "scale"), ("shape", "rate")),
    "uniform": (("lower", "upper"),),
}
_WITH_NUMBERS = ("life", "second_hazard", "repair", "idle", "needed", "test")  # the tables of a component


class DistributionSpec(Table):
    """An uncertain value. It counts as its mean, unless samples are asked for."""

    distribution: Literal["lognormal", "beta", "gamma", "uniform"]
    mean: Positive | None = None
    median: Positive | None = None
    error_factor: Annotated[Number, Field(ge=1)] | None = Field(None, description="95% quantile over median.")
    mu: Number | None = None
    sigma: Annotated[Number, Field(ge=0)] | None = None
    alpha: Positive | None = None
    beta: Positive | None = None
    shape: Positive | None = None
    scale: Positive | None = None
    rate: Positive | None = None
    lower: Number | None = None
    upper: Number | None = None

    @model_validator(mode="after")
    def _its_own_keys(self) -> Self:
        ways = _KEYS[self.distribution]
        if self.model_dump(exclude_none=True).keys() - {"distribution"} not in map(set, ways):
            wanted = ", or ".join(" and ".join(way) for way in ways)
            raise ModelError(f"the {self.distribution} distribution takes {wanted}")
        return self

    def deviate(self, program: Program, key: Hashable) -> Operand:
        given = self.model_dump(exclude_none=True)
        [way] = (way for way in _KEYS[self.distribution] if given.keys() >= set(way))
        numbers = [given[name] for name in way]
        if self.median and self.error_factor:
            numbers = [math.log(self.median), math.log(self.error_factor) / _Z95]
        operands = [*map(Real.of, numbers), *[Real.of(0.95)] * (self.mean is not None)]
        if self.rate:
            operands[1] = Real.of(1) / operands[1]
        operand = program.deviate(f"{self.distribution}-deviate", operands, key)
        program.value(operand, None)  # raises if it has no mean
        return operand


class Parameters:
    """The table `parameters`. `values` replaces some of them by numbers, and `used` collects those named."""

    def __init__(self, table: Mapping[str, Any], values: Mapping[str, float]) -> None:
        self.program, self.used = Program(), set[str]()
        self._operands: dict[str, Operand] = {}
        for name, given in table.items():
            given = values.get(name, given)
            if not isinstance(given, dict) and not (type(given) in (int, float) and math.isfinite(given)):
                wanted = "a finite number or a distribution"
                raise ModelError(f"{dotted(('parameters', name))}: must be {wanted}, not {quoted(given)}")
            self._operands[name] = self._operand(given, ("parameters", name))

    def component(self, spec: object, place: Sequence[str]) -> Component:
        """The component of a table with each value at its mean, and with the way to draw it."""
        if not isinstance(spec, dict) or not (places := _values_to_resolve(spec)):
            return read_component(spec, place)
        from optbound.formats.instance.laws import down_probability

        plain, drawn = ({k: dict(v) if isinstance(v, dict) else v for k, v in spec.items()} for _ in range(2))
        uncertain = False
        for *table, key in places:
            operand = self._operand((spec[table[0]] if table else spec)[key], (*place, *table, key))
            mean = self.program.value(operand, None)
            (plain[table[0]] if table else plain)[key] = float((mean.lower + mean.upper) / 2)
            (drawn[table[0]] if table else drawn)[key] = mean
            uncertain |= self.program.uncertain(operand)
        component = read_component(plain, place)
        if not uncertain:
            return component
        with at(dotted(place)):
            source = Computed(self.program, down_probability(self.program, drawn), dotted(place))
        if isinstance(component, Fixed):  # the nearest double to a mean p would not do for a small 1 − p
            return Fixed.of(source)
        if isinstance(component, Nominal):
            return replace(component, source=source)
        assert isinstance(component, Computed)
        return replace(source, failure_rate=component.failure_rate)

    def _operand(self, given: Any, place: Sequence[str]) -> Operand:
        if isinstance(given, str):
            if given not in self._operands:
                wanted = f"a number or the name of a parameter, not {quoted(given)}"
                raise ModelError(f"{dotted(place)}: must be {wanted}{suggest(given, self._operands)}")
            self.used.add(given)
            return self._operands[given]
        if not isinstance(given, dict):
            return Real.of(given)
        spec = validate(DistributionSpec, given, place)
        with at(dotted(place)):
            operand = spec.deviate(self.program, tuple(place))
            self.program.value(operand, None).interval()  # raises if it is no double
        return operand


def _values_to_resolve(spec: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """The places in a component's table that hold a name or a distribution where a number belongs."""
    places: list[tuple[str, ...]] = []
    for key, value in spec.items():
        if key in ("q", "p") and isinstance(value, str | dict):
            places.append((key,))
        elif key in _WITH_NUMBERS and isinstance(value, dict):
            places += [(key, k) for k, v in value.items() if k != "law" and isinstance(v, str | dict)]
    return places
