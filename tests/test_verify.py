import copy
import json
from pathlib import Path

import pytest

import optbound
from optbound.engine.result import checksum, interval_checksum
from optbound.verify import verify

INSTANCES = Path(__file__).parent.parent / "instances"
SAVED = Path(__file__).parent / "saved"  # never regenerate these: add to them


@pytest.mark.parametrize("path", sorted(INSTANCES.iterdir()), ids=lambda path: path.name)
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
    status, output, _ = cli("verify", path, model_of(path))
    assert status == 0 and output.startswith("accepted")


def test_the_command_rejects_a_changed_model_but_not_a_changed_comment(cli, tmp_path):
    model, saved = tmp_path / "bridge.toml", tmp_path / "result.json"
    text = (INSTANCES / "bridge.toml").read_text()
    model.write_text(text)
    cli("solve", model, "-o", saved)
    model.write_text("# reviewed\n" + text)
    status, output, _ = cli("verify", saved, model)
    assert status == 0 and "replayed" in output and "not independently checked" in output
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
