import csv
import io
import json

import numpy as np
import pytest

import optbound
from optbound.analyses import compare
from optbound.engine.options import Options
from optbound.solvers import backends, blossom
from optbound.solvers.problems import Outcome
from tests.bounds.unions.helpers import any_down, cut_model
from tests.oracle import result_holds

CUTS, Q = [[1, 2], [2, 3], [3, 4], [4, 5]], [0.2, 0.3, 0.3, 0.25, 0.2]


def entries(methods=(), backends=(), repeat=1):
    options = Options(time_limit=600, methods=tuple(methods))
    solution = compare.run(cut_model(CUTS, Q), options, backends, repeat).to_dict()
    return solution["results"][0]["methods"], solution["warnings"]


def test_one_entry_for_each_method_and_backend():
    rows, warnings = entries()
    assert [row["backend"] for row in rows if row["name"] == "pairing"] == list(backends.MATCHING)
    assert {"pairing", "hunter", "second-order", "blocks", "lp", "modular"} <= {row["name"] for row in rows}
    assert all(result_holds(row, any_down(CUTS, Q)) and not row["disagrees"] for row in rows)
    assert not warnings


def test_backends_that_claim_different_optima_are_flagged(monkeypatch):
    def first_edge_only(problem, seconds):
        return Outcome(np.eye(len(problem.weights))[0], optimal=True)

    monkeypatch.setattr(blossom, "solve", first_edge_only)
    monkeypatch.setattr(backends.greedy, "match", lambda problem: np.zeros(0, np.int64))
    rows, warnings = entries(methods=["pairing"], backends=["blossom", "networkx", "greedy"])
    assert [row["disagrees"] for row in rows] == [True, True, False]
    assert "disagree on pairing" in warnings[0]


def test_a_failing_backend_costs_only_its_own_row(monkeypatch):
    monkeypatch.setattr(blossom, "solve", lambda problem, seconds: 1 / 0)
    rows, warnings = entries(methods=["pairing"], backends=["blossom", "networkx"])
    assert [row["optimal"] for row in rows] == [False, True]
    assert warnings == ["backend blossom failed: ZeroDivisionError: division by zero"]


def test_repeats_and_methods_without_the_backend():
    rows, _ = entries(methods=["pairing", "lp"], backends=["blossom"], repeat=3)
    assert [(row["status"], row.get("runs")) for row in rows] == [("ran", 3), ("skipped", None)]


@pytest.mark.parametrize("keywords", [{"repeat": 0}, {"backends": ["gurobi"]}, {"methods": ["paring"]}])
def test_unusable_options(keywords):
    with pytest.raises(optbound.ModelError):
        entries(**keywords)


def test_the_command_gives_a_table_json_and_csv(cli, instances, tmp_path):
    command = ["compare", instances / "bridge.toml", "--method", "pairing", "--backend", "blossom"]
    status, table, _ = cli(*command, "--csv", tmp_path / "saved.csv")
    assert status == 0 and "blossom  [0.0137124, 0.0216812]  yes" in table
    (entry,) = json.loads(cli(*command, "--json")[1])["results"][0]["methods"]
    for text in (cli(*command, "--csv")[1], (tmp_path / "saved.csv").read_text()):
        (line,) = csv.DictReader(io.StringIO(text))
        assert (float(line["upper"]), line["optimal"]) == (entry["unreliability"]["upper"], "true")
    assert cli(*command, "--json", "--csv")[0] == 2
