"""The table of a component that is given by laws."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from optbound.errors import ModelError, suggest
from optbound.formats.common.wording import quoted
from optbound.formats.instance.validation import Count, Number, Probability, Table
from optbound.model.components import Component
from optbound.model.expressions.program import TIME, Computed, Operand, Program
from optbound.model.laws.compound import Hazards
from optbound.model.laws.lives import Exponential, Frozen, Gamma, Law, Lognormal, Weibull
from optbound.model.laws.processes import Repairable, Unrepaired, with_spares
from optbound.numerics.interval import Interval
from optbound.numerics.rationals import ONE, ZERO, Real

# The ranges keep products of a few parameters and times inside the doubles.
Positive = Annotated[Number, Field(ge=1e-100, le=1e100)]
Shape = Annotated[Number, Field(ge=0.02, le=1e4)]

_DEFAULTS = (None, 0, "up")  # of the keys of a component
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


class ProofTestSpec(Table):
    """Periodic tests, before which a failure stays hidden."""

    interval: Positive
    first: Annotated[Number, Field(ge=0)] | None = Field(None, description="By default, `interval`.")
    duration: Annotated[Number, Field(ge=0)] = Field(0.0, description="The component is down during a test.")
    coverage: Probability = Field(1.0, description="The share of the failure rate that tests reveal.")


class LifeSpec(Table):
    """A component with a `life`, or a duty cycle: `idle` and `needed` in turn, and down while needed."""

    life: LawInput | None = None
    second_hazard: LawInput | None = Field(None, description="An independent life; the shorter one counts.")
    repair: LawInput | None = None
    test: ProofTestSpec | None = None
    spares: Annotated[Count, Field(le=1000)] = Field(0, description="Cold spares. With repair, at most 1.")
    start: Literal["up", "down"] = "up"
    idle: LawInput | None = None
    needed: LawInput | None = None

    def component(self) -> Component:
        if self.idle is not None or self.needed is not None:
            others = self.model_fields_set - {"idle", "needed", "start"}
            if self.idle is None or self.needed is None or others:
                raise ModelError("a duty cycle takes both idle and needed, and no other key but start")
            idle, needed = _law(self.idle), _law(self.needed)
            if (0.0,) in (idle.stages, needed.stages):
                raise ModelError("the rates of a duty cycle must be above 0")
            return Repairable(idle, needed, self.start == "down", duty=True)
        if self.life is None:
            raise ModelError("the key 'life' is missing")
        if self.test is not None:
            return self._tested()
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

    def _tested(self) -> Component:
        assert self.test is not None
        given = {key: value for key, value in self if value not in _DEFAULTS}
        given = {k: v.model_dump(exclude_none=True) if isinstance(v, Table) else v for k, v in given.items()}
        laws = given.keys() - {"test"}
        if not laws <= {"life", "repair"} or not all(_is_exponential(given[key]) for key in laws):
            raise ModelError("test: it takes an exponential life, and no other key but an exponential repair")
        if self.test.duration > self.test.interval:
            raise ModelError("test: the duration cannot be longer than the interval")
        if self.test.duration and self.repair is None:
            raise ModelError("test: with a duration it needs a repair law too")
        program = Program()
        rate = None if self.test.duration else program.value(_rate(program, given["life"]), None).interval()
        return Computed(program, down_probability(program, given), "its test", rate)


def down_probability(program: Program, spec: Mapping[str, Any]) -> Operand:
    """A checked component's probability of being down, as an expression. Its numbers may be `Real`s."""
    call = program.call
    if "q" in spec or "p" in spec:
        return Real.of(spec["q"]) if "q" in spec else call("sub", (ONE, Real.of(spec["p"])))
    spec = {key: value for key, value in spec.items() if value not in _DEFAULTS}
    life, repair, test = (spec.get(key) for key in ("life", "repair", "test"))
    if spec.keys() == {"life"} and isinstance(life, dict) and life["law"] == "weibull":
        return call("Weibull", (Real.of(life["scale"]), Real.of(life["shape"]), ZERO, TIME))
    laws = [law for law in (life, repair) if law is not None]
    if spec.keys() - {"life", "repair", "test", "start"} or not all(map(_is_exponential, laws)):
        raise ModelError(
            "uncertain values are possible in q, in p, in a Weibull life with no other key, and in an "
            "exponential life with an exponential repair or a test"
        )
    rate, *mend = (_rate(program, law) for law in laws)
    if test is None:
        return call("GLM", (Real.of(spec.get("start") == "down"), rate, *(mend or [ZERO]), TIME))
    interval, coverage = Real.of(test["interval"]), Real.of(test.get("coverage", 1))
    first, duration = Real.of(test.get("first", interval)), Real.of(test.get("duration", 0))
    revealed = call("mul", (rate, coverage))
    numbers = [revealed, *mend, interval, first]
    if duration.upper:
        numbers = [revealed, *numbers, ZERO, duration, ZERO, ONE, ZERO]
    tested = call("periodic-test", (*numbers, TIME))
    if coverage == ONE:
        return tested
    hidden = call("exponential", (call("mul", (rate, call("sub", (ONE, coverage)))), TIME))
    return call("add", (tested, call("mul", (hidden, call("sub", (ONE, tested))))))


def _is_exponential(law: object) -> bool:
    return isinstance(law, dict) and law["law"] == "exponential"


def _rate(program: Program, law: Mapping[str, Any]) -> Operand:
    return Real.of(law["rate"]) if "rate" in law else program.call("div", (ONE, Real.of(law["mean"])))
