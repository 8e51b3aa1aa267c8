"""The tables of an instance file."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optbound.formats.common import limits
from optbound.formats.common.common_cause import CauseModel
from optbound.formats.instance.validation import Count, Flag, Name, Probability, Table, in_bulk
from optbound.model.dependence import Assumption

Names = Annotated[list[Name], Field(min_length=1)]
NameSets = Annotated[list[Names], Field(min_length=1, max_length=limits.SETS), in_bulk(1, limits.SETS)]
Range = Annotated[list[Probability], Field(min_length=2, max_length=2)]
Edges = Annotated[list[Annotated[list[Name], Field(min_length=2, max_length=3)]], in_bulk(2, 3)]
Time = Annotated[float, Field(strict=True, ge=0)]


class FixedSpec(Table):
    """A component that is down with probability q or up with probability p: a number or [least, most]."""

    q: Probability | Range | None = None
    p: Probability | Range | None = None

    @model_validator(mode="after")
    def _one_probability(self) -> Self:
        if (self.q is None) == (self.p is None):
            raise ValueError("give exactly one of q (down), p (up) and life")
        for given in (self.q, self.p):
            if isinstance(given, list) and given[0] > given[1]:
                raise ValueError(f"the range {given} must have its smaller end first")
        return self


class GroupSpec(Table):
    """Components that depend on each other, and on no other."""

    dependence: Literal["associated", "none"]
    members: Names


class CommonCauseSpec(Table):
    """Like components that can fail together. Each member's own entry gives its total probability."""

    model: CauseModel
    members: Annotated[list[Name], Field(min_length=2)]
    factors: Annotated[list[Probability], Field(min_length=1)]


class SetsSpec(Table):
    """A list of cuts or paths, which may be partial."""

    complete: Flag | None = Field(None, description="False if sets are missing from the list.")
    dropped: Probability | None = Field(None, description="Bounds the probability of the missing sets.")


class CutsSpec(SetsSpec):
    """The system is down when all components of some cut are."""

    kind: Literal["cuts"]
    cuts: NameSets


class PathsSpec(SetsSpec):
    """The system is up when all components of some path are."""

    kind: Literal["paths"]
    paths: NameSets


class Junction(Table):
    """A table with one connective, where `at_least` goes with `of`."""

    at_least: Count | None = None

    def given(self) -> dict[str, Any]:
        fields = type(self).model_fields
        return {fields[name].alias or name: value for name, value in self if value is not None}

    @model_validator(mode="after")
    def _one_connective(self) -> Self:
        given = self.given()
        if ("at_least" in given) != ("of" in given):
            raise ValueError("at_least and of go together")
        if len(given.keys() - {"of"}) != 1:
            keys = [field.alias or name for name, field in type(self).model_fields.items() if name != "of"]
            raise ValueError(f"give exactly one of {', '.join(keys)}")
        if "of" in given and not 1 <= given["at_least"] <= len(given["of"]):
            raise ValueError(f"at_least must be from 1 to {len(given['of'])}, not {given['at_least']}")
        return self


class GateSpec(Junction):
    """A gate fails according to the failures of its inputs: components, named gates or nested tables."""

    and_: GateInputs | None = Field(None, alias="and")
    or_: GateInputs | None = Field(None, alias="or")
    xor: GateInputs | None = None
    not_: Name | GateSpec | None = Field(None, alias="not")
    of: GateInputs | None = None


class BlockSpec(Junction):
    """A block works when all (series), any (parallel) or at least k of its parts work."""

    series: BlockInputs | None = None
    parallel: BlockInputs | None = None
    of: BlockInputs | None = None


GateInputs = Annotated[list[Name | GateSpec], Field(min_length=1)]
BlockInputs = Annotated[list[Name | BlockSpec], Field(min_length=1)]


class FaultTreeSpec(Table):
    """Named gates. Without `top`, every gate that no other uses is solved."""

    kind: Literal["fault-tree"]
    gates: Annotated[dict[Name, GateSpec], Field(min_length=1)]
    top: Name | Names | None = None


class BlocksSpec(Table):
    """Named blocks. Without `top`, every block that no other uses is solved."""

    kind: Literal["blocks"]
    blocks: Annotated[dict[Name, BlockSpec], Field(min_length=1)]
    top: Name | Names | None = None


class EventsSpec(Table):
    """The system fails when any event occurs. `joint` is the symmetric matrix of the pairs' probabilities."""

    kind: Literal["events"]
    probabilities: Annotated[list[Probability], Field(min_length=1)]
    joint: list[list[Probability]] | None = None


class NetworkSpec(Table):
    """Links as [from, to, component]. `arcs` are one-way, and so are `edges` if `directed` is true."""

    kind: Literal["network"]
    edges: Edges = Field([])
    arcs: Edges = Field([])
    nodes: dict[Name, Name] = Field({}, description="The component of each node that can fail.")
    terminals: Names | Literal["all"] | None = None
    sources: Names | None = Field(None, description="Each terminal must be reached from any of these.")
    directed: Flag = False


SystemSpec = CutsSpec | PathsSpec | FaultTreeSpec | BlocksSpec | EventsSpec | NetworkSpec
SYSTEMS: dict[str, type[SystemSpec]] = {
    "cuts": CutsSpec,
    "paths": PathsSpec,
    "fault-tree": FaultTreeSpec,
    "blocks": BlocksSpec,
    "events": EventsSpec,
    "network": NetworkSpec,
}


class InstanceFile(Table):
    """A system of binary components."""

    format: Literal[1] = 1
    name: str | None = None
    dependence: Assumption | None = None
    time: Time | list[Time] | str | None = Field(None, description="A number, a list or START:STOP:STEP.")
    crews: Annotated[Count, Field(ge=1)] | None = Field(None, description="Repairs that can run at once.")
    parameters: dict[Name, Any] = Field({})  # each a number or a DistributionSpec
    components: dict[Name, Any] = Field({})  # each is checked apart, as a FixedSpec or a LifeSpec
    labels: dict[Name, str] = Field({})
    groups: dict[Name, GroupSpec] = Field({})
    common_cause: dict[Name, CommonCauseSpec] = Field({})
    system: Any  # checked apart as one of SYSTEMS, so that only the checks of its own kind are built
