"""Open-PSA's stochastic layer: from expressions to operands of a program, and from those to components."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element

from optbound.errors import ModelError, suggest
from optbound.formats.common.wording import cycle, quoted
from optbound.formats.open_psa.context import BranchContext, Setting
from optbound.formats.open_psa.definitions import TESTS, Definition, Definitions
from optbound.formats.open_psa.document import CONSTANTS, content, tag
from optbound.formats.open_psa.phases import Phase
from optbound.model.components import Component
from optbound.model.expressions.operators import OPERATORS
from optbound.model.expressions.program import TIME, Operand, Program, component_of
from optbound.numerics.rationals import Real
from optbound.runtime.recursion import Step, descend

_AT_THE_MEAN = (
    "random deviates are taken at their mean; the interval does not cover their spread (see --samples)"
)
_UNAVAILABILITY = (
    "GLM and periodic-test give the probability of being down at the mission time, "
    "so a result at a time is an unavailability; --measure average gives its mean"
)
_PLAIN_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")
_NOTES = {
    **{operator: _AT_THE_MEAN for operator in OPERATORS if operator.endswith("-deviate")},
    "histogram": "a histogram is taken at its mean as Open-PSA defines it, each bin being an upper end and a "
    "value; SCRAM reads that value as a weight instead",
    "GLM": _UNAVAILABILITY,
    "periodic-test": _UNAVAILABILITY,
}


class Expressions:
    """The expressions of one phase, compiled into `program`. `plain` is the context outside any event tree.

    `values` replace parameters, house events and basic events by name, and the phase's changes act on top.
    """

    def __init__(
        self, definitions: Definitions, program: Program, file: str, values: Mapping[str, float], phase: Phase
    ) -> None:
        self.program = program
        self.plain = BranchContext()
        self._definitions = definitions
        self._document = definitions.document
        self._file = file
        self._components: dict[Operand, Component] = {}
        self._time = TIME if phase.share == 1 else program.call("mul", (Real.of(phase.share), TIME))
        self._replaced: dict[Definition, Setting] = {
            item: bool(values[item.name]) if kind == "house-event" else Real.of(values[item.name])
            for kind in ("parameter", "house-event", "basic-event")
            for item in (definitions.of_kind[kind] if values else ())
            if item.name in values
        }
        _refuse_namesakes(self._replaced)
        for item, body in phase.changes:
            if item.kind == "house-event":
                self._replaced[item] = self._document.boolean(body)
            else:
                self._replaced[item] = self.operand(body, "", self.plain)
            self.plain.operands.clear()

    def setting(self, item: Definition, context: BranchContext) -> Setting | None:
        """What takes the place of a definition, if anything does."""
        return context.settings.get(item, self._replaced.get(item))

    def operand(self, element: Element, scope: str, context: BranchContext) -> Operand:
        return descend(self._compile(element, scope, context))

    def constant(self, operand: Operand, element: Element, what: str) -> Real:
        if self.program.timed(operand):
            raise self._document.error(element, f"{what} must not depend on the mission time")
        with self._document.about(element, what):
            return self.program.value(operand, None)

    def component(self, operand: Operand, element: Element, name: str) -> Component:
        """The component that is down with the probability `operand`."""
        if operand not in self._components:
            with self._document.about(element, quoted(name)):
                self._components[operand] = component_of(self.program, operand, self._file)
        return self._components[operand]

    def _compile(self, element: Element, scope: str, context: BranchContext) -> Step[Operand]:
        document, operator = self._document, element.tag
        self._note_unit(element)
        if operator not in OPERATORS and operator not in ("ite", "switch"):
            if len(element):
                raise self._refusal(element)
            if operator == "parameter":
                value: Operand = yield self._parameter(self._definitions.find(element, scope), context)
                return value
            return self._leaf(element, context)
        operands = []
        for child in self._arguments(element):
            operands.append((yield self._compile(child, scope, context)))
        if operator == "switch":
            value = operands.pop()
            for condition, chosen in zip(operands[-2::-2], operands[::-2], strict=True):
                value = self.program.call("ite", (condition, chosen, value))
            return value
        if len(operands) not in (OPERATORS[operator].arities if operator != "ite" else {3}):
            raise document.error(element, f"{tag(element)} cannot take {len(operands)} arguments")
        if operator in _NOTES:
            document.warn(_NOTES[operator])
        if operator.endswith("-deviate") or operator == "histogram":
            return self.program.deviate(operator, operands, document.identity(element))
        return self.program.call(operator, operands)

    def _arguments(self, element: Element) -> list[Element]:
        """The operands, with the pairs of a switch or histogram flattened."""
        children = content(element)
        if element.tag not in ("switch", "histogram"):
            return children
        pair, lone = ("case", slice(-1, None)) if element.tag == "switch" else ("bin", slice(1))
        pairs = children[:-1] if pair == "case" else children[1:]
        if not children or any(child.tag != pair or len(child) != 2 for child in pairs):
            raise self._document.error(element, f"{tag(element)} needs one expression and <{pair}> pairs")
        flat = [item for child in pairs for item in child]
        return flat + children[lone] if pair == "case" else children[lone] + flat

    def _leaf(self, element: Element, context: BranchContext) -> Operand:
        document = self._document
        if element.tag in ("float", "int"):
            return Real.of(document.number_in(element, "value"))
        if element.tag in CONSTANTS:
            return Real.of(document.boolean(element))
        if element.tag in TESTS:
            state = document.attribute(element, "state") if element.tag == "test-functional-event" else ""
            return Real.of((document.attribute(element), state) in context.states)
        if element.tag != "system-mission-time":
            raise self._refusal(element)
        return self._time

    def _refusal(self, element: Element) -> ModelError:
        if element.tag == "extern-function":
            cause = f"{quoted(element.get('name', ''))} calls outside code, which is not run"
        elif len(element) and element.tag in ("float", "int", "bool", "parameter", "system-mission-time"):
            cause = "cannot hold other elements"
        else:
            known = [*OPERATORS, "float", "parameter", "system-mission-time"]
            cause = f"is not an expression{suggest(element.tag, known)}"
        return self._document.error(element, f"{tag(element)} {cause}")

    def _parameter(self, parameter: Definition, context: BranchContext) -> Step[Operand]:
        if parameter not in context.affected:
            context = self.plain
        if isinstance(setting := self.setting(parameter, context), Operand):
            return setting
        if parameter not in context.operands:
            if parameter in context.trail:
                above = (item.name for item in context.trail if item.kind == "parameter")
                loop = cycle(above, parameter.name)
                raise self._document.error(parameter.element, f"there is a cycle of parameters: {loop}")
            self._note_unit(parameter.element)
            context.trail[parameter] = None
            body = self._document.only_child(parameter.element, "expression")
            context.operands[parameter] = yield self._compile(body, parameter.scope, context)
            del context.trail[parameter]
        return context.operands[parameter]

    def _note_unit(self, element: Element) -> None:
        if (unit := element.get("unit", "").strip()).lower() not in _PLAIN_UNITS:
            self._document.warn(
                f"the unit {quoted(unit)} is not converted; rates and times are used as written"
            )


def _refuse_namesakes(replaced: Iterable[Definition]) -> None:
    """One name must not set two things. An event that only stands for the parameter of its name is none."""
    kinds: dict[str, str] = {}
    for item in replaced:
        alias = [(child.tag, child.get("name")) for child in content(item.element)] == [
            ("parameter", item.name)
        ]
        if not alias and kinds.setdefault(item.name, kind := item.kind.replace("-", " ")) != kind:
            raise ModelError(
                f"--set: {quoted(item.name)} is both a {kinds[item.name]} and a {kind}; rename one"
            )
