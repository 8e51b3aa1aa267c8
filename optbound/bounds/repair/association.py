"""When the components are time-associated: their states at all times are jointly associated."""

from optbound.model.laws.processes import Repairable
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.cache import cached


@cached("curve")
def unless_time_associated(question: SurvivalQuestion) -> str | None:
    """Unrepaired components are, and so are exponential ones. Others need not be, whatever the model states.

    A component with regular cycles is not even associated with itself: having been down, it is now likely up.
    """
    if not question.instant.coherent:
        return "needs a coherent system"
    if question.assumption == "none":
        return "needs time-associated components"
    for c in question.support:
        part, name = question.parts[c], question.model.names[c]
        if not part.has_life and not (isinstance(part, Repairable) and part.rates):
            return f"needs time-association, which {name!r} may lack: its cycles are not exponential"
    return question.waiting
