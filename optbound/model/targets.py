"""What the names and shell patterns of `--target` and `--total` stand for."""

from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase

from optbound.errors import ModelError, suggest
from optbound.model.systems import GateSystem, System


def select_targets(system: System, names: Iterable[str]) -> list[str]:
    """The targets that these names stand for, or the default ones if there are no names.

    A name is a target, one of the model's totals, a target that has phases, or else a pattern.
    """
    gates = system if isinstance(system, GateSystem) else None
    refusals = gates.refusals if gates else {}
    known = dict.fromkeys([*system.all_targets, *refusals])
    chosen: dict[str, None] = {}
    for name in names:
        found = [name] if name in known else _members(gates, name) if gates else []
        found = found or _matching(known, name)
        if not found:
            raise ModelError(f"--target: the model has no target {name!r}{_hint(name, known)}")
        _check_solvable(refusals, found, "--target")
        chosen.update(dict.fromkeys(found))
    if not chosen and not system.default_targets and gates:
        _check_solvable(refusals, [*gates.sequences, *refusals], "nothing is left to solve")
    return list(chosen or system.default_targets)


def select_sequences(system: System, pattern: str) -> list[str]:
    """The sequences that `--total` adds up for this name or pattern. Each has a frequency."""
    if not isinstance(system, GateSystem):
        raise ModelError(f"--total adds up the sequences of event trees, which a {system.kind} model lacks")
    found = matching_sequences(system, pattern)
    if not found:
        hint = _hint(pattern, [*system.sequences, *system.totals])
        cause = f"no sequence matches {pattern!r}{hint}" if system.sequences else "the model has no sequences"
        raise ModelError(f"--total: {cause}")
    _check_solvable(system.refusals, found, "--total")
    for name in found:
        if name not in system.frequencies:
            raise ModelError(f"--total: {name!r} has no frequency, because no initiating event gives it one")
    return list(dict.fromkeys(found))


def matching_sequences(system: System, pattern: str) -> list[str]:
    """The target or total of that name, or else the sequences that match, or else the totals that do."""
    if not isinstance(system, GateSystem):
        return []
    found = [pattern] if pattern in system.literals or pattern in system.refusals else []
    found = found or _members(system, pattern) or _matching(system.sequences, pattern)
    return found or [name for total in _matching(system.totals, pattern) for name in system.totals[total]]


def _matching(names: Iterable[str], pattern: str) -> list[str]:
    """The names that match, with or without the `@ALIGNMENT.PHASE` at their end."""
    return [
        name
        for name in names
        if fnmatchcase(name, pattern) or ("@" in name and fnmatchcase(name.rpartition("@")[0], pattern))
    ]


def _members(system: GateSystem, name: str) -> list[str]:
    return [*system.totals.get(name, ())] or [target for target, _ in system.phases.get(name, ())]


def _check_solvable(refusals: Mapping[str, str], names: Iterable[str], option: str) -> None:
    for name in names:
        if name in refusals:
            raise ModelError(f"{option}: {name!r} cannot be solved: {refusals[name]}")


def _hint(name: str, known: Collection[str]) -> str:
    longer = sorted(other for other in known if other.endswith((f".{name}", f"/{name}")))
    return f"; did you mean {' or '.join(map(repr, longer[:3]))}?" if longer else suggest(name, known)
