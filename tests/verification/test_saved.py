"""Saved results outlive changes to the engine, and a fault in the engine does not pass."""

import json
from pathlib import Path

import pytest

import optbound
from optbound.diagrams import cut_sets
from optbound.diagrams.bdd import modules
from optbound.structure import simplify
from optbound.verification.document import verify
from optbound.verification.verdicts import accepted

SAVED = Path(__file__).parents[1] / "saved"  # never regenerate these: add to them


def saved_results():
    for path in sorted(SAVED.glob("*.result.json")):
        saved = json.loads(path.read_text())
        model = SAVED / ".".join(path.name.split(".")[:2])
        yield path.name, saved, optbound.load(model, **saved["model"]["load_options"])


def swap_simplifier_rules(monkeypatch):
    context, factor = simplify._use_context, simplify._factor
    monkeypatch.setattr(simplify, "_use_context", factor)
    monkeypatch.setattr(simplify, "_factor", context)


def halve_the_easy_work(monkeypatch):
    monkeypatch.setattr(modules, "_EASY_WORK", modules._EASY_WORK // 2)


def swap_listing_orders(monkeypatch):
    heaviest, most_shared = cut_sets.heaviest_first, cut_sets.most_shared_first
    monkeypatch.setattr(cut_sets, "heaviest_first", most_shared)
    monkeypatch.setattr(cut_sets, "most_shared_first", heaviest)


def all_three(monkeypatch):
    for change in (halve_the_easy_work, swap_simplifier_rules, swap_listing_orders):
        change(monkeypatch)


@pytest.mark.parametrize(
    "change", [halve_the_easy_work, swap_simplifier_rules, swap_listing_orders, all_three]
)
def test_harmless_changes_reject_no_saved_result(change, monkeypatch):
    change(monkeypatch)
    outcomes = {name: verify(saved, model, time_limit=600) for name, saved, model in saved_results()}
    assert {name: checks for name, checks in outcomes.items() if not accepted(checks)} == {}
    assert any(check.verdict == "reproved" for checks in outcomes.values() for check in checks)


@pytest.mark.parametrize("still_there", [True, False])
def test_a_result_from_a_faulty_simplifier_is_rejected(still_there, monkeypatch):
    def drop_an_input(draft):
        index, gate = next(
            (i, g) for i, g in reversed(draft.gates) if simplify.is_and(g) and len(g.inputs) > 2
        )
        return simplify._edited({index: gate._replace(least=gate.least - 1, inputs=gate.inputs[1:])})

    model = optbound.load(SAVED / "derived-cuts.xml")
    truth = optbound.solve(model, methods=["diagram"], time_limit=600).results[0].unreliability
    monkeypatch.setattr(simplify, "_merge_twins", drop_an_input)
    wrong = optbound.solve(model, methods=["diagram"], time_limit=600)
    found = wrong.results[0].unreliability
    assert found.upper < truth.lower or found.lower > truth.upper
    if not still_there:
        monkeypatch.undo()
    assert [check.verdict for check in verify(wrong.to_dict(), model)] == ["rejected"]
