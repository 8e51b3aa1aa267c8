"""Adds to a result's JSON what a reader needs to understand it: what was read, and what each number is."""

from collections.abc import Iterator
from typing import Any

from optbound.model.model import Model
from optbound.model.summary import meaning, summarise
from optbound.output.wording import Json


def explained(model: Model, document: Json, measure: str | None = None) -> dict[str, Any]:
    """The document with `model.read`, `labels`, and the `quantity` and `label` of each result.

    `measure` stands in for that of the options. Cuts and importance give "instant": they speak of one time.
    """
    measure = measure or document.get("options", {}).get("measure", "survival")
    recovering = recovers(model)
    of_failure = _quantity_of_failure(model, measure, recovering)
    results = []
    for result in document["results"]:
        kind, label = meaning(model, result["target"])
        quantity: str = kind
        if kind == "sequence" and measure == "average":
            quantity = "mean_sequence"
        elif kind == "failure" or (kind == "disconnection" and (recovering or measure == "average")):
            quantity = of_failure  # "disconnected" would not say whether at an instant or at any time so far
        words = {"target": result["target"], "quantity": quantity} | ({"label": label} if label else {})
        results.append(words | dict(result))
    labels = {name: model.labels[name] for name in _names(document) if name in model.labels}
    about = {"name": model.name, **document.get("model", {}), "read": summarise(model).to_dict()}
    return {**document, "model": about, "results": results, **({"labels": labels} if labels else {})}


def recovers(model: Model) -> bool:
    """Whether some component can come up again, through repair or a test."""
    distinct = dict(zip(map(id, model.components), model.components, strict=True))  # links may share one
    return any(part.timed and not part.has_life for part in distinct.values())


def _quantity_of_failure(model: Model, measure: str, recovering: bool) -> str:
    if measure == "average":
        return "mean_unavailability"
    if measure == "survival" and recovering and any(part.repairable for part in model.components):
        return "unreliability"
    at_an_instant = recovering or model.long_run or measure == "availability"
    return "unavailability" if at_an_instant else "unreliability"


def _names(document: Json) -> Iterator[str]:
    """The names that the document's tables show."""
    for total in document.get("totals", ()):
        yield from (row["component"] for row in total.get("importance", ()))
    for result in document["results"]:
        yield result["target"]
        yield from (row["component"] for row in result.get("importance", ()))
        yield from (row["node"] for row in result.get("nodes", ()))
        for cut in result.get("cuts", ()):
            yield from cut["components"]
