import copy
import json
import math
import random
from pathlib import Path

import pytest

import optbound
from optbound.engine.result import checksum, interval_checksum
from optbound.verification.document import verify
from optbound.verification.verdicts import accepted
from tests.oracle import SETTINGS, random_case, result_holds

INSTANCES = Path(__file__).parents[2] / "instances"
SAVED = Path(__file__).parents[1] / "saved"  # never regenerate these: add to them


@pytest.mark.parametrize(
    "path", sorted(filter(Path.is_file, INSTANCES.iterdir())), ids=lambda path: path.name
)
def test_every_instance_solves_and_verifies(cli, tmp_path, path):
    saved = tmp_path / "result.json"
    status, _, errors = cli("solve", path, "-o", saved, "--time-limit", 1)
    assert status == 0 and "failed" not in errors
    status, output, _ = cli("verify", saved, path)
    assert status == 0 and output.startswith("accepted")


@pytest.fixture(scope="module")
def bridge():
    model = optbound.load(INSTANCES / "bridge.toml")
    return model, json.loads(json.dumps(optbound.solve(model, methods=["pairing", "second-order"]).to_dict()))


def rejections(saved, model):
    return " ".join(check.remark for check in verify(saved, model) if check.verdict == "rejected")


def row(saved, name):
    return next(entry for entry in saved["results"][0]["methods"] if entry["name"] == name)


@pytest.mark.parametrize("side", ["unreliability", "reliability"])
@pytest.mark.parametrize(
    ("end", "factor"), [("lower", 1 + 1e-14), ("upper", 1 - 1e-14), ("upper", float("nan"))]
)
def test_a_narrowed_interval_is_rejected(bridge, side, end, factor):
    model, saved = bridge[0], copy.deepcopy(bridge[1])
    assert not rejections(saved, model)
    saved["results"][0][side][end] *= factor
    assert "tighter than" in rejections(saved, model)


@pytest.mark.parametrize(
    ("tamper", "complaint"),
    [
        (lambda s: row(s, "pairing")["unreliability"].update(upper=0.0216), "narrower than its choice"),
        (lambda s: row(s, "pairing")["choice"].update(note="edited"), "choice was altered"),
        (lambda s: row(s, "pairing").update(name="gaul"), "no method for this kind"),
        (lambda s: row(s, "pairing").pop("choice"), "malformed"),
        (lambda s: s["results"][0]["chosen"].update(upper="second-order"), "tighter than"),
        (lambda s: s["results"][0].update(gap=0.0), "the gap is smaller"),
        (lambda s: s["results"][0].update(status="converged"), "wrongly called converged"),
        (lambda s: s["results"][0].update(dependence="none"), "stated dependence"),
        (lambda s: s["results"][0].update(frequency={"lower": 0, "upper": 1}), "frequency"),
        (lambda s: s["results"].clear(), "not those asked for"),
        (
            lambda s: (s["options"].update(assume="none"), s["results"][0].update(dependence="none")),
            "inadmissible",
        ),
    ],
)
def test_each_kind_of_tampering_is_rejected(bridge, tamper, complaint):
    model, saved = bridge[0], copy.deepcopy(bridge[1])
    tamper(saved)
    assert complaint in rejections(saved, model)


@pytest.mark.parametrize(
    ("forge", "complaint"), [(lambda p: p[:1], "narrower"), (lambda p: p + p, "infeasible")]
)
def test_a_forged_choice_is_caught_by_recomputing(bridge, forge, complaint):
    model, saved = bridge[0], copy.deepcopy(bridge[1])
    entry = row(saved, "pairing")
    entry["choice"]["cuts"]["pairs"] = forge(entry["choice"]["cuts"]["pairs"])
    entry["checksum"] = checksum(entry)
    assert complaint in rejections(saved, model)


@pytest.mark.parametrize(
    ("factor", "as_solved", "accepted"),
    [(1 - 1e-14, True, True), (1 - 1e-14, False, False), (1 - 1e-11, True, False)],
)
def test_only_another_machines_last_digits_are_allowed_for(bridge, factor, as_solved, accepted):
    model, saved = bridge[0], copy.deepcopy(bridge[1])
    entry = row(saved, "pairing")
    here = entry["unreliability"]["upper"]
    entry["unreliability"]["upper"] = saved["results"][0]["unreliability"]["upper"] = here * factor
    if as_solved:
        entry["interval_checksum"] = interval_checksum(entry)
    assert (not rejections(saved, model)) == accepted
    assert any(f"proves {here!r}" in check.remark for check in verify(saved, model)) == accepted


def model_of(result):
    """MODEL.SUFFIX.result.json and MODEL.SUFFIX.VARIANT.result.json are results on MODEL.SUFFIX."""
    return SAVED / ".".join(result.name.split(".")[:2])


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.result.json")), ids=lambda path: path.name)
def test_results_saved_by_a_release_are_still_accepted(cli, path):
    status, output, _ = cli("verify", path, model_of(path), "--time-limit", 600)
    assert status == 0 and output.startswith("accepted")


def test_a_replay_alone_is_not_called_an_independent_check():
    model = optbound.load(INSTANCES / "bridge-network.toml")
    checks = verify(optbound.solve(model, methods=["diagram"]).to_dict(), model)
    assert all(
        check.verdict == "replayed" and "not independently checked" in check.remark for check in checks
    )


def test_the_command_rejects_a_changed_model_but_not_a_changed_comment(cli, tmp_path):
    model, saved = tmp_path / "bridge.toml", tmp_path / "result.json"
    text = (INSTANCES / "bridge.toml").read_text()
    model.write_text(text)
    cli("solve", model, "-o", saved)
    model.write_text("# reviewed\n" + text)
    status, output, _ = cli("verify", saved, model)
    assert status == 0 and "replayed" in output and "checked independently" in output
    model.write_text(text.replace("q = 0.1", "q = 0.2", 1))
    status, output, _ = cli("verify", saved, model)
    assert status == 1 and "not the one that was solved" in output


