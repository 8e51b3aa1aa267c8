"""The table of a component that is given by laws."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from optbound.errors import ModelError, suggest
from optbound.formats.common.wording import quoted
from optbound.formats.instance.validation import Count, Number, Table
from optbound.model.components import Component
from optbound.model.laws.compound import Hazards
from optbound.model.laws.lives import Exponential, Frozen, Gamma, Law, Lognormal, Weibull
from optbound.model.laws.processes import Repairable, Unrepaired, with_spares
from optbound.numerics.interval import Interval

# The ranges keep products of a few parameters and times inside the doubles.
Positive = Annotated[Number, Field(ge=1e-100, le=1e100)]
Shape = Annotated[Number, Field(ge=0.02, le=1e4)]

_KEYS = {  # one key of each group
    "exponential": (("rate", "mean"),),
    "weibull": (("shape",), ("scale",)),
    "gamma": (("shape",), ("scale", "rate")),
    "lognormal": (("sigma",), ("median", "mu")),
}


def _known_law(name: object) -> object:
    if not isinstance(name, str) or name not in _KEYS:
        hint = suggest(str(name), _KEYS) or f"; the laws are {', '.join(_KEYS)}"
        raise ModelError(f"unknown law {quoted(name)}{hint}")
    return name


class LawSpec(Table):
    """The law of a duration. For the lognormal law, `mu` and `sigma` describe its natural logarithm."""

    law: Annotated[Literal["exponential", "weibull", "gamma", "lognormal"], BeforeValidator(_known_law)]
    rate: Annotated[Number, Field(ge=0, le=1e100)] | None = None
    mean: Positive | None = None
    shape: Shape | None = None
    scale: Positive | None = None
    sigma: Annotated[Number, Field(gt=0, le=10)] | None = None
    median: Positive | None = None
    mu: Annotated[Number, Field(ge=-230, le=230)] | None = None

    @model_validator(mode="after")
    def _its_own_keys(self) -> Self:
        groups = _KEYS[self.law]
        given = {key for key, value in self if value is not None} - {"law"}
        if len(given) != len(groups) or any(given.isdisjoint(group) for group in groups):
            wanted = " and ".join(g[0] if len(g) == 1 else f"either {g[0]} or {g[1]}" for g in groups)
            raise ValueError(f"the {self.law} law takes {wanted}")
        if self.law == "gamma" and self.rate is not None and self.rate < 1e-100:
            raise ValueError(f"the rate of a gamma law must be at least 1e-100, not {self.rate:g}")
        if self.rate and self.rate < 1e-300:
            raise ValueError(f"the rate must be 0 or at least 1e-300, not {self.rate:g}")
        return self

    def build(self) -> Law:
        shape, scale = self.shape or 1.0, self.scale or self.mean or 1.0
        if self.law == "lognormal":
            mu = Interval.of(self.median or 1.0).log() if self.mu is None else Interval.of(self.mu)
            return Lognormal(mu, self.sigma or 1.0)
        rate = 1 / Interval.of(scale) if self.rate is None else Interval.of(self.rate)
        if shape == 1:
            return Exponential(rate)
        return Weibull(shape, scale) if self.law == "weibull" else Gamma(Interval.of(shape), rate)


def _from_scipy(value: Any, as_table: Any) -> Any:
    """A frozen scipy.stats law. Those that have a table of their own get it, and with it an enclosure."""
    if not hasattr(value, "cdf"):
        return as_table(value)
    if not all(hasattr(value, name) for name in ("dist", "args", "kwds", "pdf")):
        raise ModelError("a scipy.stats law must be continuous and frozen, such as weibull_min(2, scale=9)")
    least = value.support()[0]
    if getattr(least, "ndim", 0) or math.isnan(least):
        raise ModelError(f"the parameters of this {value.dist.name} law are not valid single numbers")
    if least < 0:
        raise ModelError(f"this {value.dist.name} law allows negative durations")
    family = {"expon_gen": "exponential", "weibull_min_gen": "weibull", "gamma_gen": "gamma"}
    law = {**family, "lognorm_gen": "lognormal"}.get(type(value.dist).__name__)
    if law is None or least > 0:
        return Frozen(value)
    shapes = [value.dist.shapes] if value.dist.shapes else []
    given = {"scale": 1.0, **dict(zip([*shapes, "loc", "scale"], value.args, strict=False)), **value.kwds}
    keys = {"exponential": ["mean"], "lognormal": ["sigma", "median"]}.get(law, ["shape", "scale"])
    numbers = [float(given[name]) for name in (*shapes, "scale")]
    return as_table({"law": law, **dict(zip(keys, numbers, strict=True))})


def _law(given: LawSpec | Law) -> Law:
    return given if isinstance(given, Law) else given.build()


LawInput = Annotated[LawSpec, WrapValidator(_from_scipy)]


class LifeSpec(Table):
    """A component with a `life`, or a duty cycle: `idle` and `needed` in turn, and down while needed."""

    life: LawInput | None = None
    second_hazard: LawInput | None = Field(None, description="An independent life; the shorter one counts.")
    repair: LawInput | None = None
    spares: Annotated[Count, Field(le=1000)] = Field(0, description="Cold spares. With repair, at most 1.")
    start: Literal["up", "down"] = "up"
    idle: LawInput | None = None
    needed: LawInput | None = None

    def component(self) -> Component:
        if self.idle is not None or self.needed is not None:
            if (
                self.idle is None
                or self.needed is None
                or self.model_fields_set - {"idle", "needed", "start"}
            ):
                raise ModelError("a duty cycle takes both idle and needed, and no other key but start")
            idle, needed = _law(self.idle), _law(self.needed)
            if (0.0,) in (idle.stages, needed.stages):
                raise ModelError("the rates of a duty cycle must be above 0")
            return Repairable(idle, needed, self.start == "down", duty=True)
        if self.life is None:
            raise ModelError("the key 'life' is missing")
        life = _law(self.life)
        if self.second_hazard is not None:
            life = Hazards(life, _law(self.second_hazard))
        repair = None if self.repair is None else _law(self.repair)
        if repair is None or repair.stages == (0.0,):
            if self.start == "down":
                raise ModelError("one that starts down needs a repair that ends; otherwise write q = 1")
            return Unrepaired(with_spares(life, self.spares))
        if self.spares > 1:
            raise ModelError(f"spares: with repair there can be one cold spare, not {self.spares}")
        if self.spares and self.start == "down":
            raise ModelError("start: a unit with a cold spare starts up")
        return Repairable(life, repair, self.start == "down", spare=self.spares == 1)
