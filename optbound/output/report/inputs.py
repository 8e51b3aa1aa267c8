"""The input data of a model, as a table."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

from optbound.errors import ModelError
from optbound.model.common_cause import Share
from optbound.model.components import Component
from optbound.model.expressions.built_ins import in_full
from optbound.model.expressions.program import TIME, Computed
from optbound.model.model import Model
from optbound.model.multistate import MultistateSystem
from optbound.model.systems import EventSystem
from optbound.numerics.interval import Interval
from optbound.output import wording
from optbound.output.wording import Block, Table, figure

_MOST_ROWS = 100  # Tuning: of each table


def input_blocks(model: Model, time: float | None, criticality: Mapping[str, float]) -> list[Block]:
    """Of a large model, the most critical components."""
    system = model.system
    if isinstance(system, EventSystem):
        count, header = len(system.probabilities), ["event", "probability"]
        rows = [[str(i), figure(p, 7)] for i, p in enumerate(system.probabilities[:_MOST_ROWS], 1)]
    elif isinstance(system, MultistateSystem):
        count, header = len(system.laws), ["component", "probability of each state", "label"]
        rows = [
            [name, _states(system, index), model.labels.get(name, "")]
            for index, name in enumerate(model.names[:_MOST_ROWS])
        ]
    else:
        count, shown = len(model.names), list(zip(model.names, model.components, strict=True))
        if count > _MOST_ROWS:
            shown = sorted(shown, key=lambda pair: -criticality.get(pair[0], 0.0))[:_MOST_ROWS]
        timed = any(part.timed for _, part in shown)
        down = "probability of being down" + wording.when({"time": time}) * timed
        header = ["component", down, "given by", "label"]
        rows = [
            [name, _down(part, time), _given_by(part) * timed, model.labels.get(name, "")]
            for name, part in shown
        ]
    blocks: list[Block] = [Table(header, rows).without_empty_columns()]
    if count > len(rows):
        blocks.insert(0, f"The {'most critical' if criticality else 'first'} {len(rows)} of {count:,}.")
    groups = [[group.name, wording.some(group.members, 12)] for group in model.common_cause[:_MOST_ROWS]]
    return [*blocks, Table(["common-cause group", "members"], groups)]


def _states(system: MultistateSystem, component: int) -> str:
    law, names = system.laws[component], system.orders[component].names
    return wording.some(
        (f"{name}: {figure(weight / sum(law))}" for name, weight in zip(names, law, strict=True)), 12
    )


def _down(component: Component, time: float | None) -> str:
    if component.timed and time is None:
        return ""
    try:
        bounds = component.down(time)
    except ModelError:  # no target needs this one, and its expression has no value at this time
        return "undefined"
    return wording.value({"lower": bounds.q_lo, "upper": bounds.q_hi}, 4)


def _given_by(component: Component) -> str:
    lead = ""
    if isinstance(component, Share):
        lead, component = f"a common-cause share of {figure(component.fraction.upper)} of: ", component.whole
    if isinstance(component, Computed):
        return lead + _expression(component)
    laws = [f"{key} {_law(law)}" for key in ("life", "repair") if (law := getattr(component, key, None))]
    return lead + ("; ".join(laws) or "a fixed probability")


def _expression(component: Computed) -> str:
    """Its outermost call, if all that it takes besides the time is numbers."""
    if isinstance(component.operand, int):
        operator, operands = component.program.calls[component.operand]
        numbers = [figure(float(operand.upper)) for operand in operands if not isinstance(operand, int)]
        if operands[-1:] == (TIME,) and len(numbers) == len(operands) - 1:
            if operator != "periodic-test":
                return f"{operator}({', '.join(numbers)})"
            rate, _, _, period, first, *_ = in_full(numbers, "0", "1")
            return f"failure rate {rate}, tested every {period} from {first}"
    return "an expression in time"


def _law(law: object) -> str:
    numbers = []
    for field in fields(law) if is_dataclass(law) else ():
        given = getattr(law, field.name)
        if isinstance(given, Interval):
            numbers.append(f"{field.name} {wording.value({'lower': given.lower, 'upper': given.upper}, 4)}")
        elif isinstance(given, int | float):
            numbers.append(f"{field.name} {figure(given)}")
    return type(law).__name__ + (f" ({', '.join(numbers)})" if numbers else "")
