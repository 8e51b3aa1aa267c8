import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest

from optbound.batch import local
from optbound.batch.jobs import Job
from optbound.batch.local import run_locally
from optbound.batch.summary import grand_total
from optbound.engine.options import Options

BRIDGE = 0.02152


@pytest.fixture
def folder(tmp_path, instances):
    models = tmp_path / "models"
    (models / "deeper").mkdir(parents=True)
    shutil.copy(instances / "bridge.toml", models)
    shutil.copy(instances / "two-out-of-three.toml", models / "deeper")
    (models / "notes.md").write_text("not a model")
    return models


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_a_bad_file_loses_nothing_else_and_a_rerun_resumes(cli, folder, tmp_path):
    (folder / "broken.toml").write_text("format = ")
    output = tmp_path / "out.jsonl"
    status, table, errors = cli("batch", folder, "-o", output)
    assert status == 1 and "2 solved, 1 failed" in table and "broken.toml" in errors
    first = {Path(record["file"]).name: record for record in records(output)}
    assert first["bridge.toml"]["results"][0]["unreliability"]["upper"] == pytest.approx(BRIDGE)

    shutil.copy(folder / "bridge.toml", folder / "broken.toml")
    shutil.copy(folder / "bridge.toml", folder / "deeper" / "two-out-of-three.toml")
    with output.open("a") as file:
        file.write('{"file": "cut off by a cra')
    status, _, errors = cli("batch", folder, "-o", output, "--jobs", 1)
    assert status == 0 and "1 of 3 jobs are saved" in errors
    assert records(output)[0] == first["bridge.toml"]  # with its timings, so it was not solved again
    assert [r["results"][0]["unreliability"]["upper"] for r in records(output)] == pytest.approx([BRIDGE] * 3)

    (tmp_path / "one.json").write_text(output.read_text().splitlines()[0])
    assert cli("verify", tmp_path / "one.json", folder / "bridge.toml")[0] == 0


def test_csv_inside_the_folder_is_no_input_and_holds_no_formula(cli, folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "bridge.toml").rename("=bridge.toml")
    for _ in range(2):
        assert cli("batch", ".", "-o", "out.csv", "--jobs", 1)[0] == 0
        rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
        assert [row["file"][:3] for row in rows] == ["'=b", "dee"]
        assert float(rows[0]["lower"]) <= BRIDGE <= float(rows[0]["upper"])


def test_other_options_make_saved_records_stale(cli, folder, tmp_path):
    output = tmp_path / "out.jsonl"
    for assumption in ("independent", "associated"):
        cli("batch", folder / "bridge.toml", "-o", output, "--assume", assumption, "--method", "max-min")
        assert [record["results"][0]["dependence"] for record in records(output)] == [assumption]


@pytest.mark.parametrize("name", ["bridge.toml", "notes.md"])
def test_batch_overwrites_only_its_own_output(cli, folder, name):
    before = (folder / name).read_text()
    assert cli("batch", folder, "-o", folder / name)[0] == 2
    assert (folder / name).read_text() == before


class Fatal(str):
    """A file name that ends the process which receives it."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_dead_worker_costs_only_its_job(instances):
    files = [Fatal("fatal.toml"), str(instances / "bridge.toml")]
    done = list(run_locally([Job(file, None, Options(methods=("frechet",)), {}) for file in files], 1))
    assert [record["status"] for record in done] == ["ok", "failed"]
    assert "died" in done[1]["error"]


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    waited = []

    def wait(pipes):
        waited.append(len(pipes))
        return pipes

    context = SimpleNamespace(Pipe=lambda: (Mock(), Mock()), Process=lambda **_: Mock())
    monkeypatch.setattr(local, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(local, "multiprocessing", SimpleNamespace(get_context=lambda _: context))
    monkeypatch.setattr(local, "wait", wait)
    assert len(list(run_locally([Job(str(n), None, Options(), {}) for n in range(100)], 128))) == 100
    assert waited == [61, 39]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


# Holds each job until the test lets go, so that a worker is surely killed with a job in hand.
GATE = """
import os, pathlib, time
from optbound.batch.jobs import Job
def held(job, model, solve=Job.solve):
    pathlib.Path(f"busy-{os.getpid()}").touch()
    deadline = time.monotonic() + 120
    while not os.path.exists("go") and time.monotonic() < deadline:
        time.sleep(0.05)
    return solve(job, model)
Job.solve = held
"""


def test_a_cluster_finishes_the_sequences_after_a_worker_is_killed(tmp_path, instances):
    pytest.importorskip("distributed")
    here, away = tmp_path / "client", tmp_path / "cluster"
    here.mkdir()
    away.mkdir()
    shutil.copy(instances / "tank-fire.xml", here)  # the workers have no such relative path
    (away / "gate.py").write_text(GATE)
    started = []

    def start(folder, *arguments):
        environment = os.environ | {"PYTHONPATH": str(instances.parent)}
        started.append(subprocess.Popen([sys.executable, "-m", *arguments], cwd=folder, env=environment))
        return started[-1]

    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    try:
        start(away, "distributed.cli.dask_scheduler", *loopback, "--port", "0", "--scheduler-file", "at.json")
        wait_until(lambda: (away / "at.json").exists() and (away / "at.json").read_text().endswith("}"))
        address = json.loads((away / "at.json").read_text())["address"]
        single = ["--no-nanny", "--nthreads", "1", "--preload", "gate.py"]
        workers = [start(away, "distributed.cli.dask_worker", address, *loopback, *single) for _ in range(2)]
        batch = start(here, "optbound", "batch", "tank-fire.xml", "--scheduler", address, "-o", "out.jsonl")
        wait_until(lambda: any(away.glob("busy-*")))
        victim = next(worker for worker in workers if (away / f"busy-{worker.pid}").exists())
        victim.send_signal(signal.SIGKILL)
        (away / "go").touch()
        assert batch.wait(180) == 0
    finally:
        for process in started:
            if process.poll() is None:
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
                process.kill()
            process.wait()
    results = [result for record in records(here / "out.jsonl") for result in record["results"]]
    sequences = [result["unreliability"] for result in results if "/" in result["target"]]
    assert len(sequences) >= 3 and len(results) == len(records(here / "out.jsonl"))
    assert sum(ends["upper"] for ends in sequences) == pytest.approx(1)


def test_a_grand_total_names_the_files_whose_totals_go_by_alignment(instances, tmp_path):
    alignment = '<define-alignment name="{}"><define-phase name="P" time-fraction="1"/></define-alignment>'
    plain, aligned = instances / "tank-fire.xml", tmp_path / "aligned.xml"
    ending = alignment.format("A") + alignment.format("B") + "</opsa-mef>"
    aligned.write_text(plain.read_text("utf-8").replace("</opsa-mef>", ending), "utf-8")
    jobs = [Job(str(file), None, Options(totals=("*",)), {}) for file in (plain, aligned)]
    totals = grand_total(jobs, {job.key: job.run() for job in jobs})["totals"]
    lacking = {total["name"]: total["left_out"] for total in totals}
    assert lacking == {"*": [str(aligned)], "*@A": [str(plain)], "*@B": [str(plain)]}


def test_a_record_says_what_was_set(instances):
    record = Job(str(instances / "bridge.toml"), None, Options(changes=(("a", 1.0),)), {}).run()
    assert record["model"]["read"]["line"].endswith("with a = 1")
