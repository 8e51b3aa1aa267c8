"""What SAPHIRE's two exports have in common: their gates, and how a sequence is made of fault trees."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted
from optbound.formats.industry.plant import Gate, Input, Key, Plant, Target
from optbound.numerics.interval import Bounds, Interval

CONSTANTS = {"<TRUE>": "true", "<PASS>": "true", "<FALSE>": "false"}

# These process flags choose how SAPHIRE approximates a success. They all describe the same model.
_APPROXIMATIONS = ("", "I", "W")


class Top(NamedTuple):
    """A system that an event tree asks about: its top gate if it has logic, its event, its process flag."""

    name: str
    logic: Key | None
    event: Key
    flag: str

    def refusal_as_transfer(self, plant: Plant) -> str:
        """Why another tree cannot use this one, if its flag may put its event in its place."""
        return "" if self.flag in _APPROXIMATIONS else self.unknown_flag(plant)

    def unknown_flag(self, plant: Plant) -> str:
        return (
            f"{plant.file}: {quoted(self.name)} has the process flag {quoted(self.flag)}, which is not read"
        )


def gate_type(kind: str, inputs: int) -> tuple[str, int]:
    """The connective of a type of gate, or "" if it is unknown, and the k of a type "k/n"."""
    if not (vote := re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", kind)):
        return kind if kind in ("and", "or", "nand", "nor") else "", 0
    if int(vote[2]) != inputs:
        raise ModelError(f"a {kind} gate cannot have {inputs} inputs")
    return "atleast", int(vote[1])


def add_sequence(
    plant: Plant, name: str, initiator: Key | None, systems: Sequence[tuple[Top, bool]], refusal: str = ""
) -> None:
    """Add the sequence in which each of these systems fails, or succeeds if it is paired with True."""
    if name in plant.targets:
        raise ModelError(f"two gates or sequences are named {quoted(name)}")
    inputs: list[Input] = []
    for top, success in systems:
        if top.flag not in (*_APPROXIMATIONS, "Y") and (top.flag != "Z" or success):
            refusal = refusal or top.unknown_flag(plant)
        if top.flag == "Y" and top.logic is not None:
            plant.draft.warn(
                f"the process flag Y of {quoted(top.name)} puts its event in the place of its logic"
            )
        inputs.append((top.event if top.flag == "Y" or top.logic is None else top.logic, success))
    if initiator is not None:
        event = plant.events.get(initiator)
        if event and isinstance(event.value, Bounds):  # whatever an event tree starts from is an initiator
            plant.events[initiator] = event._replace(value=event.value.q)
        elif not (event and isinstance(event.value, Interval)):
            plant.draft.warn(f"the initiator {quoted(event.name if event else initiator)} has no frequency")
            initiator = None
    key = Target(name)
    plant.gates[key] = Gate(name, "and" if inputs else "true", inputs, plant.file, refusal=refusal)
    plant.offer(name, Target(key, initiator, sequence=True))
    plant.defaults.append(name)
