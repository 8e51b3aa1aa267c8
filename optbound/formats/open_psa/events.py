"""Open-PSA's fault-tree layer: from formulas to literals, with common-cause groups applied."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import cast
from xml.etree.ElementTree import Element

from optbound.errors import suggest
from optbound.formats.common.common_cause import CAUSE_MODELS, CauseModel, Expander, first_level, fractions
from optbound.formats.common.draft import MISSING
from optbound.formats.common.formulas import CONNECTIVES, connect
from optbound.formats.common.numbers import parse_probability
from optbound.formats.common.wording import cycle, quoted, some
from optbound.formats.open_psa.context import BranchContext
from optbound.formats.open_psa.definitions import EVENTS, Definition, Definitions
from optbound.formats.open_psa.document import CONSTANTS, content, tag
from optbound.formats.open_psa.expressions import Expressions
from optbound.model.common_cause import Share
from optbound.model.components import Component, Fixed
from optbound.model.expressions.program import Operand
from optbound.model.expressions.uncertain import uncertain_fractions
from optbound.model.gates import FALSE, TRUE, GateBuilder
from optbound.numerics.interval import Bounds
from optbound.runtime.recursion import Step, descend

_REFERENCES = frozenset({"event", *EVENTS})


class Events:
    """The gates and events of one phase, compiled into literals. `add` makes a new component.

    `used` holds the gates that some formula names, and `groups` the group of each common-cause member.
    `variants` has the literals of a basic event for each probability that event trees give it, and
    `components` pairs basic events with their components. Without `probabilities`, an event may lack one.
    """

    def __init__(
        self,
        definitions: Definitions,
        expressions: Expressions,
        builder: GateBuilder,
        add: Callable[[str, Component], int],
        probabilities: bool,
    ) -> None:
        self.builder = builder
        self.document = definitions.document
        self.plain = expressions.plain
        self.expressions = expressions
        self.used: set[Definition] = set()
        self.initiators: set[Definition] = set()
        self.groups: dict[Definition, Definition] = {}
        self.variants: dict[Definition, dict[Operand, int]] = {}
        self.components: list[tuple[Definition, int]] = []
        self.expander = Expander(add)
        self._add = add
        self._probabilities = probabilities
        self._definitions = definitions
        self._numbers: dict[str, Component] = {}
        for group in definitions.of_kind["CCF-group"]:
            self._expand(group)

    def formula(self, element: Element, context: BranchContext) -> int:
        return descend(self._formula(element, "", context))

    def literal(self, event: Definition) -> int:
        """The literal of a gate or event outside any event tree."""
        if event not in (known := self.plain.literals):
            gate = event.kind == "gate"
            known[event] = descend(self._gate(event, self.plain)) if gate else self._leaf(event, self.plain)
        return known[event]

    def fresh(self, name: str, component: Component, event: Definition | None = None) -> int:
        """The literal of a new component, which may stand for a basic event."""
        index = self._add(name, component)
        if event is not None:
            self.components.append((event, index))
        return self.builder.component(index)

    def expression_of(self, event: Definition, context: BranchContext) -> Operand:
        if isinstance(setting := self.expressions.setting(event, context), Operand):
            return setting
        if not content(event.element):
            raise self.document.error(
                event.element, f"the basic event {quoted(event.name)} has no probability"
            )
        body = self.document.only_child(event.element, "expression")
        return self.expressions.operand(body, event.scope, context)

    def joined(self, element: Element, inputs: Sequence[int], owner: str = "") -> int:
        """The literal of a connective with these inputs, or of the one input if the element is none."""
        document, connective = self.document, element.tag
        if connective not in CONNECTIVES:
            return inputs[0]
        least = document.integer_in(element, "min") if connective in ("atleast", "cardinality") else 0
        most = document.integer_in(element, "max") if connective == "cardinality" else 0
        if connective == "xor" and len(inputs) > 2:
            document.warn("an <xor> of three or more inputs is true when an odd number of them are")
        with document.about(element, owner and f"gate {quoted(owner)}"):
            return connect(self.builder, connective, inputs, least, most)

    def _formula(
        self,
        element: Element,
        scope: str,
        context: BranchContext,
        before: tuple[Definition, int] | None = None,
    ) -> Step[int]:
        """`before` is a gate that is being set, with the literal that it had until now."""
        document, find = self.document, self._definitions.find
        inputs = []
        for child in element if element.tag in CONNECTIVES else (element,):
            if child.tag in CONNECTIVES:
                inputs.append((yield self._formula(child, scope, context, before)))
            elif child.tag in _REFERENCES and not len(child):
                event = find(child, scope)
                holder = context if event in context.affected else self.plain
                literal = before[1] if before and event is before[0] else holder.literals.get(event)
                if event.kind == "gate":
                    self.used.add(event)
                    if literal is None:
                        literal = yield self._gate(event, holder)
                elif literal is None:
                    literal = holder.literals[event] = self._leaf(event, holder)
                inputs.append(literal)
            elif child.tag in CONSTANTS:
                inputs.append(TRUE if document.boolean(child) else FALSE)
            elif child.tag not in ("label", "attributes"):
                hint = "" if child.tag in _REFERENCES else suggest(child.tag, CONNECTIVES | _REFERENCES)
                raise document.error(child, f"{tag(child)} is not a connective or a plain reference{hint}")
        return self.joined(element, inputs, next(reversed(context.trail)).name if context.trail else "")

    def _gate(self, gate: Definition, context: BranchContext) -> Step[int]:
        if gate in context.trail:
            loop = cycle((item.name for item in context.trail), gate.name)
            raise self.document.error(gate.element, f"there is a cycle: {loop}")
        context.trail[gate] = None
        setting, before = context.settings.get(gate), None
        for body in setting if isinstance(setting, tuple) else (None,):
            scope = gate.scope if body is None else ""
            formula = self.document.only_child(gate.element, "formula") if body is None else body
            literal: int = yield self._formula(formula, scope, context, before)
            before = gate, literal
        del context.trail[gate]
        context.literals[gate] = literal
        return literal

    def _leaf(self, event: Definition, context: BranchContext) -> int:
        document, setting = self.document, self.expressions.setting(event, context)
        body = content(event.element)
        if isinstance(setting, bool):
            return TRUE if setting else FALSE
        if event.kind == "house-event":
            value = body and document.boolean(document.only_child(event.element, "constant"))
            return TRUE if value else FALSE
        if event in self.groups:
            if context is not self.plain:
                cause = f"an event tree changes the probability of its member {quoted(event.name)}"
                raise document.error(self.groups[event].element, f"{cause}, which is not supported")
            return self.builder.any(map(self.builder.component, self.expander.causes[event.name]))
        if context is not self.plain:
            return self._variant(event, self.expression_of(event, context))
        if setting is None and len(body) == 1 and body[0].tag == "float" and not len(body[0]):
            return self.fresh(event.name, self._number(body[0], event.name), event)
        if setting is None and not body and not self._probabilities:
            return self.fresh(event.name, MISSING, event)
        return self._computed(event, self.expression_of(event, context))

    def _computed(self, event: Definition, operand: Operand) -> int:
        return self.fresh(event.name, self.expressions.component(operand, event.element, event.name), event)

    def _variant(self, event: Definition, operand: Operand) -> int:
        """With another probability, a basic event is another component."""
        if event not in self.variants:
            self.variants[event] = {self.expression_of(event, self.plain): self.literal(event)}
        if operand not in self.variants[event]:
            self.variants[event][operand] = self._computed(event, operand)
        return self.variants[event][operand]

    def _number(self, element: Element, name: str) -> Component:
        """Most basic events are a bare number, which needs no program."""
        text = element.get("value", "")
        if text not in self._numbers:
            with self.document.about(element, quoted(name)):
                q = parse_probability(text)
            self._numbers[text] = Fixed(Bounds.from_q(q, q))
        return self._numbers[text]

    def _expand(self, group: Definition) -> None:
        document, expressions = self.document, self.expressions
        sections = self._sections(group)
        if (model := cast(CauseModel, document.attribute(group.element, "model"))) not in CAUSE_MODELS:
            given = quoted(group.element.get("model"))
            raise document.error(group.element, f"the model {given} is none of {', '.join(CAUSE_MODELS)}")
        members = [self._definitions.find(item, group.scope, "basic-event") for item in sections["members"]]
        if len(members) < 2:
            raise document.error(group.element, "a common-cause group needs at least two members")
        if own := [member.name for member in members if content(member.element)]:
            document.warn(
                f"the group {quoted(group.name)} replaces the probabilities of its members {some(own)}"
            )
        self.groups.update(dict.fromkeys(members, group))

        first = first_level(model, len(members))
        factors = {}
        for level, factor in enumerate(sections["factors"], first):
            stated = document.integer_in(factor, "level") if "level" in factor.attrib else level
            if model != "beta-factor" or not 2 <= stated <= first:  # files put β at level 2 or at level n
                level = stated
            operand = expressions.operand(document.only_child(factor, "expression"), group.scope, self.plain)
            factors[level] = expressions.constant(operand, factor, "a common-cause factor")
        if sorted(factors) != list(range(first, first + len(sections["factors"]))):
            raise document.error(group.element, f"the factors' levels must run from {first} without a gap")

        total = expressions.operand(sections["distribution"][0], group.scope, self.plain)
        share = partial(Share, expressions.component(total, group.element, group.name))
        with document.about(group.element, quoted(group.name)):
            operands = [factors[level] for level in sorted(factors)]
            levels = fractions(model, len(members), [factor.interval() for factor in operands])
            levels = uncertain_fractions(levels, model, len(members), expressions.program, operands)
            self.expander.expand(group.name, [member.name for member in members], levels, share)
        if 1 in levels:  # the first cause of a member is its own failure
            self.components += [(member, self.expander.causes[member.name][0]) for member in members]

    def _sections(self, group: Definition) -> Mapping[str, list[Element]]:
        sections: dict[str, list[Element]] = {"members": [], "distribution": [], "factors": []}
        for child in content(group.element):
            if child.tag not in sections and child.tag != "factor":
                raise self.document.error(child, f"{tag(child)} does not belong in a common-cause group")
            key = "factors" if child.tag == "factor" else child.tag
            sections[key] += [child] if child.tag == "factor" else content(child)
        for key, expected in (("members", "basic-event"), ("factors", "factor"), ("distribution", None)):
            items = sections[key]
            if not items or any(item.tag != expected if expected else len(items) > 1 for item in items):
                wanted = f"<{expected}> elements" if expected else "one expression"
                raise self.document.error(group.element, f"{quoted(group.name)} needs <{key}> with {wanted}")
        return sections
