"""Open-PSA's consequences: names for sequences, and groups of them, which become totals."""

from optbound.errors import ModelError
from optbound.formats.common.wording import cycle, quoted
from optbound.formats.open_psa.definitions import Definition, Definitions
from optbound.formats.open_psa.document import content, tag
from optbound.formats.open_psa.sequences import Sequences
from optbound.runtime.recursion import Step, descend


def read_consequences(definitions: Definitions, sequences: Sequences) -> dict[str, tuple[str, ...]]:
    """The targets whose frequencies add up to each consequence and group.

    No other result depends on a consequence, so a faulty one costs only a warning.
    """
    document = definitions.document
    flat: dict[Definition, dict[str, None]] = {}

    def members(item: Definition, trail: dict[Definition, None]) -> Step[dict[str, None]]:
        if item in trail:
            loop = cycle((above.name for above in trail), item.name)
            raise document.error(item.element, f"there is a cycle: {loop}")
        if item not in flat and item.kind == "consequence":
            flat[item] = dict.fromkeys(_sequences_of(item, definitions, sequences))
        elif item not in flat:
            trail[item] = None
            found: dict[str, None] = {}
            for child in content(item.element):
                if child.tag not in ("consequence", "consequence-group"):
                    raise document.error(child, f"{tag(child)} does not belong in a group of consequences")
                found |= yield members(definitions.find(child), trail)
                document.spend(1 + len(found) // 16, child)
            del trail[item]
            flat[item] = found
        return flat[item]

    totals = {}
    for item in (*definitions.of_kind["consequence"], *definitions.of_kind["consequence-group"]):
        try:
            if item.name in totals:
                raise document.error(item.element, "a consequence has the name of this group")
            totals[item.name] = sequences.summands(item, list(descend(members(item, {}))))
        except ModelError as error:
            document.spend(0, item.element)  # the limit is no fault of one consequence
            document.warn(f"{tag(item.element)} {quoted(item.name)} is not used: {error}")
            continue
        if totals[item.name][1:] and not all(name in sequences.frequencies for name in totals[item.name]):
            document.warn(
                f"{quoted(item.name)} gets no total, as not all its initiating events have a frequency"
            )
    return totals


def _sequences_of(consequence: Definition, definitions: Definitions, sequences: Sequences) -> list[str]:
    document, element = definitions.document, consequence.element
    parts = {child.tag: child for child in content(element)}
    if sorted(child.tag for child in content(element)) != ["initiating-event", "sequence"]:
        raise document.error(element, "a consequence holds one <initiating-event> and one <sequence>")
    initiator, sequence = definitions.find(parts["initiating-event"]), document.attribute(parts["sequence"])
    if (initiator.name, sequence) not in sequences.names:
        raise document.error(element, f"{quoted(initiator.name)} does not lead to {quoted(sequence)}")
    return sequences.names[initiator.name, sequence]
