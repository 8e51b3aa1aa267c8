"""Open-PSA's alignments: configurations of the plant, each of which lasts for a share of the mission.

The model is read once for each phase, with the phase's house events and parameters, and with its share of the
mission time. Each phase starts anew, as in SCRAM: failures are not carried over from one to the next.
"""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from optbound.formats.common import limits
from optbound.formats.common.wording import quoted
from optbound.formats.open_psa.definitions import Definition, Definitions
from optbound.formats.open_psa.document import content, tag

_ROUNDED = 1e-4  # Tuning: how far the shares of an alignment may be from a sum of 1, as in SCRAM
_MOST_ELEMENTS = 5 * limits.EVENT_TREE_STEPS  # Tuning: of the model, times its phases


class Phase(NamedTuple):
    """A phase, with its values of house events and parameters. A plain model has a nameless one."""

    alignment: str = ""
    name: str = ""
    share: float = 1.0
    changes: Sequence[tuple[Definition, Element]] = ()

    @property
    def suffix(self) -> str:
        return f"@{self.alignment}.{self.name}" if self.name else ""


def read_phases(definitions: Definitions) -> list[Phase]:
    document, phases = definitions.document, []
    for alignment in definitions.of_kind["alignment"]:
        own = [_phase(definitions, alignment.name, element) for element in content(alignment.element)]
        subject = f"{tag(alignment.element)} {quoted(alignment.name)}"
        if len({phase.name for phase in own}) < len(own):
            raise document.error(alignment.element, f"{subject} has two phases of one name")
        if abs((total := sum(phase.share for phase in own)) - 1) > _ROUNDED:
            raise document.error(
                alignment.element, f"{subject} needs phases whose time fractions sum to 1, not {total:.6g}"
            )
        phases += own
        if len(phases) > 1 and len(phases) * document.size > _MOST_ELEMENTS:
            raise document.error(
                alignment.element, f"the phases unfold the model to more than {_MOST_ELEMENTS:,} elements"
            )
    if phases:
        document.warn(
            "each phase is solved on its own, as in SCRAM, with its share of the mission time and of each "
            "initiator's frequency; the mean over the phases, weighted by those shares, is optbound's own"
        )
    return phases or [Phase()]


def _phase(definitions: Definitions, alignment: str, element: Element) -> Phase:
    document = definitions.document
    if element.tag != "define-phase":
        raise document.error(element, f"{tag(element)} does not belong in an alignment")
    name, share = document.attribute(element), document.number_in(element, "time-fraction")
    if not 0 < share <= 1:
        text = document.attribute(element, "time-fraction")
        raise document.error(element, f"a time fraction is above 0 and at most 1, not {quoted(text)}")
    changes = []
    for instruction in content(element):
        if instruction.tag not in ("set-house-event", "set-parameter"):
            raise document.error(
                instruction, f"{tag(instruction)} is not applied: a phase sets house events and parameters"
            )
        target = definitions.find(instruction, kind=instruction.tag.removeprefix("set-"))
        changes.append((target, document.only_child(instruction, "value")))
    return Phase(alignment, name, share, changes)
