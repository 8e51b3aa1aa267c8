"""When the components are time-associated: their states at all times are jointly associated."""

from optbound.model.laws.processes import Repairable
from optbound.questions.survival import SurvivalQuestion


def unless_time_associated(question: SurvivalQuestion) -> str | None:
    """Unrepaired components are, and so are exponential ones. Others must be declared so."""

    def reason() -> str | None:
        dependence = question.dependence
        if not question.instant.coherent:
            return "needs a coherent system"
        if question.assumption == "none":
            return "needs time-associated components"
        for c in question.support:
            part, group = question.parts[c], dependence.group_of.get(c)
            stated = dependence.assumption if group is None else dependence.groups[group].assumption
            known = part.has_life or (isinstance(part, Repairable) and part.rates is not None)
            if not known and stated != "associated":
                name = question.model.names[c]
                return f"needs time-association, which {name!r} may lack: its laws are not exponential"
        return question.waiting

    return question.kept(("time-associated", question.dependence), reason)