@pytest.mark.parametrize(
    "content", ["", "[]", '{"format": 1}', '{"format": 2, "model": 0, "options": 0, "results": 0}']
)
def test_what_is_not_a_result_is_unusable_input(cli, tmp_path, content):
    (tmp_path / "result.json").write_text(content)
    status, _, errors = cli("verify", tmp_path / "result.json", INSTANCES / "bridge.toml")
    assert status == 2 and "result.json" in errors


def test_an_estimate_cannot_be_passed_off_as_certified():
    model = optbound.load(INSTANCES / "pump-station.toml")
    saved = optbound.solve(model, methods=["abe"], times=[1000], gap=0.5, time_limit=60).to_dict()
    assert not saved["results"][0]["certified"] and not rejections(saved, model)
    saved["results"][0]["certified"] = True
    assert "called certified" in rejections(saved, model)


def test_a_narrowed_mean_time_to_failure_is_rejected():
    model = optbound.load(INSTANCES / "ageing-bridge.toml")
    saved = optbound.solve(model, times=[500], gap=0.01, mttf=True, time_limit=60).to_dict()
    assert not rejections(saved, model)
    saved["mean_time_to_failure"][0]["lower"] *= 1.000001
    assert "altered" in rejections(saved, model)


def resealed(saved):
    """Redo every checksum, as someone who knows the format would after an edit."""
    for result in saved["results"]:
        for entry in result["methods"]:
            if entry["status"] == "ran":
                entry.update(checksum=checksum(entry), interval_checksum=interval_checksum(entry))
    return saved


def test_an_estimate_stays_one_when_its_checksums_are_redone():
    model = optbound.load(INSTANCES / "pump-station.toml")
    saved = optbound.solve(model, methods=["abe"], times=[1000], gap=0.5, time_limit=60).to_dict()
    saved["results"][0]["certified"] = row(saved, "abe")["certified"] = True
    assert "called certified" in rejections(resealed(saved), model)


@pytest.mark.parametrize("version", [optbound.__version__, "0.1.0"])
def test_the_allowance_for_rounding_does_not_swallow_the_smaller_side(version):
    pair = {
        "components": {name: {"q": 7e-7} for name in "ab"},
        "system": {"kind": "cuts", "cuts": [["a", "b"]]},
    }
    model = optbound.build(pair)
    saved = optbound.solve(model).to_dict() | {"version": version}
    for entry in (saved["results"][0], *(m for m in saved["results"][0]["methods"] if m["status"] == "ran")):
        entry["reliability"] = {"lower": 1.0, "upper": 1.0}
    assert rejections(resealed(saved), model)


@pytest.mark.parametrize("version", [optbound.__version__, "0.1.0"])
@pytest.mark.parametrize("setting", SETTINGS)
def test_no_edit_that_makes_an_interval_false_is_accepted(setting, version):
    rng, caught = random.Random(setting + version), 0
    for _ in range(12):
        case = random_case(rng, setting, most=5)
        saved = json.loads(json.dumps(optbound.solve(case.model, time_limit=60).to_dict()))
        assert accepted(verify(saved, case.model))
        result, side = saved["results"][0], rng.choice(["unreliability", "reliability"])
        truth = float(case.truth if side == "unreliability" else 1 - case.truth)
        smaller = min(truth, 1 - truth)
        end, sign = rng.choice([("lower", 1), ("upper", -1)])
        false = truth + sign * max(smaller * rng.choice([1e-8, 1e-3, 0.5]), 4 * math.ulp(truth))
        for entry in (result, *(m for m in result["methods"] if m["status"] == "ran")):
            entry[side][end] = false
        assert not result_holds(result, case.truth)
        result.update(gap=1e300, status="exhausted")
        caught += not accepted(verify(resealed(saved | {"version": version}), case.model, time_limit=2))
    assert caught == 12


def old(name):
    path = SAVED / name
    saved = json.loads(path.read_text())
    return saved, optbound.load(model_of(path), **saved["model"]["load_options"])


def with_unreadable_record(saved, name):
    row(saved, name)["choice"] = {"cut": "no list", "modules": 1, "large_modules": [{"module": 10**6}]}
    return resealed(saved)


def test_an_old_interval_is_proved_again_when_its_record_no_longer_fits():
    saved, model = old("many-modules.xml.result.json")
    checks = verify(with_unreadable_record(with_unreadable_record(saved, "diagram"), "frechet"), model, 600)
    assert [check.verdict for check in checks] == ["reproved", "reproved", "not checked"] and accepted(checks)
    assert "infeasible" in rejections(saved | {"version": optbound.__version__}, model)


def test_an_old_interval_that_solving_again_excludes_is_rejected():
    saved, model = old("derived-cuts.xml.result.json")
    for entry in (saved["results"][0], row(saved, "diagram")):
        entry["unreliability"] = {"lower": 0.5, "upper": 0.5}
        entry["reliability"] = {"lower": 0.5, "upper": 0.5}
    assert "excludes the saved interval" in rejections(resealed(saved), model)


def test_an_old_interval_that_cannot_be_proved_in_time_is_unconfirmed():
    saved, model = old("large-module.xml.result.json")
    checks = verify(with_unreadable_record(saved, "diagram"), model, time_limit=1e-9)
    assert not accepted(checks) and {check.verdict for check in checks} == {"unconfirmed"}
    assert all("not known to be false" in check.remark for check in checks)
