"""The tables of a multistate instance file."""

from collections import Counter
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optbound.formats.common.wording import quoted
from optbound.formats.instance.schema import GroupSpec, Names, NameSets
from optbound.formats.instance.validation import Count, Name, Probability, Table
from optbound.model.dependence import Assumption
from optbound.model.multistate import MOST_STATES

RULES = ("path_vectors", "cut_vectors", "table", "paths", "cuts", "series", "parallel", "of")

States = Annotated[list[Name], Field(min_length=2, max_length=MOST_STATES)]
VectorSpec = list[Name] | dict[Name, Name]


class OrderSpec(Table):
    """The states of a component or module, and their order."""

    states: Annotated[Count, Field(ge=2, le=MOST_STATES)] | States | None = Field(
        None, description="Their number, or their names with the worst first."
    )
    order: Annotated[list[States], Field(min_length=1)] | None = Field(
        None, description="For a partial order: chains of states, each with the worst first."
    )

    @property
    def state_names(self) -> list[str] | None:
        return [str(state) for state in range(self.states)] if isinstance(self.states, int) else self.states

    @model_validator(mode="after")
    def _distinct_states(self) -> Self:
        if isinstance(self.states, list):
            _refuse_repeats("states", self.states)
        if self.order and len({name for chain in self.order for name in chain}) > MOST_STATES:
            raise ValueError(f"order: there may be {MOST_STATES:,} states at most")
        return self


class StatesSpec(OrderSpec):
    """A component. Without `states`, they are numbered from 0, the worst."""

    probabilities: Annotated[list[Probability], Field(min_length=2, max_length=MOST_STATES)]


class ModuleSpec(OrderSpec):
    """How the state of a module follows from those of its inputs, by exactly one rule."""

    inputs: Names | None = Field(None, description="The columns of a table, and of vectors given as lists.")
    path_vectors: dict[Name, list[VectorSpec]] | None = Field(
        None, description="For each level, the least vectors that reach it."
    )
    cut_vectors: dict[Name, list[VectorSpec]] | None = Field(
        None, description="For each level, the greatest vectors that miss it."
    )
    table: list[Names] | None = Field(None, description="Each row has the inputs' states, then the result.")
    paths: NameSets | None = Field(None, description="The state is that of the best path's worst input.")
    cuts: NameSets | None = Field(None, description="The state is that of the worst cut's best input.")
    series: Names | None = None
    parallel: Names | None = None
    at_least: Count | None = None
    of: Names | None = None

    @cached_property
    def parts(self) -> list[str]:
        """The components and modules that it depends on."""
        sets = self.paths or self.cuts or [self.series or self.parallel or self.of or self.inputs or []]
        vectors = [v for level in (self.path_vectors or self.cut_vectors or {}).values() for v in level]
        keyed = [vector for vector in vectors if isinstance(vector, dict)]
        return list(dict.fromkeys(name for names in (*sets, *keyed) for name in names))

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if (self.at_least is None) != (self.of is None):
            raise ValueError("at_least and of go together")
        given = [rule for rule in RULES if getattr(self, rule) is not None]
        if len(given) != 1:
            raise ValueError(f"give exactly one of {', '.join(RULES[:-1])} and at_least")
        if self.of and not 1 <= (self.at_least or 0) <= len(self.of):
            raise ValueError(f"at_least must be from 1 to {len(self.of)}, not {self.at_least}")
        if self.inputs and given[0] not in RULES[:3]:
            raise ValueError("inputs goes only with path_vectors, cut_vectors and table")
        _refuse_repeats("inputs", self.inputs or [])
        return self


class TopSpec(ModuleSpec):
    """A multistate system, with the modules that it is made of."""

    kind: Literal["multistate"]
    modules: dict[Name, ModuleSpec] = Field(default_factory=dict)


class MultistateInstance(Table):
    """A system whose components and levels have several states."""

    format: Literal[1] = 1
    name: str | None = None
    dependence: Assumption = "independent"
    components: dict[Name, StatesSpec]
    system: TopSpec
    labels: dict[Name, str] = Field({})
    groups: dict[Name, GroupSpec] = Field({})


def _refuse_repeats(key: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise ValueError(f"{key}: {quoted(Counter(names).most_common(1)[0][0])} is given twice")
