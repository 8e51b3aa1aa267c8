"""From a model and the user's options to questions."""

import math
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Literal, get_args

from optbound.errors import ModelError
from optbound.model.dependence import ASSUMPTIONS, Assumption, Dependence
from optbound.model.model import Model
from optbound.model.targets import select_targets
from optbound.questions.question import DEFAULT_SETTINGS, Question, Settings

Measure = Literal["survival", "availability", "average"]

# Imported on first use, so that a small fault tree loads no network code.
_QUESTIONS = {
    "gates": "GateQuestion",
    "events": "EventQuestion",
    "network": "NetworkQuestion",
    "multistate": "MultistateQuestion",
}


def question_type(model: Model) -> type[Question]:
    """The class of the questions about one instant of this model."""
    kind = model.system.kind
    found: type[Question] = getattr(import_module(f"optbound.questions.{kind}"), _QUESTIONS[kind])
    return found


def pose(
    model: Model,
    targets: Sequence[str] | None = None,
    times: Sequence[float] | None = None,
    assume: Assumption | None = None,
    measure: Measure = "survival",
    settings: Settings = DEFAULT_SETTINGS,
) -> list[Question]:
    """One question for each target and time. They share one cache."""
    if model.long_run and not (times or model.times):
        model = model.in_long_run()
    dependence = _dependence(model, assume)
    moments = _times(model, times, measure)
    over_a_period = measure == "survival" and any(component.repairable for component in model.components)
    if measure != "survival" and model.crews is not None:
        import_module("optbound.questions.survival").check_crews(model)
    ask = partial(question_type(model), model=model, dependence=dependence, settings=settings, shared={})
    questions: list[Question] = []
    for target in chosen_targets(model, targets):
        curve = [ask(target=target, time=time) for time in moments]
        if over_a_period:
            curve = list(map(import_module("optbound.questions.survival").over_a_period, curve))
        for question in curve:
            question.curve, question.settings = curve, settings
        questions += curve
    return questions


def _dependence(model: Model, assume: Assumption | None) -> Dependence:
    if assume is None:
        return model.dependence
    if assume not in ASSUMPTIONS:
        raise ModelError(f"--assume must be independent, associated or none, not {assume!r}")
    if assume == "independent" and model.system.kind == "events":
        raise ModelError("--assume independent does not apply to an events model; use associated or none")
    return Dependence(assume)


def chosen_targets(model: Model, targets: Sequence[str] | None) -> list[str]:
    chosen = select_targets(model.system, targets or ())
    if not chosen:
        raise ModelError(f"{', '.join(model.sources) or model.name}: there is no gate or sequence to solve")
    return chosen


def _times(model: Model, times: Sequence[float] | None, measure: Measure) -> Sequence[float | None]:
    if measure not in get_args(Measure):
        raise ModelError(f"--measure must be survival, availability or average, not {measure!r}")
    for time in times or ():
        if not time >= 0:
            raise ModelError(f"--time must not be negative or NaN, but is {time}")
        if time == math.inf and measure != "availability":
            raise ModelError("--time inf asks for the long run, which needs --measure availability")
    if times or model.times:
        return sorted(set(map(float, times or model.times)))
    if timed := [name for name, part in zip(model.names, model.components, strict=False) if part.timed]:
        raise ModelError(f"component {timed[0]!r} changes with time: give a mission time with --time")
    return [None]
