import json
import shutil

import pytest

import optbound

QUICK = ("--method", "pairing", "--backend", "blossom", "--backend", "greedy", "--time-limit", 60)


def test_the_winner_leads_and_the_exported_problem_is_named(cli, instances, tmp_path):
    saved = ("--export", tmp_path / "mps", "-o", tmp_path / "r.json")
    output = cli("compare", instances / "overlapping-cuts.toml", *QUICK, *saved)[1]
    assert output.index("the objective of greedy is") < output.index("optimal") < output.index("heuristic")
    rows = json.loads((tmp_path / "r.json").read_text())["results"][0]["methods"]
    assert {row["mps"] for row in rows} == {path.name for path in (tmp_path / "mps").iterdir()}


def test_a_folder_is_ranked_with_a_profile_and_a_bad_file_exits_1(cli, instances, tmp_path):
    (folder := tmp_path / "models").mkdir()
    for name in ("bridge.toml", "consecutive-cuts.toml"):
        shutil.copy(instances / name, folder)
    status, output, _ = cli("compare", folder, *QUICK, "--report", tmp_path / "r.html")
    assert status == 0 and "2 models" in output and output.index("blossom") < output.index("greedy")
    assert "Performance profile: pairing" in (tmp_path / "r.html").read_text("utf-8")
    models = [optbound.load(path) for path in sorted(folder.iterdir())]
    assert repr(optbound.compare(models, "blossom", methods="pairing")).startswith("Compared backends on 2")
    (folder / "bad.toml").write_text("[system")
    status, output, errors = cli("compare", folder, *QUICK, "--csv")
    assert status == 1 and errors.count("warning") == 1 and output.startswith("file,target,time,method")


def test_an_unusable_export_folder_is_refused_before_the_work(cli, instances, monkeypatch):
    monkeypatch.setattr("optbound.analyses.compare._run", lambda *_: pytest.fail("it compared"))
    status, _, errors = cli("compare", instances / "bridge.toml", "--export", instances / "bridge.toml")
    assert status == 2 and "--export: cannot write" in errors


def test_lack_of_time_is_not_called_lack_of_choice(cli, instances):
    output = cli("compare", instances / "bridge.toml", "--time-limit", 1e-9)[1]
    assert "the time ran out" in output and "No method had a choice" not in output
    assert "No method had a choice" in cli("compare", instances / "bridge.toml", "--method", "frechet")[1]
