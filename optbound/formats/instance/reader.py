"""From the data of an instance file to a model."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

from optbound.errors import ModelError, suggest
from optbound.formats.common import limits
from optbound.formats.common.common_cause import Expander, fractions
from optbound.formats.common.data import digest, plain
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.names import look_alikes
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.times import parse_times
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.instance import schema
from optbound.formats.instance.components import plain_number
from optbound.formats.instance.parameters import Parameters
from optbound.formats.instance.systems import read_system
from optbound.formats.instance.validation import dotted, validate
from optbound.model.common_cause import HazardShare, Share
from optbound.model.components import Component
from optbound.model.dependence import Assumption, Dependence, Group
from optbound.model.model import Model
from optbound.numerics.interval import Interval

_KINDS = (*schema.SYSTEMS, "multistate")


def build(data: Mapping[str, Any]) -> Model:
    """A model from a mapping with the keys of an instance file. Raises ModelError if it is unusable.

    >>> build({"components": {"a": {"q": 0.1}}, "system": {"kind": "cuts", "cuts": [["a"]]}}).names
    ('a',)
    """
    return _built(data, {})


def _built(data: Mapping[str, Any], values: Mapping[str, float]) -> Model:
    model = read_instance(data, "model", LoadOptions(values=values))
    return replace(model, reread=partial(_built, deepcopy(plain(data)))) if model.settings else model


def read_instance(data: object, name: str, options: LoadOptions) -> Model:
    """`name` serves if the data gives none."""
    content = plain(data)
    if not isinstance(content, dict):
        raise ModelError(f"a model is a table with the keys components and system, not {quoted(content)}")
    if "results" in content and "system" not in content:
        raise ModelError("this is a saved result, not a model")
    content.pop("$schema", None)  # for editors
    if isinstance(content.get("format"), int) and content["format"] != 1:
        raise ModelError(f"format: this version of optbound reads format 1, not {quoted(content['format'])}")
    kind = content["system"].get("kind") if isinstance(content.get("system"), dict) else None
    if kind is not None and kind not in _KINDS:
        hint = suggest(str(kind), _KINDS) or f"; the kinds are {', '.join(_KINDS)}"
        raise ModelError(f"system.kind: unknown kind {quoted(kind)}{hint}")
    draft = Draft(options)
    draft.warn(*options.unused(network=kind == "network", listed=kind in ("cuts", "paths")))
    model = _multistate(content, draft) if kind == "multistate" else _binary(content, draft)
    if model.labels:
        members = (member for group in model.common_cause for member in group.members)
        named = {*model.names, *members, *model.system.all_targets, *getattr(model.system, "nodes", ())}
        for key in model.labels.keys() - named:
            raise ModelError(f"labels: nothing in the model is named {quoted(key)}{suggest(key, named)}")
    hashed = {key: value for key, value in content.items() if key != "labels"}
    return replace(model, name=content.get("name") or name, digest=digest(hashed, options.given()))


def _multistate(content: dict[str, Any], draft: Draft) -> Model:
    from optbound.formats.instance.multistate import multistate_system
    from optbound.formats.instance.multistate_schema import MultistateInstance

    file = validate(MultistateInstance, content)
    system = multistate_system(file, draft)
    draft.labels = file.labels
    return draft.model("", system, dependence=_dependence(file.dependence, file.groups, draft))


def _binary(content: dict[str, Any], draft: Draft) -> Model:
    file = validate(schema.InstanceFile, content)
    if not isinstance(file.system, dict):
        raise ModelError(f"system: must be a table, not {quoted(file.system)}")
    if file.system.get("kind") is None:
        raise ModelError("system: the key 'kind' is missing")
    spec = validate(schema.SYSTEMS[file.system["kind"]], file.system, ("system",))
    events = spec.kind == "events"
    if events:
        for key in ("components", "groups", "common_cause", "crews"):
            if getattr(file, key):
                raise ModelError(f"{key}: an events model has no components")
        if file.dependence == "independent":
            raise ModelError("dependence: for an events model it is 'associated' or 'none'")
    parameters = Parameters(file.parameters, draft.options.values)
    _declare_components(file, parameters, draft)
    system = read_system(spec, draft, associated=file.dependence == "associated")
    draft.warn(*look_alikes([name for name in file.components if len(name) > 1], "components"))
    if idle := [name for name in file.components if name not in draft.used]:
        draft.warn(f"the system does not use the components {some(idle)}")
    if idle := [name for name in file.parameters if name not in parameters.used]:
        draft.warn(f"no component uses the parameters {some(idle)}")
    draft.labels, draft.counts["parameters"] = file.labels, len(file.parameters)
    return draft.model(
        "",
        system,
        settings=dict.fromkeys(file.parameters, "parameter"),
        dependence=_dependence(file.dependence or ("none" if events else "independent"), file.groups, draft),
        times=_times(file.time),
        crews=file.crews,
    )


def _declare_components(file: schema.InstanceFile, parameters: Parameters, draft: Draft) -> None:
    """The members of common-cause groups are declared as the events of their groups."""
    optional = not draft.options.probabilities
    draft.unquantified = optional and not file.components
    declared = {
        name: MISSING
        if optional and spec == {}
        else plain_number(spec) or parameters.component(spec, ("components", name))
        for name, spec in file.components.items()
    }
    members = {member for group in file.common_cause.values() for member in group.members}
    alone = [name for name in declared if name not in members]
    indices = draft.add_all(alone, list(map(declared.__getitem__, alone)))
    draft.causes.update(zip(alone, zip(indices), strict=True))
    for name, dependent in file.groups.items():
        if both := sorted(members.intersection(dependent.members)):
            raise ModelError(f"{dotted(('groups', name))}: {quoted(both[0])} is in a common-cause group too")
    expander = Expander(draft.add)
    for name, group in file.common_cause.items():
        with at(dotted(("common_cause", name))):
            total = _alike(group.members, declared, file.components)
            levels = fractions(group.model, len(group.members), list(map(Interval.of, group.factors)))
            share = partial(HazardShare if total.timed else Share, total)
            expander.expand(name, group.members, levels, (lambda _: MISSING) if total is MISSING else share)
    draft.causes.update(expander.causes)
    draft.groups = expander.groups


def _alike(members: Sequence[str], declared: Mapping[str, Component], specs: Mapping[str, Any]) -> Component:
    """The one component that all members of a common-cause group are copies of."""
    first = members[0]
    for member in members:
        if member not in declared:
            raise ModelError(f"{quoted(member)} is not among the components{suggest(member, declared)}")
        if specs[member] != specs[first]:
            raise ModelError(f"the members must be alike, but {quoted(first)} and {quoted(member)} differ")
        allowed = {"life", "test", "repair"} if "test" in specs[member] else {"life"}
        if declared[member].timed and not specs[member].keys() <= allowed:
            raise ModelError(f"a member has only q, p or life, or is tested, but {quoted(member)} has more")
    return declared[first]


def _dependence(assumption: Assumption, specs: Mapping[str, schema.GroupSpec], draft: Draft) -> Dependence:
    if specs and assumption != "independent":
        raise ModelError(
            f"groups: they are independent of each other, so dependence cannot be {assumption!r}"
        )
    homes: dict[str, str] = {}
    groups = []
    for name, spec in specs.items():
        with at(dotted(("groups", name))):
            for member in spec.members:
                draft.find(member)
                if homes.setdefault(member, name) != name:
                    raise ModelError(f"{quoted(member)} is already in the group {quoted(homes[member])}")
        groups.append(Group(name, spec.dependence, tuple(sorted({draft.find(m)[0] for m in spec.members}))))
    return Dependence(assumption, tuple(groups))


def _times(given: float | Iterable[float] | str | None) -> tuple[float, ...]:
    if isinstance(given, str):
        with at("time"):
            return tuple(parse_times(given))
    times = () if given is None else tuple(given) if isinstance(given, Iterable) else (given,)
    if len(times) > limits.TIMES:
        raise ModelError(f"time: there may be {limits.TIMES:,} times at most")
    return times
